"""Slow, plain-Python versions of the kernels, written to be read and compared against."""
