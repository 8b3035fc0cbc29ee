"""One file a move. Each says which plants it supports, and takes a step within a budget."""
