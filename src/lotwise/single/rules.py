"""The lot-sizing rules that planners use today."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lotwise._arrays import check_range, refuse
from lotwise._core.single.tables import INFEASIBLE, TASKS, UNUSABLE
from lotwise._errors import InfeasibleError, InputError
from lotwise._features import LOT_LIMITS, LOT_TERMS, Feature
from lotwise._threads import thread_count
from lotwise._types import Ints
from lotwise.single.arrays import by_item
from lotwise.single.conflicts import conflict_error
from lotwise.single.exact import settle_unusable
from lotwise.single.one_item import one_item
from lotwise.single.problem import Problem, read_problem, tables_of
from lotwise.single.served import check_served
from lotwise.single.solution import Solution, blank_solution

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
_PRICED = Feature.BACKLOG_COST | Feature.FINAL_BACKLOG | Feature.STARTUP_COST | Feature.INITIAL_SETUP
_SERVED = _PRICED | Feature.MIN_STOCK | Feature.MAX_STOCK | LOT_LIMITS | LOT_TERMS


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
        costs_and_limits: As for `solve`, but for `capacity`, `fixed_setups`, `lost_sale_cost` and negative
            setup costs. Setup and holding costs default to 0 where the rule needs none.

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
    problem = read_problem(demand, **dict.fromkeys(missing, 0), **costs_and_limits)
    check_served(problem, f"rule {rule!r}", [_SERVED], "use solve")

    solution = blank_solution(problem.shape)
    trouble = tables_of(problem).fill(
        solution, TASKS["rule"], threads, RULES.index(rule), _cover(cover, problem)
    )
    if trouble & UNUSABLE:
        return settle_unusable(solution, problem, rule)
    if trouble & INFEASIBLE:
        item = one_item(replace(problem, backlog_cost=None), solution._costs[0].tolist().index(np.inf))
        conflict, note = conflict_error(item), "" if problem.backlog_cost is None else "; rules never backlog"
        raise InfeasibleError(f"{conflict}{note}", item=conflict.item, period=conflict.period)
    if trouble:
        raise MemoryError("there is not enough memory to apply the rule")
    solution._method = rule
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
