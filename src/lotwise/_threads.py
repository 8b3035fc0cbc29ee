"""The one place that decides how many threads a call uses."""

import os
from numbers import Integral

from lotwise._errors import InputError


def thread_count(threads: int | None) -> int:
    """The number of threads to run on, given the caller's `threads` argument."""
    if threads is None:
        return os.cpu_count() or 1
    if isinstance(threads, bool) or not isinstance(threads, Integral) or threads < 1:
        raise InputError(f"threads is {threads!r}; give a whole number from 1, or None for every core")
    return int(threads)
