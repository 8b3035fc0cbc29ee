from collections.abc import Callable
from typing import final

import numpy as np
from numpy.typing import NDArray

from lotwise._types import Floats, Ints

def span_quantities(demand: Floats) -> Floats: ...
def first_dent(quantity: Floats, cost: Floats, tolerance: float) -> int: ...

@final
class Cost:
    def __init__(
        self,
        quantity: Floats,
        intercepts: Floats | None = None,
        rates: Floats | None = None,
        *,
        tabulate: Callable[[int, int], Floats] | None = None,
        level: NDArray[np.int32] | None = None,
    ) -> None: ...

@final
class Recursion:
    def __init__(
        self,
        quantity: Floats,
        setup: Floats,
        unit: Cost,
        holding: Cost,
        backlog: Cost,
        owes: bool,
        threads: int,
        lanes: int,
    ) -> None: ...
    def solve(self) -> Ints | None: ...

def solve_nested(
    quantity: Floats, rates: Floats, holding: Cost, backlog: Cost, threads: int, lanes: int
) -> Ints | None: ...
def flows(quantity: Floats, made: Ints) -> Floats: ...
