"""The references take every cost and limit of `solve`, and refuse those that their model lacks."""

from typing import Any

from numpy.typing import ArrayLike

from lotwise._features import Feature
from lotwise.single.problem import Problem, read_problem
from lotwise.single.served import check_served

_SERVES = {
    "wagner_whitin": [Feature.MIN_STOCK],
    "envelope": [Feature.MIN_STOCK],
    "florian_klein": [Feature.CAPACITY | Feature.MIN_STOCK],
    "zangwill": [Feature.BACKLOG_COST, Feature.MIN_STOCK],
    "karmarkar": [Feature.STARTUP_COST | Feature.MIN_STOCK],
}


def problem_for(reference: str, demand: ArrayLike, costs_and_limits: dict[str, Any]) -> Problem:
    problem = read_problem(demand, **costs_and_limits)
    check_served(problem, f"reference.{reference}", _SERVES[reference], "use solve")
    return problem
