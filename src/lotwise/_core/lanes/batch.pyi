from ctypes import c_int

from lotwise._types import Flags, Floats
from lotwise.single.problem import Problem

NAMES: dict[str, int]

def serves(periods: int, lanes: int) -> bool: ...
def solve_in_lanes(
    problem: Problem,
    setup: Floats,
    unit: Floats,
    holding: Floats,
    production: Floats,
    stock: Floats,
    setups: Flags | None,
    costs: Floats,
    left: Flags,
    lanes: int,
    threads: int,
    stop: c_int | None = None,
) -> tuple[list[str], bool]: ...
