"""Stages in a line, by the recursion with two state variables."""

from math import inf

import numpy as np
from numpy.typing import ArrayLike

from lotwise.lines.concave import Concave, CostLike
from lotwise.lines.problem import Line, checked_line
from lotwise.lines.results import SerialPlan

State = tuple[int, int, int, int]  # stage, period, and the demand of periods [first, end)


def serial(
    demand: ArrayLike,
    *,
    setup_cost: ArrayLike,
    holding_cost: CostLike,
    unit_cost: CostLike = 0,
    backlog_cost: CostLike | None = None,
    stages: int | None = None,
) -> SerialPlan:
    """`solve_serial` in plain Python, in O(M T^4) whatever the costs.

    >>> serial([10, 10], setup_cost=[[100], [5]], holding_cost=[[1], [2]]).cost
    120.0
    """
    line = checked_line(demand, setup_cost, holding_cost, unit_cost, backlog_cost, stages)
    line.check_callables()
    last, periods = line.shape[0] - 1, line.shape[1]
    wanted = line.demand.tolist()

    def charge(cost: Concave, stage: int, t: int, first: int, end: int) -> float:
        quantity = sum(wanted[first:end])
        return cost.at(stage, t, quantity) if quantity else 0.0

    # least[stage, t, first, end] is the least cost of taking the demand of [first, end) from the store after
    # `stage` in period t to the customer, and split[...] the end of the part that moves on at once.
    # Stage -1 is the raw material. A state that is missing has no way on.
    least: dict[State, float] = {}
    split: dict[State, int] = {}

    def onward(stage: int, t: int, first: int, end: int) -> float:
        return least.get((stage, t, first, end), inf) if first < end else 0.0

    def make(stage: int, t: int, first: int, end: int) -> float:
        setup = line.setup[stage, t] if any(wanted[first:end]) else 0.0
        return setup + charge(line.unit, stage, t, first, end) + onward(stage, t, first, end)

    def hold(stage: int, t: int, first: int, end: int) -> float:
        later = onward(stage, t + 1, first, end)
        return later + charge(line.holding, stage, t, first, end) if stage >= 0 and later < inf else later

    for t in reversed(range(periods)):
        spans = [(first, end) for end in range(t + 1, periods + 1) for first in range(end)]
        for first, end in spans:
            if first <= t:
                owed = sum(charge(line.backlog, last, k, first, k + 1) for k in range(first, t))
                held = sum(charge(line.holding, last, k, k + 1, end) for k in range(t, end))
                least[last, t, first, end] = owed + held
        for stage in reversed(range(-1, last)):
            making = {span: make(stage + 1, t, *span) for span in spans}
            holding = {span: hold(stage, t, *span) for span in spans}
            for first, end in spans:
                state = stage, t, first, end
                least[state], split[state] = min(
                    (holding[first, end], first),
                    *((making[first, g] + holding[g, end], g) for g in range(max(first, t) + 1, end)),
                    (making[first, end], end),
                )
    if least[-1, 0, 0, periods] == inf:
        raise line.why_no_plan()
    return _plan(line, split)


def _plan(line: Line, split: dict[State, int]) -> SerialPlan:
    """Follows the splits forwards. Stage j has made the demand of the periods before done[j]."""
    stages, periods = line.shape
    production, stock = np.zeros(line.shape), np.zeros(line.shape)
    done = [0] * stages
    for t in range(periods):
        for stage in range(stages):
            first, end = done[stage], done[stage - 1] if stage else periods
            if first < end:
                done[stage] = split[stage - 1, t, first, end]
                production[stage, t] = line.demand[first : done[stage]].sum()
        for stage, (made, taken) in enumerate(zip(done, [*done[1:], t + 1], strict=True)):
            stock[stage, t] = line.demand[taken:made].sum() - line.demand[made:taken].sum()
    return line.priced(production, stock, "general")
