"""Slow, plain-Python versions of the kernels, written to be read and compared against."""

from lotwise.reference.basic import envelope, wagner_whitin
from lotwise.reference.stages import serial

__all__ = ["envelope", "serial", "wagner_whitin"]
