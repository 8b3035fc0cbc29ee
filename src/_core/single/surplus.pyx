"""With lot limits the closing stock is free, and negative prices can make a surplus pay."""

from libc.math cimport INFINITY, fabs

from lotwise._core.single.item cimport Item, at
from lotwise._core.single.lot_terms cimport (
    capacity_in, droppable, further_setup, least_for_breaks, unit_price,
)
from lotwise._core.single.netting cimport find_lowest_levels
from lotwise._core.single.quantities cimport residue
from lotwise._core.single.workspace cimport Workspace


cdef bint bound_surplus(Item* item, Workspace* work) noexcept nogil:
    """Makes an endless `surplus` finite if it could pay. False if it pays without end.

    Only a period in which an unused unit pays need lift the level more than a lot above all need. It can do
    so by its capacity, as far as the maximum stocks from there on allow; and by one lot, if a further setup
    costs more.
    """
    cdef double held = 0, size = 0, room = INFINITY, price
    cdef double* lift = work.highest
    cdef bint pays = False
    cdef Py_ssize_t t, last = item.periods - 1
    if item.surplus < INFINITY:
        return True
    if not (item.unit.step or item.holding.step or at(item.holding, 0) < 0):
        if unit_price(item, 0, item.break_count) >= 0:
            return True
    cdef double top = least_for_breaks(item, item.break_count)
    for t in range(last, -1, -1):
        held, size = held + at(item.holding, t), size + fabs(at(item.holding, t))
        price, lift[t] = unit_price(item, t, item.break_count) + held + residue(size), 0
        if price < 0 and at(item.setup, t) < INFINITY:
            lift[t] = capacity_in(item, t)
            if further_setup(item, t) + price * item.max_lot >= 0:
                lift[t] = min(lift[t], top + item.max_lot)
        if held < 0 and droppable(item, t) > 0 and at(item.lost_sale, t) + held < 0:
            lift[t] += item.sales[t]
        pays |= lift[t] > 0
    if not pays:
        return True

    find_lowest_levels(item, work, True)
    cdef double useful = max(work.lowest[last], work.need[last]), level = useful + top
    for t in range(last, -1, -1):
        work.lowest[t] = room = min(room, work.need[t] + at(item.max_stock, t))
    for t in range(item.periods):
        level = max(level, min(level + lift[t], work.lowest[t]))
    item.surplus = level - useful
    return level < INFINITY
