"""Exact plans beyond the basic problem: backlog, start-up costs, stock limits and lot terms."""

from dataclasses import replace

import numpy as np

from lotwise._arrays import refuse
from lotwise._core.single.basic_batch import LARGEST_VALUE
from lotwise._features import Feature
from lotwise._types import Flags, Floats
from lotwise.single.batches import blank_solution, price, run_batch
from lotwise.single.conflicts import conflict_error, first_conflict
from lotwise.single.one_item import OneItem, one_item
from lotwise.single.problem import Problem
from lotwise.single.served import check_served
from lotwise.single.solution import Solution

# The mixes of features that each method serves. "auto" and "mip" serve every mix.
_NETTED = Feature.MIN_STOCK | Feature.LOT_MULTIPLE
_SERVES = {
    "envelope": [Feature.BACKLOG_COST | Feature.STARTUP_COST, Feature.STARTUP_COST | _NETTED],
    "quadratic": [Feature.BACKLOG_COST, Feature.MAX_STOCK | _NETTED],
    "cubic": [Feature.BACKLOG_COST, Feature.STARTUP_COST | _NETTED],
}


class ExtendedKernel:
    """Solves one problem under any costs."""

    def __init__(self, problem: Problem, method: str, threads: int | None) -> None:
        problem.check()
        if method in _SERVES:
            check_served(problem, f"method {method!r}", _SERVES[method], "use 'auto' or 'mip'")
        self._problem, self._method, self._threads = problem, method, threads
        self._steps = _steps(problem, method)

    def solve(
        self,
        setup: Floats,
        unit: Floats,
        holding: Floats,
        out: Solution | None = None,
        only: Flags | None = None,
    ) -> Solution:
        """With `only`, the other items' plans are in `out` already."""
        problem = self._problem
        if not (
            setup is problem.setup_cost and unit is problem.unit_cost and holding is problem.holding_cost
        ):
            setup, unit, holding = np.atleast_2d(setup, unit, holding)
            problem = replace(problem, setup_cost=setup, unit_cost=unit, holding_cost=holding).check_costs()
        if setup.size and setup.max() > LARGEST_VALUE:
            too_large = (setup > LARGEST_VALUE) & (setup < np.inf)
            refuse("setup_cost", setup, too_large, "a plan's cost could overflow; use inf to close a period")
        if out is None:
            out = blank_solution(problem, self._method)

        ran: list[str] = []
        if self._method == "mip":
            left = list(range(len(problem.demand) if problem.demand.size else 0))
        else:
            ran, left, infeasible = run_batch(
                problem, self._method, out, self._threads, steps=self._steps, only=only
            )
            if infeasible:
                raise conflict_error(one_item(problem, infeasible[0]))
            if left and self._method != "auto":
                raise MemoryError(f"method {self._method!r} has too little memory for this problem")
        if left or self._method == "mip":
            for index in left:
                out.production.reshape(problem.demand.shape)[index] = _plan_by_mip(one_item(problem, index))
            price(problem, out, self._threads)
            ran.append("mip")
        out._method = "+".join(ran or ["basic"]) if self._method == "auto" else self._method
        return out


def _steps(problem: Problem, method: str) -> int:
    """Roughly the most work that one item and period can take."""
    periods = problem.demand.shape[1]
    if method == "cubic":
        return 1 + periods**2 // 50
    is_limited = not {*problem.features} <= {"backlog_cost", "startup_cost"}
    if is_limited and problem.backlog_cost is not None:
        return 10 + periods
    return 10 + periods // 20 if is_limited or method == "quadratic" else 4


def _plan_by_mip(item: OneItem) -> Floats:
    from lotwise.single.mip import plan_by_mip  # loads HiGHS

    if conflict := first_conflict(item):
        raise conflict
    return plan_by_mip(item)
