"""Backlog and start-up costs in plain Python, by the older O(T³) recursions.

In both problems some optimal plan is a chain of lots, with no stock between one lot and the next. A tie goes
to the later lot.
"""

from collections.abc import Callable
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lotwise.reference.arguments import problem_for
from lotwise.reference.basic import Series, net_of_stock
from lotwise.single.conflicts import first_conflict
from lotwise.single.exact import priced
from lotwise.single.one_item import OneItem, one_item
from lotwise.single.problem import Problem
from lotwise.single.solution import Solution

Lot = tuple[int, int, int]  # (order, first, end): made in `order`, for the periods [first, end)


def zangwill(demand: ArrayLike, **costs_and_limits: Any) -> Solution:
    """`solve` with backlog, trying every order period in every span between two moments of no stock. O(T³).

    >>> zangwill([1, 2, 3, 1, 1], setup_cost=3, holding_cost=1, unit_cost=1, backlog_cost=1).cost
    18.0
    """
    return _solve(problem_for("zangwill", demand, costs_and_limits), _lots_with_backlog, "zangwill")


def karmarkar(demand: ArrayLike, **costs_and_limits: Any) -> Solution:
    """`solve` with start-up costs, trying every two successive orders and every start-up between. O(T³).

    >>> karmarkar([5, 0, 5], setup_cost=1, holding_cost=2, startup_cost=10).setups
    array([ True,  True,  True])
    """
    return _solve(problem_for("karmarkar", demand, costs_and_limits), _lots_with_startups, "karmarkar")


def _lots_with_backlog(demand: Series, item: OneItem) -> list[Lot]:
    periods = len(demand)
    setup, unit, backlog = item.setup_cost.tolist(), item.unit_cost.tolist(), item.backlog_cost.tolist()
    holding = item.holding_cost.tolist()
    best = [0.0] + [inf] * periods  # best[t] is the least cost of the periods before t
    lots: list[list[Lot]] = [[] for _ in best]
    for first in range(periods):
        if demand[first] == 0 and best[first] <= best[first + 1]:
            best[first + 1], lots[first + 1] = best[first], lots[first]
        owed = waiting = 0.0
        for order in range(first, periods):
            rate = unit[order]
            cost = best[first] + waiting + setup[order] + rate * owed
            for last in range(order, periods):
                cost += rate * demand[last]
                rate += holding[last]
                if cost <= best[last + 1]:
                    best[last + 1], lots[last + 1] = cost, [*lots[first], (order, first, last + 1)]
            owed += demand[order]
            waiting += backlog[order] * owed if owed else 0
    return lots[periods]


def _lots_with_startups(demand: Series, item: OneItem) -> list[Lot]:
    periods = len(demand)
    setup, unit, startup = item.setup_cost.tolist(), item.unit_cost.tolist(), item.startup_cost.tolist()
    holding = item.holding_cost.tolist()

    def readiness(previous: int | None, order: int) -> float:
        """The least cost of being set up for an order: start up in time, or never stop after the previous."""
        if order == periods:
            return 0.0
        least, reserved = inf, 0.0
        for start in range(order, -1 if previous is None else previous, -1):
            reserved += setup[start]
            least = min(least, startup[start] + reserved)
        return least if previous is None else min(least, reserved)

    # best[t] is the least cost of reaching t with no stock and set up; the end needs no setup.
    best = [inf if any(demand[:order]) else readiness(None, order) for order in range(periods + 1)]
    lots: list[list[Lot]] = [[] for _ in best]
    for order in range(periods):
        cost, rate = best[order], unit[order]
        for end in range(order + 1, periods + 1):
            cost += rate * demand[end - 1]
            rate += holding[end - 1]
            total = cost + readiness(order, end)
            if total <= best[end]:
                best[end], lots[end] = total, [*lots[order], (order, order, end)]
    return lots[periods]


def _solve(problem: Problem, find_lots: Callable[[Series, OneItem], list[Lot]], method: str) -> Solution:
    production = np.zeros(problem.demand.shape)
    for index in range(len(production) if production.size else 0):
        item = one_item(problem, index)
        if conflict := first_conflict(item):
            raise conflict
        demand, _ = net_of_stock(item.demand.tolist(), item.initial_stock, item.min_stock.tolist())
        for order, first, end in find_lots(demand, item):
            production[index, order] = sum(demand[first:end])
    return priced(problem, production.reshape(problem.shape), method)
