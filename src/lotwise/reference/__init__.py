"""Slow, plain-Python versions of the kernels, written to be read and compared against."""

from lotwise.reference.basic import envelope, wagner_whitin
from lotwise.reference.capacity import florian_klein
from lotwise.reference.chains import karmarkar, zangwill
from lotwise.reference.stages import serial

__all__ = ["envelope", "florian_klein", "karmarkar", "serial", "wagner_whitin", "zangwill"]
