"""Prices anyone's plan, and names the limits that it breaks."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lotwise._arrays import check_range, numbers, place, refuse
from lotwise._errors import InputError
from lotwise._threads import thread_count
from lotwise._types import Flags, Floats
from lotwise.single.arrays import by_period
from lotwise.single.exact import priced
from lotwise.single.lot_terms import fresh_stock, least_lot, order_counts
from lotwise.single.problem import Problem, read_problem
from lotwise.single.solution import Solution

_MOST_NAMED = 1000  # violations of one kind; the rest are counted


def evaluate(
    production: ArrayLike,
    demand: ArrayLike,
    *,
    setups: ArrayLike | None = None,
    lost_sales: ArrayLike | None = None,
    threads: int | None = None,
    **costs_and_limits: Any,
) -> Solution:
    """The stock and cost of `production`, with `.feasible` and `.violations`. O(T) an item.

    A plan that breaks limits is still priced. A shortage that is not allowed costs nothing, and a setup in a
    closed period costs inf.

    Args:
        production: Shaped like `demand`.
        setups: Whether the machine is set up in each period. None takes the cheapest states that allow the
            production, which with start-up costs may keep it set up while idle.
        lost_sales: The demand that each period drops. None takes the cheapest that `lost_sale_cost` allows.
        costs_and_limits: As for `solve`, but every cost defaults to 0.

    >>> evaluate([30, 0, 0], [10, 10, 10], setup_cost=50, holding_cost=1).cost
    80.0
    >>> evaluate([15, 0], [10, 10], setup_cost=50, holding_cost=1).violations
    ('stock in period 2 (index 1) is -5: demand goes unmet',)
    """
    thread_count(threads)
    problem = read_problem(demand, **{"setup_cost": 0, "holding_cost": 0} | costs_and_limits)
    quantities, states, lost = _like_demand("production", production, problem), None, None
    check_range("production", quantities, signed=True)
    if setups is not None:
        states = _like_demand("setups", setups, problem)
        refuse("setups", states, (states != 0) & (states != 1), "it must be true or false, 1 or 0")
    if lost_sales is not None:
        lost = _like_demand("lost_sales", lost_sales, problem)
        check_range("lost_sales", lost, signed=True)
    solution = priced(problem, quantities, "evaluate", threads, setups=states, lost_sales=lost)
    solution._violations = tuple(_violations(problem, solution))
    return solution


def _like_demand(name: str, value: ArrayLike, problem: Problem) -> Floats:
    array = numbers(name, value)
    if array.shape != problem.shape:
        raise InputError(f"{name} has shape {array.shape}, but demand has shape {problem.shape}")
    return by_period(name, array, problem.shape)


def _violations(problem: Problem, solution: Solution) -> Iterator[str]:
    shape = problem.demand.shape
    made, stock = np.atleast_2d(solution.production), np.atleast_2d(solution.stock)
    set_up, lost = np.atleast_2d(solution.setups), np.atleast_2d(solution.lost_sales)
    flow = np.abs(problem.initial_stock) + (problem.demand + np.abs(made)).sum(axis=1, keepdims=True)
    # Wide enough for a plan that came from a linear program, but never as wide as a unit in 1e12.
    slack = np.clip(1e-6, 1e-12 * flow, 1e-9 * flow)

    def named(
        what: str, values: Floats, bad: Flags, reason: str, limit: Floats | None = None
    ) -> Iterator[str]:
        count = np.count_nonzero(bad)
        for item, period in np.argwhere(bad)[:_MOST_NAMED] if count else ():
            where = place(item if len(problem.shape) == 2 else None, period)
            bound = "" if limit is None else f" {np.broadcast_to(limit, shape)[item, period]:.12g}"
            yield f"{what}{where} is {values[item, period]:.12g}: {reason}{bound}"
        if count > _MOST_NAMED:
            yield f"{what} in {count - _MOST_NAMED:,} more places: {reason}"

    short = stock < problem.min_stock - slack
    if problem.backlog_cost is not None:
        owed = short & (problem.backlog_cost < np.inf)
        short &= ~owed
        owed[:, :-1] = False
        if problem.final_backlog is not None:
            owed &= problem.final_backlog == 0
        yield from named("stock", stock, owed, "backlog must clear by the end")
    yield from named("stock", stock, short & (problem.min_stock == 0), "demand goes unmet")
    yield from named("stock", stock, short & (problem.min_stock > 0), "below min_stock", problem.min_stock)
    if problem.max_stock is not None:
        yield from named(
            "stock", stock, stock > problem.max_stock + slack, "above max_stock", problem.max_stock
        )
    if problem.shelf_life is not None:
        fresh = fresh_stock(problem.demand - lost, problem.shelf_life)
        yield from named("stock", stock, stock > fresh + slack, "within shelf_life, demand uses only", fresh)

    may_drop = np.zeros((1, 1), bool) if problem.lost_sale_cost is None else problem.lost_sale_cost < np.inf
    yield from named("lost_sales", lost, lost < -slack, "it cannot be negative")
    yield from named("lost_sales", lost, (lost > slack) & ~may_drop, "there is no lost_sale_cost")
    yield from named("lost_sales", lost, lost > problem.demand + slack, "above demand", problem.demand)

    orders, closed = made > 0, np.isinf(problem.setup_cost)
    yield from named("production", made, made < -slack, "it cannot be negative")
    if problem.capacity is not None:
        yield from named(
            "production", made, made > problem.capacity + slack, "above capacity", problem.capacity
        )
    too_small = orders & (made < problem.min_lot - slack)
    yield from named("production", made, too_small, "below min_lot", problem.min_lot)
    if problem.max_lot is not None:
        counts, least = order_counts(made, problem.max_lot), least_lot(problem.min_lot, problem.lot_multiple)
        unsplit = (counts > 1) & (made < counts * least - slack) & (problem.min_lot > 0)
        reason = "it cannot be split into orders from min_lot to max_lot"
        yield from named("production", made, unsplit, reason, problem.max_lot)
    if problem.lot_multiple.any():
        step = np.where(problem.lot_multiple > 0, problem.lot_multiple, np.nan)
        uneven = np.abs((made + step / 2) % step - step / 2) > slack
        yield from named("production", made, uneven, "not a whole multiple of lot_multiple", step)
    yield from named("production", made, orders & closed, "the period is closed, as setup_cost is inf")
    yield from named("production", made, orders & ~set_up, "setups has no setup there")
    yield from named("setups", set_up.astype(float), set_up & closed & ~orders, "the period is closed")
    if problem.fixed_setups is not None:
        unkept = problem.fixed_setups == ~set_up
        yield from named("setups", set_up.astype(float), unkept, "fixed_setups is", problem.fixed_setups)
