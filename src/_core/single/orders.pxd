# Candidate plans as chains of orders, which share their beginnings.

from libc.string cimport memset

from lotwise._core.common.buffer cimport grow
from lotwise._core.single.item cimport Item
from lotwise._core.single.quantities cimport grid_of, least_lot, residue, round_nearest
from lotwise._core.single.workspace cimport Workspace


cdef struct Order:
    Py_ssize_t period  # ~period for sales lost then
    Py_ssize_t previous  # -1 for none
    double start  # the level it adds to; if negative, minus the order's exact quantity, whatever the level


cdef inline bint reserve_orders(Workspace* work, Py_ssize_t more) noexcept nogil:
    return grow(&work.orders, (work.order_count + more) * sizeof(Order))


cdef inline Py_ssize_t note_order(Workspace* work, Order order) noexcept nogil:
    (<Order*>work.orders.data)[work.order_count] = order
    work.order_count += 1
    return work.order_count - 1


cdef inline void trace_orders(const Item* item, const Workspace* work, Py_ssize_t last, double level,
                              double* production) noexcept nogil:
    """Writes the plan that reaches `level` with the order `last`. Orders of one period add up."""
    cdef double start, multiple = grid_of(item), lot = 0 if item.is_off_grid else least_lot(item)
    cdef Order order
    memset(production, 0, item.periods * sizeof(double))
    if item.lost_sale.first != NULL:
        memset(work.lost_sales, 0, item.periods * sizeof(double))
    level = round_nearest(level, multiple)
    while last >= 0:
        order = (<Order*>work.orders.data)[last]
        start = round_nearest(level + order.start if order.start < 0 else order.start, multiple)
        if order.period < 0:
            if level - start > work.slack[~order.period] + residue(level):
                work.lost_sales[~order.period] += round_nearest(level - start, multiple)
        elif level - start > lot + work.slack[order.period] + residue(level):
            production[order.period] += round_nearest(level - start, multiple)
        elif level - start > lot / 2:
            production[order.period] += lot
        level, last = start, order.previous
