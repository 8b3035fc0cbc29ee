"""Exact lot sizing for one item or a batch."""

from numpy.typing import ArrayLike

from lotwise._core.single.tables import Tables
from lotwise._threads import thread_count
from lotwise.single.exact import OnInfeasible, check_on_infeasible, solve_into
from lotwise.single.problem import read_term
from lotwise.single.served import check_method
from lotwise.single.solution import Solution, blank_solution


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
    capacity: ArrayLike | None = None,
    fixed_setups: ArrayLike | None = None,
    lost_sale_cost: ArrayLike | None = None,
    initial_setup: ArrayLike = False,
    final_backlog: ArrayLike = False,
    method: str = "auto",
    on_infeasible: OnInfeasible = "raise",
    threads: int | None = None,
) -> Solution:
    """The cheapest plan that meets `demand`, for one item (T,) or for independent items (items, T).

    It minimises the sum over periods of the setup cost where the machine is set up, the unit cost of what
    is made and the holding cost of the closing stock, and any backlog, start-up and lost-sale costs. The
    basic problem takes O(T log T) an item at worst, and O(T) where costs give no motive to speculate. Among
    its equally cheap plans the last lot starts as late as it can, and so on backwards.

    Costs, stock limits, `capacity` and `fixed_setups` are a scalar, (T,) by period, (items, 1) by item, or
    (items, T). The others are a scalar, (items,) or (items, 1).

    Args:
        setup_cost: Paid in each period the machine is set up. Any sign; inf closes a period.
        holding_cost: For each unit of a period's closing stock. Any sign.
        unit_cost: For each unit made. Any sign.
        backlog_cost: For each unit owed at a period's close.
        startup_cost: Paid when the machine is set up and was not in the period before.
        initial_stock: Stock before the first period; negative for an opening backlog.
        min_stock: The least closing stock; 0 with backlog.
        max_stock: The greatest closing stock.
        min_lot: An order is 0 or at least this.
        lot_multiple: An order is a whole multiple of this.
        max_lot: A period's quantity is split into orders of at most this, and each pays `setup_cost`.
        price_breaks: [(min_quantity, unit_cost), ...], or an array (items, breaks, 2). A period's quantity
            pays the price of the last break that it reaches, for all its units, and else `unit_cost`.
        shelf_life: What is made in period t is used by t + shelf_life - 1, if the horizon lasts that long.
        capacity: The most that a period can make.
        fixed_setups: 1 forces a period's setup on, even if nothing is made; 0 forces it off; -1 leaves it
            free.
        lost_sale_cost: For each unit of a period's demand that is dropped; inf forbids it.
        initial_setup: Whether the machine is set up before the first period, and so needs no start-up there.
        final_backlog: Whether backlog may remain at the end.
        method: "auto" for the fastest, or any name that `Solution.method` gives. All are exact.
        on_infeasible: With "inf", an item that has no plan costs inf and makes nothing, and the others are
            solved.
        threads: None for every core that the process may use. The result does not depend on it.

    Raises:
        InputError: An argument cannot be used, `method` cannot serve the features, or the cost has no
            minimum.
        InfeasibleError: No plan keeps the limits.

    >>> solve([10, 10, 0, 40], setup_cost=50, holding_cost=1).production
    array([20.,  0.,  0., 40.])
    >>> solve([[10, 10], [10, 10]], setup_cost=[[100], [5]], holding_cost=1).cost
    array([110.,  10.])
    """
    check_method(method)
    check_on_infeasible(on_infeasible)
    if threads is not None:
        thread_count(threads)
    terms = {
        "setup_cost": setup_cost,
        "holding_cost": holding_cost,
        "unit_cost": unit_cost,
        "backlog_cost": backlog_cost,
        "startup_cost": startup_cost,
        "initial_stock": initial_stock,
        "min_stock": min_stock,
        "max_stock": max_stock,
        "min_lot": min_lot,
        "lot_multiple": lot_multiple,
        "max_lot": max_lot,
        "price_breaks": price_breaks,
        "shelf_life": shelf_life,
        "capacity": capacity,
        "fixed_setups": fixed_setups,
        "lost_sale_cost": lost_sale_cost,
        "initial_setup": initial_setup,
        "final_backlog": final_backlog,
    }
    tables = Tables(demand, terms, read_term)
    return solve_into(blank_solution(tables.shape), tables, method, threads, on_infeasible)
