from ctypes import c_int
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lotwise._types import Flags, Floats, Ints

TASKS: dict[str, int]
KERNELS: dict[str, int]
NO_PLAN: int
RESIDUE: float

class Batch:
    outcomes: NDArray[np.uint8]
    surplus: float
    def __init__(
        self,
        problem: Any,
        production: Floats,
        stock: Floats,
        setups: NDArray[np.uint8],
        costs: Floats,
        rule: int = 0,
        cover: Ints | None = None,
        only: Flags | None = None,
    ) -> None: ...
    def run(self, task: str, threads: int, stop: c_int | None = None) -> list[str]: ...

def tighten_limits(problem: Any, fix_closing_stock: bool, lower: Floats, upper: Floats) -> int: ...
