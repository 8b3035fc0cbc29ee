"""An optimal plan for any item, by the fastest kernel that is exact for its features."""

from libc.math cimport INFINITY

from lotwise._core.common.buffer cimport reserve
from lotwise._core.single.basic cimport basic_scratch_bytes, solve_basic
from lotwise._core.single.full_lots cimport solve_full_lots, solve_full_periods
from lotwise._core.single.item cimport SOLVED, TOO_LARGE, Item, Outcome, at, is_always
from lotwise._core.single.level_grid cimport solve_on_grid
from lotwise._core.single.lot_terms cimport allowed_above, capacity_in, order_count
from lotwise._core.single.min_lot cimport solve_min_lots
from lotwise._core.single.netting cimport keeps_max_stock, net_requirements
from lotwise._core.single.piecewise cimport solve_piecewise
from lotwise._core.single.price_breaks cimport solve_price_breaks
from lotwise._core.single.quantities cimport least_lot, residue, round_nearest
from lotwise._core.single.short_lot_chains cimport solve_fastest_chain
from lotwise._core.single.workspace cimport RAN_BASIC, RAN_QUEUE, Workspace


cdef Outcome solve_item(const Item* item, Workspace* work, double* production) noexcept nogil:
    """Fills `production`, which is not the item's demand and is of no use unless the outcome is SOLVED.

    A plan that is optimal without some of the limits, and keeps them, stands.
    """
    work.kernel = RAN_BASIC
    if item.periods == 0:
        return SOLVED
    cdef bint backlogs = not is_always(item.backlog, item.periods, INFINITY)
    cdef bint is_chain = backlogs or not is_always(item.startup, item.periods, 0)
    cdef Outcome outcome
    if item.lost_sale.first != NULL or item.keeps_backlog or not _closes_at_least_stock(item):
        return solve_piecewise(item, work, production)
    if item.break_count:
        if not is_chain and _may_choose(item) and item.surplus == INFINITY:
            if _stands(item, solve_price_breaks, work, production, False):
                return SOLVED
    elif not (backlogs and _defeats_netting(item)):
        if is_chain:
            outcome = solve_netted(item, solve_fastest_chain, work, production)
        else:
            outcome = solve_netted(item, _solve_basic, work, production)
        if outcome != SOLVED or _keeps_limits(item, production, False):
            return outcome
        if not is_chain:
            return solve_tight_item(item, work, production)
    return solve_piecewise(item, work, production)


cdef Outcome solve_tight_item(const Item* item, Workspace* work, double* production) noexcept nogil:
    """For an item that would be a basic one, with a plan, but for a limit that this plan breaks."""
    if _may_choose(item):
        if item.max_lot < INFINITY and _stands(item, solve_full_lots, work, production, True):
            return SOLVED
        if item.capacity.first != NULL and _stands(item, solve_full_periods, work, production, False):
            return SOLVED
        if solve_on_grid(item, work, production) == SOLVED:
            return SOLVED
    if item.min_lot > item.lot_multiple and item.surplus == INFINITY:
        work.kernel = RAN_QUEUE
        if _stands(item, solve_min_lots, work, production, False):
            return SOLVED
    return solve_piecewise(item, work, production)


cdef inline bint _may_choose(const Item* item) noexcept nogil:
    """Whether any optimal plan will do. A plant's plans rest on how the cost curves choose among ties."""
    return not item.is_derived or item.capacity.first != NULL


cdef inline bint _stands(const Item* item, NetKernel kernel, Workspace* work, double* production,
                         bint may_split) noexcept nogil:
    cdef Outcome outcome = solve_netted(item, kernel, work, production)
    return outcome == SOLVED and _keeps_limits(item, production, may_split)


cdef Outcome solve_netted(const Item* item, NetKernel kernel, Workspace* work,
                          double* production) noexcept nogil:
    """Opening stock, receipts, minimum stock and multiples all become part of the demand."""
    cdef Py_ssize_t t
    net_requirements(item, item.lot_multiple, work.need)
    cdef Outcome outcome = kernel(item, work.need, work, production)
    if outcome == SOLVED and item.lot_multiple > 0:
        for t in range(item.periods):
            if production[t] > 0:
                production[t] = round_nearest(production[t], item.lot_multiple)
    return outcome


cdef inline Outcome _solve_basic(const Item* item, const double* demand, Workspace* work,
                                 double* production) noexcept nogil:
    if not reserve(&work.scratch, basic_scratch_bytes(item.periods)):
        return TOO_LARGE
    cdef void* scratch = work.scratch.data
    return solve_basic(item.periods, demand, item.setup, item.unit, item.holding, scratch, production)


cdef inline bint _defeats_netting(const Item* item) noexcept nogil:
    """With backlog, stock costs must be convex about the net requirements, and only opening stock nets."""
    cdef Py_ssize_t t
    if item.lot_multiple > 0 or not is_always(item.min_stock, item.periods, 0):
        return True
    for t in range(item.periods):
        if item.demand[t] < 0 or at(item.holding, t) + at(item.backlog, t) < 0:
            return True
    return False


cdef inline bint _closes_at_least_stock(const Item* item) noexcept nogil:
    """Whether the least total that covers demand, in whole multiples, is both allowed and best."""
    cdef double held = 0
    cdef Py_ssize_t t
    if item.surplus < item.lot_multiple:
        return False
    if 0 < item.surplus < INFINITY:
        for t in range(item.periods - 1, -1, -1):
            held += at(item.holding, t)
            if at(item.unit, t) + held < 0:
                return False
    return True


cdef inline bint _keeps_limits(const Item* item, double* production, bint may_split) noexcept nogil:
    """Also moves to the minimum lot or the capacity an order that misses it by float residue."""
    cdef double lot = least_lot(item), capacity
    cdef Py_ssize_t t
    if not keeps_max_stock(item, production):
        return False
    for t in range(item.periods if item.max_lot < INFINITY else 0):
        if production[t] > item.max_lot and order_count(production[t], item.max_lot) > 1:
            if not may_split:
                return False
            if lot and allowed_above(item, production[t], residue(production[t])) > production[t]:
                return False
    for t in range(item.periods if item.capacity.first != NULL else 0):
        if production[t] > at(item.capacity, t):
            capacity = capacity_in(item, t)
            if production[t] > capacity + residue(capacity):
                return False
            production[t] = capacity
    if lot == item.lot_multiple:
        return True
    for t in range(item.periods):
        if 0 < production[t] < lot:
            if production[t] < lot - residue(lot):
                return False
            production[t] = lot
    return True
