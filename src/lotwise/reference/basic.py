"""The basic problem in plain Python: Wagner and Whitin's recursion, and the envelope of lines.

Some optimal plan orders only when stock is out, so a plan is a chain of lots. Both algorithms find, for each
period, where the last lot of the best plan up to that period starts. They take the latest start on a tie.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from sortedcontainers import SortedKeyList

from lotwise._arrays import place
from lotwise._errors import InfeasibleError
from lotwise.reference.arguments import problem_for
from lotwise.single.problem import Problem
from lotwise.single.solution import Solution

Series = list[float]
Starts = list[int | None]  # None where demand cannot be met


def wagner_whitin(demand: ArrayLike, **costs_and_limits: Any) -> Solution:
    """`solve` for the basic problem, trying every start for every last lot. O(T²).

    >>> wagner_whitin([1, 2, 3, 1, 1], setup_cost=3, holding_cost=1, unit_cost=1).production
    array([3., 0., 5., 0., 0.])
    """
    problem = problem_for("wagner_whitin", demand, costs_and_limits)
    return _solve(problem, _starts_by_recursion, "wagner_whitin")


def envelope(demand: ArrayLike, **costs_and_limits: Any) -> Solution:
    """`solve` for the basic problem, on a lower envelope of lines. O(T log T).

    The least cost of having made x in all by period t is concave and piecewise linear in x. Each period
    adds one line, and the envelope is read at cumulative demand.

    >>> envelope([1, 2, 3, 1, 1], setup_cost=3, holding_cost=1, unit_cost=1).cost
    19.0
    """
    return _solve(problem_for("envelope", demand, costs_and_limits), _starts_by_envelope, "envelope")


def _starts_by_recursion(demand: Series, setup: Series, unit: Series, holding: Series) -> Starts:
    best = [0.0]  # best[t] is the least cost of the periods before t
    starts: Starts = []
    for last, need in enumerate(demand):
        least, start = (math.inf, None) if need else (best[last], last)
        lot = held = 0.0
        for first in reversed(range(last + 1 if need else 0)):
            held += holding[first] * lot
            lot += demand[first]
            cost = best[first] + setup[first] + unit[first] * lot + held
            if cost < least:
                least, start = cost, first
        best.append(least)
        starts.append(start)
    return starts


class _Line(NamedTuple):
    """The cost of making x in all, with the last lot started in `period`."""

    intercept: Fraction
    slope: Fraction
    period: int

    def at(self, x: Fraction) -> Fraction:
        return self.intercept + self.slope * x

    def crossing(self, other: "_Line") -> Fraction:
        return (other.intercept - self.intercept) / (self.slope - other.slope)


def _starts_by_envelope(demand: Series, setup: Series, unit: Series, holding: Series) -> Starts:
    # Taking the holding rates so far off each unit cost changes every plan's cost by the same amount, and
    # leaves no holding costs. Those terms grow as T² and cancel; fractions keep them exact.
    lines = SortedKeyList(key=lambda line: -line.slope)  # from left to right
    best = made = held = Fraction(0)
    starts: Starts = []
    for period, need in enumerate(demand):
        if setup[period] < math.inf:
            slope = Fraction(unit[period]) - held
            _add_line(lines, _Line(best + Fraction(setup[period]) - slope * made, slope, period))
        made += Fraction(need)
        held += Fraction(holding[period])
        if need and lines:
            while len(lines) > 1 and lines[1].at(made) < lines[0].at(made):
                del lines[0]
            best, start = lines[0].at(made), lines[0].period
            while len(lines) > 1 and lines[1].at(made) == best:
                del lines[0]
                start = max(start, lines[0].period)
            starts.append(start)
        else:
            starts.append(None if need else period)
    return starts


def _add_line(lines: SortedKeyList, new: _Line) -> None:
    def hidden(at: int) -> bool:
        if not 0 < at < len(lines) - 1:
            return False
        return lines[at - 1].crossing(lines[at]) > lines[at].crossing(lines[at + 1])

    at = lines.bisect_left(new)
    if at < len(lines) and lines[at].slope == new.slope:
        if lines[at].intercept < new.intercept:
            return
        del lines[at]
    lines.add(new)
    if hidden(at):
        del lines[at]
        return
    while hidden(at + 1):
        del lines[at + 1]
    while hidden(at - 1):
        del lines[at - 1]
        at -= 1


def net_of_stock(demand: Series, initial_stock: float, min_stock: Series) -> tuple[Series, Series]:
    """What must be made for each period, and the least stock at its close."""
    stock = scale = Fraction(initial_stock)
    net, floor = [], []
    for need, least in zip(demand, min_stock, strict=True):
        stock -= Fraction(need)
        short = Fraction(least) - stock
        if short > (0 if least == scale else abs(scale) / 10**13):  # any less is the rounding of decimals
            stock = scale = Fraction(least)
            net.append(float(short))
        else:
            net.append(0.0)
        floor.append(max(float(stock), least))
    return net, floor


def _solve(problem: Problem, find_starts: Callable[..., Starts], method: str) -> Solution:
    shape = problem.demand.shape
    production, stock, costs = np.zeros(shape), np.zeros(shape), np.zeros((4, shape[0]))
    tables = problem.demand, problem.setup_cost, problem.unit_cost, problem.holding_cost, problem.min_stock
    initial_stock = np.broadcast_to(problem.initial_stock, (shape[0], 1))
    for item in range(shape[0]):
        demand, setup, unit, holding, min_stock = (np.broadcast_to(t, shape)[item].tolist() for t in tables)
        net, stock[item] = net_of_stock(demand, initial_stock[item, 0], min_stock)
        starts = find_starts(net, setup, unit, holding)
        last = len(net) - 1
        while last >= 0:
            first = starts[last]
            if first is None:
                index, period = item if len(problem.shape) == 2 else None, starts.index(None)
                message = f"demand{place(index, period)} comes before the first open period"
                raise InfeasibleError(message, item=index, period=period)
            *left_over, production[item, first] = accumulate(reversed(net[first : last + 1]))
            stock[item, first:last] += left_over[::-1]
            last = first - 1
        setups = sum(cost for cost, made in zip(setup, production[item], strict=True) if made)
        parts = setups, production[item] @ unit, stock[item] @ holding
        costs[:, item] = sum(parts), *parts
    return Solution(production.reshape(problem.shape), stock.reshape(problem.shape), costs, method)
