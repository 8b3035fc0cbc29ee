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


cdef ItemSpace* open_spaces(int threads, Py_ssize_t periods) except NULL:
    cdef ItemSpace* spaces = <ItemSpace*>calloc(threads, sizeof(ItemSpace))
    cdef ItemSpace* space
    cdef int thread
    if spaces == NULL:
        raise MemoryError
    for thread in range(threads):
        space = spaces + thread
        space.demand = <double*>malloc(ROWS * periods * sizeof(double) + 64)
        space.scratch = malloc(basic_scratch_bytes(periods))
        if space.demand == NULL or space.scratch == NULL or workspace_init(&space.work, periods) < 0:
            close_spaces(spaces, threads)
            raise MemoryError
        space.room, space.stock = space.demand + periods, space.demand + 2 * periods
        space.gross, space.unit = space.demand + 3 * periods, space.demand + 4 * periods
        space.setup, space.plan = space.demand + 5 * periods, space.demand + 6 * periods
        space.setups = <unsigned char*>(space.demand + 7 * periods)
    return spaces


cdef void close_spaces(ItemSpace* spaces, int threads) noexcept nogil:
    cdef int thread
    for thread in range(threads if spaces != NULL else 0):
        free(spaces[thread].demand)
        free(spaces[thread].scratch)
        workspace_free(&spaces[thread].work)
    free(spaces)


cdef Item describe(const Network* net, Py_ssize_t i, const double* gross, ItemSpace* space) noexcept nogil:
    """Item i's own problem under a gross requirement, without any ceiling."""
    cdef const double* receipts = net.receipts + i * net.periods
    cdef Item item
    cdef Py_ssize_t t
    cdef double received = 0  # not the item's field, which every store to the demand might overwrite
    for t in range(net.periods):
        space.demand[t] = gross[t] - receipts[t]
        received += receipts[t]
    item.receipts, item.is_derived = received, True
    item.periods, item.demand = net.periods, space.demand
    item.setup, item.unit, item.holding = row(net.setup, i), row(net.unit, i), row(net.holding, i)
    item.startup, item.backlog = row(net.startup, i), row(net.backlog, i)
    item.min_stock, item.max_stock = row(net.min_stock, i), row(net.max_stock, i)
    item.initial_stock = net.initial_stock[i]
    item.min_lot, item.lot_multiple = net.min_lot[i], net.lot_multiple[i]
    take_lot_terms(&item, &net.lot_terms, i, gross, row(net.expiring, i), space.work.fresh_stock)
    item.surplus = INFINITY if has_lots(net, i) else 0
    return item


cdef void limit_by(Item* item, const double* ceiling, Py_ssize_t width, ItemSpace* space) noexcept nogil:
    """Restates a ceiling on cumulative production in the first `width` periods as a limit on stock."""
    cdef double idle_stock = item.initial_stock
    cdef Py_ssize_t t
    if width == 0 or ceiling[0] == INFINITY:
        return
    for t in range(item.periods):
        space.room[t] = at(item.max_stock, t)
    for t in range(width):
        idle_stock -= item.demand[t]
        space.room[t] = min(space.room[t], idle_stock + ceiling[t])
    item.max_stock = Series(space.room, 1)


cdef Outcome size_lots(const Network* net, Py_ssize_t i, const Item* item, ItemSpace* space,
                       double* production) noexcept nogil:
    """By the item's rule, or exactly where it has none."""
    if net.rule[i]:
        return apply_rule_item(item, <int>net.rule[i], net.cover[i], &space.work, production)
    cdef Outcome outcome = solve_item(item, &space.work, production)
    if outcome == SOLVED and item.surplus and item.receipts:
        if not is_always(item.backlog, item.periods, INFINITY):
            return _end_at_need(item, space, production)
    return outcome


cdef Outcome _end_at_need(const Item* item, ItemSpace* space, double* production) noexcept nogil:
    """Clearing a backlog ahead of the receipt that covers it can leave a surplus that no lot limit forces.

    A valid plan makes the least total, or its last order is a least lot and all before it falls short of the
    need. So such a plan is solved again for that total, and for each period that the last lot could be in.
    """
    cdef Py_ssize_t t, reached, periods = item.periods
    find_lowest_levels(item, &space.work, True)
    cdef double need = space.work.lowest[periods - 1], slack = space.work.slack[periods - 1]
    cdef double least_total = allowed_above(item, need, slack) if need else 0, made = 0, last = 0
    for t in range(periods):
        made += production[t]
        last = production[t] if production[t] else last
    if made <= least_total + slack or _is_forced(item, last, made - need, slack):
        return SOLVED

    cdef Item exact = item[0]
    exact.surplus = least_total - need
    cdef Outcome outcome = solve_item(&exact, &space.work, production)
    if not need or not (item.min_lot > item.lot_multiple or item.break_count):
        return outcome
    cdef double least = cost_of(item, production, space) if outcome == SOLVED else INFINITY, cost
    cdef double* plan = <double*>malloc(3 * periods * sizeof(double))
    if plan == NULL:
        return TOO_LARGE
    for reached in range(item.break_count + 1):
        last = least_for_breaks(item, reached)
        for t in range(periods if last else 0):
            if _end_with(item[0], t, last, need - 1e-7 * (need + last) - 4 * slack, space, plan):
                cost = cost_of(item, plan, space)
                if cost < least:
                    least, outcome = cost, SOLVED
                    memcpy(production, plan, periods * sizeof(double))
    free(plan)
    return outcome


cdef bint _end_with(Item item, Py_ssize_t period, double lot, double most, ItemSpace* space,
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
    find_lowest_levels(&item, &space.work, True)
    item.surplus = max(most, 0) - space.work.lowest[item.periods - 1]
    if item.surplus < 0 or solve_item(&item, &space.work, plan) != SOLVED:
        return False
    plan[period] = lot
    return True


cdef inline bint _is_forced(const Item* item, double last, double surplus, double slack) noexcept nogil:
    """Whether the last order is needed, and could not be smaller at its price."""
    cdef double least = max(last - surplus, least_for_breaks(item, breaks_reached(item, last)))
    return surplus < last - slack and last <= allowed_above(item, least, slack)


cdef double cost_of(const Item* item, const double* production, ItemSpace* space) noexcept nogil:
    cdef Costs costs
    price_item(item, production, &space.work, space.stock, space.setups, &costs)
    return costs.setup + costs.startup + costs.unit + costs.holding + costs.backlog
