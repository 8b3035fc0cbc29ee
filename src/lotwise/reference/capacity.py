"""Lot sizing under a constant capacity, in plain Python."""

from itertools import accumulate
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lotwise._arrays import refuse
from lotwise.reference.arguments import problem_for
from lotwise.reference.basic import Series, net_of_stock
from lotwise.single.conflicts import conflict_error
from lotwise.single.exact import priced
from lotwise.single.one_item import OneItem, one_item
from lotwise.single.solution import Solution

Plan = tuple[float, Series]  # a cost, and the production so far


def florian_klein(demand: ArrayLike, **costs_and_limits: Any) -> Solution:
    """`solve` with a capacity that is the same in every period. O(T⁴).

    Between two moments of zero stock, every period of some optimal plan but one makes nothing or its
    capacity.

    >>> florian_klein([1, 2, 6], setup_cost=3, holding_cost=1, capacity=4).production
    array([1., 4., 4.])
    """
    problem = problem_for("florian_klein", demand, costs_and_limits)
    if problem.capacity is not None:
        varies = problem.capacity != problem.capacity[:, :1]
        refuse("capacity", problem.capacity, varies, "reference.florian_klein needs the same in every period")
    production = np.zeros(problem.demand.shape)
    for index in range(len(production) if production.size else 0):
        item = one_item(problem, index)
        net, _ = net_of_stock(item.demand.tolist(), item.initial_stock, item.min_stock.tolist())
        best: list[Plan] = [(0.0, [])]  # best[t] is for the periods before t
        for end in range(1, len(net) + 1):
            best.append(min(_extended(best[first], net[first:end], item) for first in range(end)))
        if best[-1][0] == inf:
            raise conflict_error(item)
        production[index] = best[-1][1]
    return priced(problem, production.reshape(problem.shape), "florian_klein")


def _extended(plan: Plan, demand: Series, item: OneItem) -> Plan:
    """The cheapest way to go on for `demand` and end with no stock."""
    total, slack = sum(demand), item.slack
    capacity = min(float(item.capacity[0]), total)
    if plan[0] == inf or total > capacity * len(demand) + slack:
        return inf, []
    full = int((total + slack) // capacity) if capacity else 0
    rest = total - full * capacity
    states = {(0, rest <= slack): plan}  # by the full periods so far, and whether the rest has been made
    for t, need in enumerate(accumulate(demand), len(plan[1])):
        setup, unit, holding = (
            float(item.setup_cost[t]),
            float(item.unit_cost[t]),
            float(item.holding_cost[t]),
        )
        reached: dict[tuple[int, bool], Plan] = {}
        for (count, has_rest), (cost, made) in states.items():
            choices = [((count, has_rest), 0.0)]
            choices += [((count + 1, has_rest), capacity)] * (count < full) + [((count, True), rest)] * (
                not has_rest
            )
            for state, quantity in choices:
                stock = state[0] * capacity + state[1] * rest - need
                if stock >= -slack:
                    charged = cost + (setup + unit * quantity if quantity else 0) + holding * stock
                    reached[state] = min(reached.get(state, (inf, [])), (charged, [*made, quantity]))
        states = reached
    return states.get((full, True), (inf, []))
