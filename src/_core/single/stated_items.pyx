"""A job's work on one item with any features: an exact plan, a rule's, a price, or the sensitivity."""

from libc.math cimport INFINITY, NAN, fabs
from libc.string cimport memcpy, memset

from lotwise._core.lanes.block cimport (
    BACKLOG_COST, HOLDING_COST, SETUP_COST, STARTUP_COST, TOTAL_COST, UNIT_COST,
)
from lotwise._core.single.classic_lot_chains cimport solve_by_updates, solve_karmarkar, solve_zangwill
from lotwise._core.single.curve_sensitivity cimport weigh_setups
from lotwise._core.single.dispatch cimport solve_item, solve_netted, solve_tight_item
from lotwise._core.single.item cimport (
    INFEASIBLE, SOLVED, TOO_LARGE, UNBOUNDED, Costs, Item, Outcome, Series, at, is_always,
)
from lotwise._core.single.item_costs cimport price_item, price_quantities, price_setups
from lotwise._core.single.job cimport (
    AUTO, BAD_VALUE, COST_ROWS, ENVELOPE, LOST_SALE_COST, NEEDS_SETUPS, PIECEWISE, PRICE, QUADRATIC, RULE,
    SENSITIVITY, SOME_INFEASIBLE, SOME_UNBOUNDED, SOME_UNSOLVED, Job, Task,
)
from lotwise._core.single.lot_chains cimport solve_chain
from lotwise._core.single.lot_terms cimport droppable, has_lot_terms, keep_fresh, price_lot_terms
from lotwise._core.single.max_stock cimport solve_max_stock
from lotwise._core.single.netting cimport keeps_max_stock
from lotwise._core.single.piecewise cimport solve_piecewise
from lotwise._core.single.problem cimport Rows, Stated, state_item
from lotwise._core.single.rules cimport apply_rule_item
from lotwise._core.single.setup_states cimport charge_further_orders, choose_setups, restate_setups
from lotwise._core.single.surplus cimport bound_surplus
from lotwise._core.single.workspace cimport RAN_CUBIC, RAN_ENVELOPE, RAN_QUADRATIC, Workspace


cdef double ZERO = 0, ENDLESS = INFINITY


cdef int serve_item(const Job* job, Py_ssize_t i, Rows* rows, bint is_tight) noexcept nogil:
    """Returns its part of the run's report. `is_tight` vouches for what `solve_tight_item` takes."""
    cdef Stated stated
    cdef Outcome outcome = SOLVED
    cdef Py_ssize_t first = i * job.problem.periods
    if not state_item(job.problem, i, rows, &stated):
        return BAD_VALUE
    if job.task == SENSITIVITY:
        outcome = _weigh_setups(stated, rows, job.cost_if_on + first, job.cost_if_off + first)
    elif stated.is_signed and job.setups == NULL:
        return NEEDS_SETUPS
    elif job.task == RULE:
        outcome = apply_rule_item(&stated.item, job.rule, job.cover[i], &rows.work, job.production + first)
    elif job.task != PRICE:
        outcome = _plan(stated, job.task, is_tight, rows, job.production + first)
    elif stated.item.lost_sale.first != NULL and not job.has_lost_sales:
        _choose_lost_sales(stated.item, job.production + first, rows)
    if outcome != SOLVED:
        return leave_item(job, i, outcome)
    if job.task == SENSITIVITY:
        return 0
    if stated.item.lost_sale.first != NULL and not job.has_lost_sales:
        memcpy(job.lost_sales + first, rows.work.lost_sales, job.problem.periods * sizeof(double))
    _price(&stated, job, i, rows)
    return rows.work.kernel


cdef int leave_item(const Job* job, Py_ssize_t i, Outcome outcome) noexcept nogil:
    """Marks an item that has no plan, as job.pxd describes, and returns its part of the run's report."""
    cdef double cost = NAN
    cdef int report = SOME_UNSOLVED
    if outcome != TOO_LARGE:
        cost = INFINITY if outcome == INFEASIBLE else -INFINITY
        report = SOME_INFEASIBLE if outcome == INFEASIBLE else SOME_UNBOUNDED
    cdef Py_ssize_t t, kind, periods = job.problem.periods
    if job.task == SENSITIVITY:
        for t in range(i * periods, (i + 1) * periods):
            job.cost_if_on[t] = job.cost_if_off[t] = cost
        return report
    for kind in range(job.cost_rows):
        job.costs[kind * job.problem.items + i] = cost if kind <= SETUP_COST else 0
    memset(job.production + i * periods, 0, periods * sizeof(double))
    if job.stock != NULL:
        memset(job.stock + i * periods, 0, periods * sizeof(double))
    if job.setups != NULL:
        memset(job.setups + i * periods, 0, periods)
    return report


cdef Outcome _plan(Stated stated, Task task, bint is_tight, Rows* rows, double* production) noexcept nogil:
    cdef Item* item = &stated.item
    if stated.is_signed and not restate_setups(item, stated.fixed, rows):
        return INFEASIBLE
    if is_tight:
        return solve_tight_item(item, &rows.work, production)
    if not bound_surplus(item, &rows.work):
        return INFEASIBLE if solve_piecewise(item, &rows.work, production) == INFEASIBLE else UNBOUNDED
    cdef Outcome outcome = _solve(item, task, &rows.work, production)
    if outcome == SOLVED and _may_spoil(&stated):
        return SOLVED if _stays_fresh(item[0], stated.shelf_life, production, rows) else TOO_LARGE
    return outcome


cdef inline Outcome _solve(const Item* item, Task task, Workspace* work, double* production) noexcept nogil:
    """The caller has checked that the method serves the item's features."""
    if task == PIECEWISE:
        return solve_piecewise(item, work, production)
    if task == AUTO or 0 < item.surplus < INFINITY:
        return solve_item(item, work, production)
    cdef bint backlogs = not is_always(item.backlog, item.periods, INFINITY)
    if task == ENVELOPE:
        work.kernel = RAN_ENVELOPE
        return solve_netted(item, solve_chain, work, production)
    if task == QUADRATIC:
        work.kernel = RAN_QUADRATIC
        if backlogs:
            return solve_netted(item, solve_by_updates, work, production)
        return solve_max_stock(item, work, production)
    if not is_always(item.startup, item.periods, 0):
        work.kernel = RAN_CUBIC
        return solve_netted(item, solve_karmarkar, work, production)
    work.kernel = RAN_CUBIC if backlogs else RAN_QUADRATIC  # with no backlog, a span has one order period
    return solve_netted(item, solve_zangwill, work, production)


cdef inline Outcome _weigh_setups(Stated stated, Rows* rows, double* cost_if_on,
                                  double* cost_if_off) noexcept nogil:
    charge_further_orders(&stated.item, rows)
    if _may_spoil(&stated) or not bound_surplus(&stated.item, &rows.work):
        return TOO_LARGE
    return weigh_setups(&stated.item, stated.fixed, &rows.work, cost_if_on, cost_if_off)


cdef inline bint _may_spoil(const Stated* stated) noexcept nogil:
    """The kernels take a shelf life for a maximum stock, which counts on sales that may then be lost."""
    return stated.item.lost_sale.first != NULL and 1 < stated.shelf_life <= stated.item.periods


cdef inline bint _stays_fresh(Item item, double shelf_life, const double* production,
                              Rows* rows) noexcept nogil:
    _take_off(&item, rows.work.lost_sales, rows)
    keep_fresh(&item, shelf_life, item.demand, Series(&ZERO, 0), rows.stock)
    return keeps_max_stock(&item, production)


cdef inline void _take_off(Item* item, const double* quantities, Rows* rows) noexcept nogil:
    """Off the demand, as receipts are."""
    cdef Py_ssize_t t
    for t in range(item.periods):
        rows.demand[t] = item.demand[t] - quantities[t]
        item.receipts += fabs(quantities[t])
    item.demand = rows.demand


cdef void _choose_lost_sales(Item item, const double* production, Rows* rows) noexcept nogil:
    """The cheapest that keep the stock limits; failing that, whatever is short as it comes."""
    cdef double* lost = rows.work.lost_sales
    cdef double stock = item.initial_stock, sales = 0
    cdef Py_ssize_t t
    _take_off(&item, production, rows)
    for t in range(item.periods):
        sales += item.sales[t]
    item.setup, item.startup, item.surplus = Series(&ENDLESS, 0), Series(&ZERO, 0), min(item.surplus, sales)
    item.min_lot, item.lot_multiple, item.is_off_grid = 0, 0, False
    if solve_piecewise(&item, &rows.work, rows.plan) == SOLVED:
        return
    for t in range(item.periods):
        stock, lost[t] = stock - item.demand[t], 0
        if at(item.backlog, t) == INFINITY or t == item.periods - 1 and not item.keeps_backlog:
            lost[t] = min(max(at(item.min_stock, t) - stock, 0.0), droppable(&item, t))
        stock += lost[t]


cdef void _price(Stated* stated, const Job* job, Py_ssize_t i, Rows* rows) noexcept nogil:
    cdef Item* item = &stated.item
    cdef Py_ssize_t t, kind, first = i * item.periods
    cdef const double* production = job.production + first
    cdef double* stock = rows.stock if job.stock == NULL else job.stock + first
    cdef unsigned char* setups = rows.setups if job.setups == NULL else job.setups + first
    cdef double parts[COST_ROWS]
    cdef Costs costs
    parts[LOST_SALE_COST] = parts[TOTAL_COST] = 0
    if item.lost_sale.first != NULL or job.has_lost_sales:
        _take_off(item, job.lost_sales + first, rows)
        for t in range(item.periods):
            if droppable(item, t) > 0:
                parts[LOST_SALE_COST] += at(item.lost_sale, t) * job.lost_sales[first + t]
    if job.has_setups or stated.is_signed:
        if not job.has_setups:
            choose_setups(item, stated.fixed, production, setups)
        price_quantities(item, production, stock, &costs)
        price_setups(item, setups, &costs)
        if has_lot_terms(item):
            price_lot_terms(item, production, &costs)
    else:
        price_item(item, production, &rows.work, stock, setups, &costs)
    parts[SETUP_COST], parts[UNIT_COST], parts[HOLDING_COST] = costs.setup, costs.unit, costs.holding
    parts[STARTUP_COST], parts[BACKLOG_COST] = costs.startup, costs.backlog
    for kind in range(SETUP_COST, COST_ROWS):
        parts[TOTAL_COST] += parts[kind]
    for kind in range(job.cost_rows):
        job.costs[kind * job.problem.items + i] = parts[kind]
