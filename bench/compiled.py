"""The baselines in C, compiled for this processor."""

import ctypes
import os
import shlex
import subprocess
from pathlib import Path

import numpy as np


def compiled(source, function, arrays, folder):
    """A function of two counts and so many float arrays."""
    library = folder / "baseline.so"
    flags = ["-O3", "-march=native", "-shared", "-fPIC", "-o", library]
    subprocess.run(
        [*shlex.split(os.environ.get("CC", "cc")), *flags, Path(__file__).with_name(source)], check=True
    )
    kernel = getattr(ctypes.CDLL(str(library)), function)
    kernel.argtypes = [ctypes.c_long] * 2 + [np.ctypeslib.ndpointer(float, flags="C")] * arrays
    return kernel
