"""Exact lot sizing for one item or a batch."""

from numpy.typing import ArrayLike

from lotwise._threads import thread_count
from lotwise.single.dispatch import solve_problem
from lotwise.single.problem import check_method, read_problem
from lotwise.single.solution import Solution


def solve(
    demand: ArrayLike,
    *,
    setup_cost: ArrayLike,
    holding_cost: ArrayLike,
    unit_cost: ArrayLike = 0,
    backlog_cost: ArrayLike | None = None,
    startup_cost: ArrayLike | None = None,
    initial_stock: ArrayLike = 0,
    min_stock: ArrayLike = 0,
    max_stock: ArrayLike | None = None,
    min_lot: ArrayLike = 0,
    lot_multiple: ArrayLike = 0,
    max_lot: ArrayLike | None = None,
    price_breaks: ArrayLike | None = None,
    shelf_life: ArrayLike | None = None,
    method: str = "auto",
    threads: int | None = None,
) -> Solution:
    """The cheapest plan that meets `demand`, for one item (T,) or for independent items (items, T).

    It minimises the sum over periods of the setup cost where the machine is set up, the unit cost of what
    is made and the holding cost of the closing stock, and any backlog and start-up costs. The basic problem
    takes O(T log T) an item at worst, and O(T) where costs give no motive to speculate. Among its equally
    cheap plans the last lot starts as late as it can, and so on backwards.

    Costs and stock limits are a scalar, (T,) by period, (items, 1) by item, or (items, T).
    `initial_stock`, the lot limits and `shelf_life` are a scalar, (items,) or (items, 1).

    Args:
        setup_cost: Paid in each period the machine is set up; inf closes a period.
        holding_cost: For each unit of a period's closing stock. May be negative, without lot restrictions.
        unit_cost: For each unit made. May be negative, without lot restrictions.
        backlog_cost: For each unit owed at a period's close. All backlog clears by the end.
        startup_cost: Paid when the machine is set up and was not in the period before. It starts cold.
        initial_stock: Stock before the first period.
        min_stock: The least closing stock; 0 with backlog.
        max_stock: The greatest closing stock.
        min_lot: An order is 0 or at least this.
        lot_multiple: An order is a whole multiple of this.
        max_lot: A period's quantity is split into orders of at most this, and each pays `setup_cost`.
        price_breaks: [(min_quantity, unit_cost), ...], or an array (items, breaks, 2). A period's quantity
            pays the price of the last break that it reaches, for all its units, and else `unit_cost`.
        shelf_life: What is made in period t is used by t + shelf_life - 1, if the horizon lasts that long.
        method: "auto" (the fastest), "envelope", "quadratic", "cubic" or "mip". All are exact.
        threads: None for every core that the process may use. The result does not depend on it.

    Raises:
        InputError: An argument cannot be used, or `method` cannot serve the features asked for.
        InfeasibleError: No plan keeps the limits.

    >>> solve([10, 10, 0, 40], setup_cost=50, holding_cost=1).production
    array([20.,  0.,  0., 40.])
    >>> solve([[10, 10], [10, 10]], setup_cost=[[100], [5]], holding_cost=1).cost
    array([110.,  10.])
    """
    check_method(method)
    if threads is not None:
        thread_count(threads)
    problem = read_problem(
        demand,
        setup_cost=setup_cost,
        holding_cost=holding_cost,
        unit_cost=unit_cost,
        backlog_cost=backlog_cost,
        startup_cost=startup_cost,
        initial_stock=initial_stock,
        min_stock=min_stock,
        max_stock=max_stock,
        min_lot=min_lot,
        lot_multiple=lot_multiple,
        max_lot=max_lot,
        price_breaks=price_breaks,
        shelf_life=shelf_life,
    )
    return solve_problem(problem, method, threads)
