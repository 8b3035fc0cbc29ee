"""One item of a plant at a time: stating its problem, sizing its lots and pricing them."""

from libc.math cimport INFINITY
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy

from lotwise._core.plant.network cimport Network, row
from lotwise._core.single.basic cimport basic_scratch_bytes
from lotwise._core.single.dispatch cimport solve_item
from lotwise._core.single.item cimport SOLVED, TOO_LARGE, Costs, Item, Outcome, Series, at, is_always
from lotwise._core.single.item_costs cimport price_item
from lotwise._core.single.lot_terms cimport allowed_above, breaks_reached, least_for_breaks, take_lot_terms
from lotwise._core.single.netting cimport find_lowest_levels
from lotwise._core.single.rules cimport apply_rule_item
from lotwise._core.single.workspace cimport workspace_free, workspace_init


cdef Desk* open_desks(int threads, Py_ssize_t periods) except NULL:
    cdef Desk* desks = <Desk*>calloc(threads, sizeof(Desk))
    cdef Desk* desk
    cdef int thread
    if desks == NULL:
        raise MemoryError
    for thread in range(threads):
        desk = desks + thread
        desk.demand = <double*>malloc(ROWS * periods * sizeof(double) + 64)
        desk.scratch = malloc(basic_scratch_bytes(periods))
        if desk.demand == NULL or desk.scratch == NULL or workspace_init(&desk.work, periods) < 0:
            close_desks(desks, threads)
            raise MemoryError
        desk.room, desk.stock = desk.demand + periods, desk.demand + 2 * periods
        desk.gross, desk.unit = desk.demand + 3 * periods, desk.demand + 4 * periods
        desk.setup, desk.plan = desk.demand + 5 * periods, desk.demand + 6 * periods
        desk.setups = <unsigned char*>(desk.demand + 7 * periods)
    return desks


cdef void close_desks(Desk* desks, int threads) noexcept nogil:
    cdef int thread
    for thread in range(threads if desks != NULL else 0):
        free(desks[thread].demand)
        free(desks[thread].scratch)
        workspace_free(&desks[thread].work)
    free(desks)


cdef Item describe(const Network* net, Py_ssize_t i, const double* gross, Desk* desk) noexcept nogil:
    """Item i's own problem under a gross requirement, without any ceiling."""
    cdef const double* receipts = net.receipts + i * net.periods
    cdef Item item
    cdef Py_ssize_t t
    cdef double received = 0  # not the item's field, which every store to the demand might overwrite
    for t in range(net.periods):
        desk.demand[t] = gross[t] - receipts[t]
        received += receipts[t]
    item.receipts, item.is_derived = received, True
    item.periods, item.demand = net.periods, desk.demand
    item.setup, item.unit, item.holding = row(net.setup, i), row(net.unit, i), row(net.holding, i)
    item.startup, item.backlog = row(net.startup, i), row(net.backlog, i)
    item.min_stock, item.max_stock = row(net.min_stock, i), row(net.max_stock, i)
    item.initial_stock = net.initial_stock[i]
    item.min_lot, item.lot_multiple = net.min_lot[i], net.lot_multiple[i]
    take_lot_terms(&item, &net.lot_terms, i, gross, row(net.expiring, i), desk.work.fresh_stock)
    item.surplus = INFINITY if has_lots(net, i) else 0
    return item


cdef void limit_by(Item* item, const double* ceiling, Py_ssize_t width, Desk* desk) noexcept nogil:
    """Restates a ceiling on cumulative production in the first `width` periods as a limit on stock."""
    cdef double idle_stock = item.initial_stock
    cdef Py_ssize_t t
    if width == 0 or ceiling[0] == INFINITY:
        return
    for t in range(item.periods):
        desk.room[t] = at(item.max_stock, t)
    for t in range(width):
        idle_stock -= item.demand[t]
        desk.room[t] = min(desk.room[t], idle_stock + ceiling[t])
    item.max_stock = Series(desk.room, 1)


cdef Outcome size_lots(const Network* net, Py_ssize_t i, const Item* item, Desk* desk,
                       double* production) noexcept nogil:
    """By the item's rule, or exactly where it has none."""
    if net.rule[i]:
        return apply_rule_item(item, <int>net.rule[i], net.cover[i], &desk.work, production)
    cdef Outcome outcome = solve_item(item, &desk.work, production)
    if outcome == SOLVED and item.surplus and item.receipts:
        if not is_always(item.backlog, item.periods, INFINITY):
            return _end_at_need(item, desk, production)
    return outcome


cdef Outcome _end_at_need(const Item* item, Desk* desk, double* production) noexcept nogil:
    """Clearing a backlog ahead of the receipt that covers it can leave a surplus that no lot limit forces.

    A valid plan makes the least total, or its last order is a least lot and all before it falls short of the
    need. So such a plan is solved again for that total, and for each period that the last lot could be in.
    """
    cdef Py_ssize_t t, reached, periods = item.periods
    find_lowest_levels(item, &desk.work, True)
    cdef double need = desk.work.lowest[periods - 1], slack = desk.work.slack[periods - 1]
    cdef double least_total = allowed_above(item, need, slack) if need else 0, made = 0, last = 0
    for t in range(periods):
        made += production[t]
        last = production[t] if production[t] else last
    if made <= least_total + slack or _is_forced(item, last, made - need, slack):
        return SOLVED

    cdef Item exact = item[0]
    exact.surplus = least_total - need
    cdef Outcome outcome = solve_item(&exact, &desk.work, production)
    if not need or not (item.min_lot > item.lot_multiple or item.break_count):
        return outcome
    cdef double least = cost_of(item, production, desk) if outcome == SOLVED else INFINITY, cost
    cdef double* plan = <double*>malloc(3 * periods * sizeof(double))
    if plan == NULL:
        return TOO_LARGE
    for reached in range(item.break_count + 1):
        last = least_for_breaks(item, reached)
        for t in range(periods if last else 0):
            if _end_with(item[0], t, last, need - 1e-7 * (need + last) - 4 * slack, desk, plan):
                cost = cost_of(item, plan, desk)
                if cost < least:
                    least, outcome = cost, SOLVED
                    memcpy(production, plan, periods * sizeof(double))
    free(plan)
    return outcome


cdef bint _end_with(Item item, Py_ssize_t period, double lot, double most, Desk* desk,
                    double* plan) noexcept nogil:
    """The best plan that makes at most `most`, and then a last lot in that period. `plan` has three rows."""
    cdef double* demand = plan + item.periods
    cdef double* setup = demand + item.periods
    cdef Py_ssize_t t
    if at(item.setup, period) == INFINITY:
        return False
    for t in range(item.periods):
        demand[t], setup[t] = item.demand[t], at(item.setup, t) if t < period else INFINITY
    demand[period] -= lot
    item.demand, item.setup, item.receipts = demand, Series(setup, 1), item.receipts + lot
    find_lowest_levels(&item, &desk.work, True)
    item.surplus = max(most, 0) - desk.work.lowest[item.periods - 1]
    if item.surplus < 0 or solve_item(&item, &desk.work, plan) != SOLVED:
        return False
    plan[period] = lot
    return True


cdef inline bint _is_forced(const Item* item, double last, double surplus, double slack) noexcept nogil:
    """Whether the last order is needed, and could not be smaller at its price."""
    cdef double least = max(last - surplus, least_for_breaks(item, breaks_reached(item, last)))
    return surplus < last - slack and last <= allowed_above(item, least, slack)


cdef double cost_of(const Item* item, const double* production, Desk* desk) noexcept nogil:
    cdef Costs costs
    price_item(item, production, &desk.work, desk.stock, desk.setups, &costs)
    return costs.setup + costs.startup + costs.unit + costs.holding + costs.backlog
