"""The multi-commodity relaxation, in which no component can average over its parents."""
