"""Stock limits restated: as net requirements, or as limits on the level: cumulative production."""

from libc.math cimport INFINITY, fabs

from lotwise._core.common.branchless cimport only_if
from lotwise._core.single.item cimport Item, at, is_always
from lotwise._core.single.lot_terms cimport least_for_breaks
from lotwise._core.single.quantities cimport Sum, add, grid_of, opening_flow, residue, round_down, round_up
from lotwise._core.single.workspace cimport Workspace


cdef void net_requirements(const Item* item, double lot, double* required) noexcept nogil:
    """The least and latest orders that keep the minimum stock, each a multiple and at least `lot`."""
    cdef double stock = item.initial_stock, flow = opening_flow(item), floor, short, slack
    cdef Py_ssize_t t
    for t in range(item.periods):
        floor = at(item.min_stock, t)
        short = item.demand[t] + (floor - stock)
        flow += fabs(item.demand[t])
        slack = residue(flow + floor)
        # With no stock to take off it, a given demand is real however small beside the earlier ones.
        if (lot == 0) & (stock == floor) & ((short == 0) | (short > only_if(item.is_derived, slack))):
            required[t] = short  # the usual case, in one branch whether or not there is demand
        elif short <= slack:
            required[t] = 0
            stock -= item.demand[t]
        elif lot == 0:
            required[t] = short
            stock = floor
        else:
            required[t] = max(round_up(short, item.lot_multiple, slack), lot)
            stock += required[t] - item.demand[t]


cdef bint keeps_max_stock(const Item* item, const double* production) noexcept nogil:
    cdef double stock = item.initial_stock, flow = opening_flow(item)
    cdef Py_ssize_t t
    if is_always(item.max_stock, item.periods, INFINITY):
        return True
    for t in range(item.periods):
        stock += production[t] - item.demand[t]
        flow += production[t] + fabs(item.demand[t])
        if stock > at(item.max_stock, t) + residue(flow):
            return False
    return True


cdef bint avoids_closed_periods(const Item* item, const double* production) noexcept nogil:
    cdef Py_ssize_t t
    if item.setup.step == 0 and item.setup.first[0] < INFINITY:
        return True
    for t in range(item.periods):
        if at(item.setup, t) == INFINITY and production[t] > 0:
            return False
    return True


cdef void find_lowest_levels(const Item* item, Workspace* work, bint may_backlog) noexcept nogil:
    """Fills work.need, .slack and .lowest, which never falls and is not yet rounded to the lot multiple."""
    cdef Sum total = Sum(-item.initial_stock, 0)
    cdef double flow = opening_flow(item), lowest = 0, wanted
    cdef Py_ssize_t t
    for t in range(item.periods):
        work.need[t] = add(&total, item.demand[t])
        flow += fabs(item.demand[t])
        if not may_backlog or at(item.backlog, t) == INFINITY:
            wanted = work.need[t] + at(item.min_stock, t)
        else:
            wanted = work.need[t] if t == item.periods - 1 and not item.keeps_backlog else 0
        work.slack[t] = residue(flow + max(wanted, lowest))
        if wanted > lowest + work.slack[t]:
            lowest = wanted
        work.lowest[t] = lowest


cdef bint find_highest_levels(const Item* item, Workspace* work, double total) noexcept nogil:
    """Fills work.highest, which never falls and ends at `total` at most. False where it is below .lowest."""
    cdef double highest = total, lowest, slack = work.slack[item.periods - 1]
    cdef Py_ssize_t t
    for t in range(item.periods - 1, -1, -1):
        highest = min(highest, work.need[t] + at(item.max_stock, t))
        highest = round_down(highest, grid_of(item), slack + residue(fabs(highest)))
        lowest = round_up(work.lowest[t], grid_of(item), work.slack[t])
        if highest < lowest - slack:
            return False
        work.highest[t] = max(highest, lowest)
    return True


cdef inline double greatest_total(const Item* item, const Workspace* work) noexcept nogil:
    """The most that an optimal plan needs to produce, once the lowest levels are known."""
    cdef double useful = work.lowest[item.periods - 1]
    cdef Py_ssize_t t
    if item.surplus < INFINITY:
        return max(useful, work.need[item.periods - 1] * item.keeps_backlog) + item.surplus
    # The last order of a plan that goes a whole lot, or the last break, beyond every need can shrink or go.
    for t in range(item.periods):
        useful = max(useful, work.need[t])
    return useful + least_for_breaks(item, item.break_count)


cdef bint find_levels(const Item* item, Workspace* work) noexcept nogil:
    """All the limits that an exact kernel works within, as whole lot multiples. False if they conflict."""
    cdef Py_ssize_t t
    find_lowest_levels(item, work, True)
    if not find_highest_levels(item, work, greatest_total(item, work)):
        return False
    if grid_of(item) > 0:
        for t in range(item.periods):
            work.lowest[t] = round_up(work.lowest[t], item.lot_multiple, work.slack[t])
    return True
