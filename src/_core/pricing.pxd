# What a plan costs. Every solver and rule reports through this.

from libc.math cimport INFINITY, fabs

from item cimport Costs, Item, at, is_always
from quantities cimport residue
from workspace cimport Workspace


cdef inline void price_item(const Item* item, const double* production, Workspace* work, double* stock,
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
            setup += at(item.setup, t) if production[t] > 0 else 0
        costs.setup, costs.startup = setup, 0
    else:
        _choose_setups(item, production, setups)
        price_setups(item, setups, costs)


cdef inline void price_quantities(const Item* item, const double* production, double* stock,
                                  Costs* costs) noexcept nogil:
    """The stocks, with float residue snapped to 0, and the unit, holding and backlog costs."""
    cdef double balance = item.initial_stock, flow = fabs(item.initial_stock), closing
    cdef double unit = 0, holding = 0, backlog = 0
    cdef Py_ssize_t t
    for t in range(item.periods):
        balance += production[t] - item.demand[t]
        flow += fabs(production[t]) + fabs(item.demand[t])
        closing = balance if fabs(balance) > residue(flow) else 0
        stock[t] = closing
        unit += at(item.unit, t) * production[t]
        if closing >= 0:
            holding += at(item.holding, t) * closing
        elif at(item.backlog, t) < INFINITY:
            backlog -= at(item.backlog, t) * closing
    costs.unit, costs.holding, costs.backlog = unit, holding, backlog


cdef inline void price_setups(const Item* item, const unsigned char* setups, Costs* costs) noexcept nogil:
    cdef double setup = 0, startup = 0
    cdef Py_ssize_t t
    for t in range(item.periods):
        if setups[t]:
            setup += at(item.setup, t)
            if t == 0 or not setups[t - 1]:
                startup += at(item.startup, t)
    costs.setup, costs.startup = setup, startup


cdef inline void _choose_setups(const Item* item, const double* production,
                                unsigned char* setups) noexcept nogil:
    """Between two orders the machine stays set up throughout, or goes cold and starts once more.

    `warm` is the least cost since the last order of being set up in the period before t, and `since` is
    the first period of that run. A tie lets the machine go cold.
    """
    cdef double warm = INFINITY
    cdef Py_ssize_t t, idle, since = 0
    for t in range(item.periods):
        if at(item.startup, t) <= warm:
            warm, since = at(item.startup, t), t
        setups[t] = 0
        if production[t] > 0:
            for idle in range(since, t + 1):
                setups[idle] = 1
            warm, since = 0, t + 1
        else:
            warm += at(item.setup, t)
