from collections.abc import Callable
from typing import Any, final

from numpy.typing import ArrayLike

from lotwise._types import Floats, Ints
from lotwise.single.solution import Solution

LARGEST_VALUE: float
RESIDUE: float
TERMS: tuple[str, ...]
OPTIONAL: frozenset[str]
TASKS: dict[str, int]
KERNELS: dict[str, int]
UNUSABLE: int
INFEASIBLE: int
UNBOUNDED: int
UNSOLVED: int

@final
class Tables:
    @property
    def demand(self) -> Floats: ...
    @property
    def shape(self) -> tuple[int, ...]: ...
    @property
    def given(self) -> frozenset[str]: ...
    def __init__(
        self,
        demand: ArrayLike,
        terms: dict[str, Any],
        read: Callable[[str, Any, Any], Floats | None],
        keeps_demand: bool = False,
    ) -> None: ...
    def changed(self, changes: dict[str, Any]) -> Tables: ...
    def arguments(self) -> dict[str, Any]: ...
    def fill(
        self, solution: Solution, task: int, threads: int | None, rule: int = 0, cover: Ints | None = None
    ) -> int: ...
    def weigh_setups(self, cost_if_on: Floats, cost_if_off: Floats, threads: int | None) -> int: ...

def find_stock(demand: Floats, production: Floats, cost: Floats, stock: Floats) -> None: ...
