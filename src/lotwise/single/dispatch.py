"""Sends a problem to the kernel that serves it."""

from lotwise.single.basic import BasicKernel, is_basic
from lotwise.single.extended import ExtendedKernel
from lotwise.single.lanes import LanesKernel, suits_lanes
from lotwise.single.problem import Problem
from lotwise.single.solution import Solution


def kernel_for(
    problem: Problem, method: str, threads: int | None
) -> BasicKernel | LanesKernel | ExtendedKernel:
    """The kernel checks the problem's values, and any costs that it is given later."""
    if is_basic(problem, method):
        return BasicKernel(problem, method, threads)
    if suits_lanes(problem, method):
        return LanesKernel(problem, threads)
    return ExtendedKernel(problem, method, threads)


def solve_problem(problem: Problem, method: str, threads: int | None) -> Solution:
    """An optimal plan for a problem whose values have not been checked yet."""
    kernel = kernel_for(problem, method, threads)
    return kernel.solve(problem.setup_cost, problem.unit_cost, problem.holding_cost)
