"""Where a compiler finds the package's header."""

from pathlib import Path


def get_include() -> str:
    """The folder of `lotwise.h`, for C and Cython code that calls the kernels."""
    return str(Path(__file__).with_name("include"))
