"""A plant and a plan as arrays, and what is worked out from them alone."""
