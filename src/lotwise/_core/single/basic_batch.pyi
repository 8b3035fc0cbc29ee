from ctypes import c_int

import numpy as np
from numpy.typing import NDArray

from lotwise._types import Floats

OPENMP: bool
LARGEST_VALUE: float
METHODS: dict[str, int]

def scratch_bytes(items: int, periods: int, method: int, lanes: int, netted: bool) -> int: ...
def solve_batch(
    demand: Floats,
    setup: Floats,
    unit: Floats,
    holding: Floats,
    initial_stock: Floats | None,
    min_stock: Floats | None,
    production: Floats,
    stock: Floats,
    costs: Floats,
    method: int,
    lanes: int,
    threads: int,
    scratch: NDArray[np.uint8],
    stop: c_int | None = None,
) -> str | None: ...
