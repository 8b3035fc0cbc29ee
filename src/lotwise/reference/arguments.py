"""The references take every cost and limit of `solve`, and refuse those that their model lacks."""

from typing import Any

from numpy.typing import ArrayLike

from lotwise.single.features import check_served
from lotwise.single.problem import Problem, read_problem

_SERVES = {
    "wagner_whitin": [{"min_stock"}],
    "envelope": [{"min_stock"}],
    "zangwill": [{"backlog_cost"}, {"min_stock"}],
    "karmarkar": [{"startup_cost", "min_stock"}],
}


def problem_for(reference: str, demand: ArrayLike, costs_and_limits: dict[str, Any]) -> Problem:
    problem = read_problem(demand, **costs_and_limits).check()
    check_served(problem, f"reference.{reference}", _SERVES[reference], "use solve")
    return problem
