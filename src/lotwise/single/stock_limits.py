"""The stock levels that are left once each period's limits have been carried to the others."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from lotwise._core.single.stock_limits import tighten_limits
from lotwise._types import Floats
from lotwise.single.conflicts import conflict_error
from lotwise.single.one_item import one_item
from lotwise.single.problem import read_problem


def tighten_stock_limits(
    demand: ArrayLike,
    *,
    initial_stock: ArrayLike = 0,
    min_stock: ArrayLike = 0,
    max_stock: ArrayLike | None = None,
    fix_closing_stock: bool = False,
) -> tuple[Floats, Floats]:
    """The least and the greatest closing stock that a plan can have in each period. O(T) an item.

    Stock falls no faster than demand, so that

        lower[t] = max(min_stock[t], lower[t - 1] - demand[t]), starting from `initial_stock`;
        upper[t] = min(max_stock[t], upper[t + 1] + demand[t + 1]), starting from the end.

    No plan is lost. `fix_closing_stock` also ends the horizon at the least stock, as `solve` does, which
    makes every upper limit finite. That loses no optimal plan as long as costs never fall with quantity.

    Raises:
        InfeasibleError: No plan keeps the limits.

    >>> tighten_stock_limits([4, 4, 4], initial_stock=10, min_stock=1, max_stock=[20, 20, 3])
    (array([6., 2., 1.]), array([11.,  7.,  3.]))
    >>> tighten_stock_limits([4, 4, 4], min_stock=1, fix_closing_stock=True)[1]
    array([9., 5., 1.])
    """
    limits = {"initial_stock": initial_stock, "min_stock": min_stock}
    problem = read_problem(demand, setup_cost=0, holding_cost=0, max_stock=max_stock, **limits)
    if max_stock is None:
        problem = replace(problem, max_stock=np.full((1, 1), np.inf))
    lower, upper = np.empty(problem.demand.shape), np.empty(problem.demand.shape)
    failed = tighten_limits(problem, fix_closing_stock, lower, upper)
    if failed >= 0:
        raise conflict_error(one_item(problem, failed))
    return lower.reshape(problem.shape), upper.reshape(problem.shape)
