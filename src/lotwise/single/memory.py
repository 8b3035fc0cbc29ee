"""Memory for large results.

The system clears every fresh page before handing it over, which takes about as long as solving the items
that will fill it. So the two arrays of the last discarded result are kept for the next of the same size.
"""

import math
import weakref
from collections import deque

import numpy as np

from lotwise._types import Floats

_SIZES_KEPT = range(2**17, 2**24 + 1)  # numbers in an array: 1 MiB to 128 MiB
_CACHE_LINE, _HUGE_PAGE = 8, 2**18  # in numbers too
_discarded: deque[Floats] = deque(maxlen=2)


def result_array(shape: tuple[int, ...]) -> Floats:
    """As `np.empty`."""
    size = math.prod(shape)
    if size not in _SIZES_KEPT:
        return np.empty(shape)
    try:
        memory = _discarded.pop()
    except IndexError:
        memory = None
    if memory is None or len(memory) != size:
        memory = _aligned(size)
    # NumPy bases a view on the last array in a chain of arrays. With a memoryview between the loan and its
    # memory, that is the loan: it lives as long as any view does.
    loan = np.frombuffer(memory.data)
    weakref.finalize(loan, _discarded.append, memory).atexit = False
    return loan.reshape(shape)


def _aligned(size: int) -> Floats:
    """Starts on a cache line; a large array lies wholly on huge pages, which are far quicker to hand over."""
    unit = _HUGE_PAGE if size >= 8 * _HUGE_PAGE else _CACHE_LINE
    memory = np.empty(size + 2 * unit)
    first = -(memory.ctypes.data // memory.itemsize) % unit
    return memory[first : first + size]
