from lotwise._types import Floats
from lotwise.single.problem import Problem

def tighten_limits(problem: Problem, fix_closing_stock: bool, lower: Floats, upper: Floats) -> int: ...
