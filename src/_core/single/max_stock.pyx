"""A maximum stock, in O(T²). No backlog, start-up cost or minimum lot.

Between two orders of some optimal plan, stock touches one of its limits. So cumulative production only
takes the 2T + 1 values that are 0 or some period's lowest or highest level, and a period is one pass
over those of them that its limits allow.
"""

from libc.math cimport INFINITY

from lotwise._core.common.buffer cimport reserve
from lotwise._core.single.item cimport INFEASIBLE, SOLVED, TOO_LARGE, Item, Outcome, at
from lotwise._core.single.netting cimport find_levels
from lotwise._core.single.orders cimport Order, note_order, reserve_orders, trace_orders
from lotwise._core.single.workspace cimport Workspace, is_stopped


cdef struct State:
    double level
    double cost  # the least so far among plans that have produced `level`
    Py_ssize_t order  # the last order of such a plan


cdef Outcome solve_max_stock(const Item* item, Workspace* work, double* production) noexcept nogil:
    cdef Py_ssize_t t, j, best, count, first = 0, end = 1  # the states in [first, end) are allowed
    if not find_levels(item, work):
        return INFEASIBLE
    if not reserve(&work.scratch, (2 * item.periods + 1) * sizeof(State)):
        return TOO_LARGE
    cdef State* states = <State*>work.scratch.data
    count = _list_states(item.periods, work, states)
    work.order_count = 0
    for t in range(item.periods):
        while end < count and states[end].level <= work.highest[t]:
            end += 1
        if is_stopped(work) or not reserve_orders(work, end - first):
            return TOO_LARGE
        if at(item.setup, t) < INFINITY:
            _order(item, work, t, states + first, end - first)
        while states[first].level < work.lowest[t] - work.slack[t]:
            first += 1
        for j in range(first, end):
            states[j].cost += at(item.holding, t) * (states[j].level - work.need[t])
    best = first
    for j in range(first, end):
        best = j if states[j].cost < states[best].cost else best
    if states[best].cost == INFINITY:
        return INFEASIBLE
    trace_orders(item, work, states[best].order, states[best].level, production)
    return SOLVED


cdef inline Py_ssize_t _list_states(Py_ssize_t periods, const Workspace* work, State* states) noexcept nogil:
    """Merges the lowest and the highest levels, which are both sorted."""
    cdef Py_ssize_t low = 0, high = 0, count = 1
    cdef double level
    states[0] = State(0, 0, -1)
    while high < periods:
        if low < periods and work.lowest[low] <= work.highest[high]:
            level = work.lowest[low]
            low += 1
        else:
            level = work.highest[high]
            high += 1
        if level > states[count - 1].level:
            states[count] = State(level, INFINITY, -1)
            count += 1
    return count


cdef inline void _order(const Item* item, Workspace* work, Py_ssize_t t, State* states,
                        Py_ssize_t count) noexcept nogil:
    """Offers each state an order from the best state below it, which is a running minimum."""
    cdef double setup = at(item.setup, t), unit = at(item.unit, t), cost
    cdef State source = states[0]
    cdef Py_ssize_t j, order = -1
    for j in range(1, count):
        cost = source.cost + unit * (states[j].level - source.level)
        if states[j].cost < cost:
            source, order = states[j], -1
        elif cost + setup <= states[j].cost:
            if order < 0:
                order = note_order(work, Order(t, source.order, source.level))
            states[j].cost, states[j].order = cost + setup, order
