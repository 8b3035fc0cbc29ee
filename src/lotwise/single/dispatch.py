"""Sends a problem to the kernel that serves it."""

from lotwise._errors import InputError
from lotwise.single.basic import BasicKernel, is_basic
from lotwise.single.problem import Problem
from lotwise.single.solution import Solution


def solve_problem(problem: Problem, method: str, threads: int | None) -> Solution:
    """An optimal plan for a problem whose values have not been checked yet."""
    if is_basic(problem, method):
        kernel = BasicKernel(problem, method, threads)
        return kernel.solve(problem.setup_cost, problem.unit_cost, problem.holding_cost)
    problem.check()
    raise InputError(f"method {method!r} cannot serve {' with '.join(problem.features) or 'this problem'}")
