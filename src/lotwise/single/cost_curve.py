"""Q_t(x): the least cost of the first t periods, as a function of all that is made in them."""

from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lotwise._errors import InputError
from lotwise._types import Floats, Ints
from lotwise.single.solve import solve


@dataclass(frozen=True, eq=False, kw_only=True)
class CurvePieces:
    """The linear pieces of one Q_t, from left to right. The last has no end."""

    start: Floats  # cumulative production; the first piece starts at the cumulative demand
    cost: Floats  # at the start
    slope: Floats
    last_lot: Ints  # the period, from 1, of the last lot in the plans along the piece


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CostCurve:
    """What `cost_curve` returns. Arrays have an entry a period, and periods count from 1."""

    cumulative_demand: Floats
    cost: Floats  # Q_t at the cumulative demand: the optimum of the first t periods
    # Line s is the plans whose last lot falls in period s, with holding costs folded into unit costs.
    intercept: Floats
    slope: Floats
    _holding_cost: Floats

    def __call__(self, production: ArrayLike, period: int | None = None, *, folded: bool = False) -> Any:
        """Q_t(x) for each cumulative `production` x; inf below the cumulative demand. By default t is T."""
        made, pieces = np.asarray(production, float), self.pieces(period, folded=folded)
        least = self.cumulative_demand[self._count(period) - 1]
        cost = (pieces.cost + pieces.slope * (made[..., None] - pieces.start)).min(axis=-1, initial=np.inf)
        return np.where(made < least * (1 - 1e-12), np.inf, np.where((made == 0) & (least == 0), 0.0, cost))[
            ()
        ]

    def pieces(self, period: int | None = None, *, folded: bool = False) -> CurvePieces:
        """Q_t as its pieces. `folded` leaves out what holding adds to all plans alike, as the paper does."""
        count = self._count(period)
        intercept, slope, least = (
            self.intercept[:count],
            self.slope[:count],
            self.cumulative_demand[count - 1],
        )
        lines: list[int] = []
        starts: list[float] = []
        for line in np.lexsort((intercept, -slope)).tolist():
            if intercept[line] == np.inf or (lines and slope[line] == slope[lines[-1]]):
                continue
            start = least
            while lines:
                crossing = (intercept[line] - intercept[lines[-1]]) / (slope[lines[-1]] - slope[line])
                if crossing > starts[-1]:
                    start = crossing
                    break
                del lines[-1], starts[-1]
            lines.append(line)
            starts.append(start)
        holding = self._holding_cost[:count] * (not folded)
        rate = slope[lines] + holding.sum()
        cost = intercept[lines] + rate * starts - holding @ self.cumulative_demand[:count]
        return CurvePieces(
            start=np.array(starts), cost=cost, slope=rate, last_lot=np.array(lines, np.int64) + 1
        )

    def _count(self, period: object) -> int:
        if period is None:
            return len(self.cost)
        if not isinstance(period, Integral) or not 1 <= int(period) <= len(self.cost):
            raise InputError(f"period is {period!r}; give a whole number from 1 to {len(self.cost)}")
        return int(period)

    def __repr__(self) -> str:
        return f"CostCurve({len(self.cost):,} periods, cost {self.cost[-1]:,.2f})"


def cost_curve(
    demand: ArrayLike,
    *,
    setup_cost: ArrayLike,
    holding_cost: ArrayLike,
    unit_cost: ArrayLike = 0,
    backlog_cost: ArrayLike | None = None,
    startup_cost: ArrayLike | None = None,
) -> CostCurve:
    """The least cost Q_t(x) of one item's periods 1 to t, for every t and cumulative production x. O(T²).

    Q_t is concave and piecewise linear from the cumulative demand D_t on, where x - D_t is closing stock.
    Each period adds a line, and Q_t is the lower envelope of the first t. The costs are those of `solve`.

    >>> curve = cost_curve([1, 2, 3, 1, 1], setup_cost=3, holding_cost=1, unit_cost=1)
    >>> curve.cost
    array([ 4.,  8., 14., 16., 19.])
    >>> curve([3, 4, 6], period=2)  # to close period 2 with 0, 1 or 3 units in stock
    array([ 8., 11., 15.])
    """
    given = (demand, setup_cost, holding_cost, unit_cost, backlog_cost, startup_cost)
    shape = solve(
        demand,
        setup_cost=setup_cost,
        holding_cost=holding_cost,
        unit_cost=unit_cost,
        backlog_cost=backlog_cost,
        startup_cost=startup_cost,
    ).production.shape
    if len(shape) != 1 or not shape[0]:
        raise InputError(f"demand has shape {shape}; give the periods of one item")
    wanted, setup, holding, unit, backlog, startup = (
        np.broadcast_to(np.asarray(absent if values is None else values, float).ravel(), shape)
        for values, absent in zip(given, (0, 0, 0, 0, np.inf, 0), strict=True)
    )
    if setup.min() < 0:
        raise InputError("setup_cost is negative; the curve is concave only for setup costs from 0")

    periods, due = shape[0], np.append(0.0, wanted.cumsum())
    intercept, slope = np.empty(periods), unit - (holding.cumsum() - holding)
    # By the last period r that closed with no stock and no backlog: the least cost until then; the same with
    # the machine set up now; and the backlog since. By line: the setups that keep or put the machine on now.
    least, warm, owed = np.zeros(periods + 1), np.full(periods + 1, np.inf), np.zeros(periods + 1)
    link = np.zeros(periods)
    for t in range(periods):
        past = slice(t + 1)
        warm[past] = setup[t] + np.minimum(warm[past], least[past] + startup[t])
        link[:t] = setup[t] + np.minimum(link[:t], startup[t])
        intercept[t] = (warm[past] + owed[past] - slope[t] * due[past]).min()
        reached = intercept[past] + slope[past] * due[t + 1]
        least[t + 1], warm[t + 1] = reached.min() if due[t + 1] else 0.0, (reached + link[past]).min()
        short = due[t + 1] - due[past]
        owed[past] += np.where(short > 0, holding[t] + backlog[t], 0.0) * short
    cost = least[1:] + holding.cumsum() * due[1:] - (holding * due[1:]).cumsum()
    return CostCurve(
        cumulative_demand=due[1:], cost=cost, intercept=intercept, slope=slope, _holding_cost=holding.copy()
    )
