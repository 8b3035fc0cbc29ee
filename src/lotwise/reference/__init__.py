"""Slow, plain-Python versions of the kernels, written to be read and compared against."""

from lotwise.reference.basic import envelope, wagner_whitin

__all__ = ["envelope", "wagner_whitin"]
