"""The lot-sizing rules that planners use today."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lotwise._arrays import check_range, refuse
from lotwise._errors import InfeasibleError, InputError
from lotwise._threads import thread_count
from lotwise._types import Ints
from lotwise.single.arrays import by_item
from lotwise.single.batches import blank_solution, run_batch
from lotwise.single.conflicts import conflict_error
from lotwise.single.one_item import one_item
from lotwise.single.problem import Problem, read_problem
from lotwise.single.solution import Solution

# The kernels know a rule by its position here.
RULES = (
    "optimize",
    "lot_for_lot",
    "eoq",
    "periodic",
    "silver_meal",
    "least_unit_cost",
    "part_period",
    "groff",
)


def apply_rule(
    demand: ArrayLike,
    rule: str,
    *,
    cover: ArrayLike | None = None,
    threads: int | None = None,
    **costs_and_limits: Any,
) -> Solution:
    """The plan that a lot-sizing rule makes, priced as `solve` prices its own. O(T) an item.

    A rule orders when stock would fall below its minimum, and decides how many periods the lot covers. The
    lot is then fitted to the maximum stock, the lot restrictions and the closed periods. Rules never backlog,
    and never buy up to a price break.

    Args:
        rule: "lot_for_lot", "eoq", "periodic", "silver_meal", "least_unit_cost", "part_period" or "groff".
        cover: The periods that a "periodic" lot spans, as a scalar or by item. None derives it from the
            costs. Other rules do not use it.
        costs_and_limits: As for `solve`. Setup and holding costs default to 0 where the rule needs none.

    Raises:
        InputError: An argument cannot be used.
        InfeasibleError: No plan without backlog keeps the limits.

    >>> apply_rule([10, 20, 0, 40], "silver_meal", setup_cost=50, holding_cost=1).production
    array([30.,  0.,  0., 40.])
    >>> apply_rule([3, 3, 3], "lot_for_lot", min_lot=5).production
    array([5., 5., 0.])
    """
    if not isinstance(rule, str) or rule not in RULES[1:]:
        raise InputError(f"rule is {rule!r}; choose from {', '.join(RULES[1:])}, or call solve to optimise")
    thread_count(threads)
    missing = [name for name in ("setup_cost", "holding_cost") if name not in costs_and_limits]
    if missing and not (rule == "lot_for_lot" or (rule == "periodic" and cover is not None)):
        raise InputError(f"rule {rule!r} needs {' and '.join(missing)}{', or cover' * (rule == 'periodic')}")
    problem = read_problem(demand, **dict.fromkeys(missing, 0), **costs_and_limits).check()

    solution = blank_solution(problem, rule)
    report = run_batch(
        problem, "rule", solution, threads, rule=RULES.index(rule), cover=_cover(cover, problem)
    )
    if report.infeasible:
        conflict = conflict_error(one_item(replace(problem, backlog_cost=None), report.infeasible[0]))
        raise InfeasibleError(f"{conflict}{'' if problem.backlog_cost is None else '; rules never backlog'}")
    if report.unsolved:
        raise MemoryError("there is not enough memory to apply the rule")
    return solution


def _cover(cover: ArrayLike | None, problem: Problem) -> Ints:
    """By item, with 0 to derive it from the costs."""
    items, periods = problem.demand.shape
    if cover is None:
        return np.zeros(items, np.int64)
    spans = by_item("cover", cover, problem.shape)
    check_range("cover", spans)
    refuse("cover", spans, (spans < 1) | (spans % 1 != 0), "it must be a whole number of periods, from 1")
    return np.broadcast_to(np.minimum(spans[:, 0], periods), items).astype(np.int64)
