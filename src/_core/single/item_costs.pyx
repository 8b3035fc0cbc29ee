"""What a plan costs. Every solver and rule reports through this."""

from libc.math cimport INFINITY, fabs

from lotwise._core.common.branchless cimport only_if
from lotwise._core.single.item cimport Costs, Item, at, is_always
from lotwise._core.single.lot_terms cimport has_lot_terms, price_lot_terms
from lotwise._core.single.quantities cimport opening_flow, residue
from lotwise._core.single.workspace cimport Workspace


cdef void price_item(const Item* item, const double* production, Workspace* work, double* stock,
                     unsigned char* setups, Costs* costs) noexcept nogil:
    """Fills the closing stocks, the cheapest set-up states and the costs of any production, in O(T).

    Limits are not checked. Production in a closed period costs inf; a shortage that is not allowed, nothing.
    """
    cdef double setup = 0
    cdef Py_ssize_t t
    price_quantities(item, production, stock, costs)
    if is_always(item.startup, item.periods, 0):
        for t in range(item.periods):
            setups[t] = production[t] > 0
            setup += only_if(production[t] > 0, at(item.setup, t))
        costs.setup, costs.startup = setup, 0
    else:
        _choose_setups(item, production, setups)
        price_setups(item, setups, costs)
    if has_lot_terms(item):
        price_lot_terms(item, production, costs)


cdef void price_quantities(const Item* item, const double* production, double* stock,
                           Costs* costs) noexcept nogil:
    """The stocks, with float residue snapped to 0, and the unit, holding and backlog costs."""
    cdef double balance = item.initial_stock, flow = opening_flow(item), closing
    cdef double unit = 0, holding = 0, backlog = 0
    cdef Py_ssize_t t
    for t in range(item.periods):
        balance += production[t] - item.demand[t]
        flow += fabs(production[t]) + fabs(item.demand[t])
        closing = only_if(fabs(balance) > residue(flow), balance)
        stock[t] = closing
        unit += at(item.unit, t) * production[t]
        holding += at(item.holding, t) * only_if(closing > 0, closing)
        if at(item.backlog, t) < INFINITY:
            backlog -= at(item.backlog, t) * only_if(closing < 0, closing)
    costs.unit, costs.holding, costs.backlog = unit, holding, backlog


cdef void price_setups(const Item* item, const unsigned char* setups, Costs* costs) noexcept nogil:
    cdef double setup = 0, startup = 0
    cdef Py_ssize_t t
    cdef unsigned char before = 0
    for t in range(item.periods):
        setup += only_if(setups[t], at(item.setup, t))
        startup += only_if(setups[t] > before, at(item.startup, t))
        before = setups[t]
    costs.setup, costs.startup = setup, startup


cdef inline void _choose_setups(const Item* item, const double* production,
                                unsigned char* setups) noexcept nogil:
    """Between two orders the machine stays set up throughout, or goes cold and starts once more.

    `warm` is the least cost since the last order of being set up in the period before t. The way forward
    notes where a start-up is no dearer than that; the way back stays set up from each order to such a note.
    """
    cdef double warm = INFINITY
    cdef Py_ssize_t t
    cdef bint is_set_up, is_needed = False
    for t in range(item.periods):
        setups[t] = at(item.startup, t) <= warm
        warm = only_if(production[t] <= 0, min(warm, at(item.startup, t)) + at(item.setup, t))
    for t in range(item.periods - 1, -1, -1):
        is_set_up = is_needed | (production[t] > 0)
        is_needed = is_set_up & (setups[t] == 0)
        setups[t] = is_set_up
