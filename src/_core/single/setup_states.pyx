"""Setups that are fixed, or have a negative cost."""

from libc.math cimport INFINITY

from lotwise._core.single.item cimport Item, Series, at
from lotwise._core.single.problem cimport Rows


cdef bint restate_setups(Item* item, Series fixed, Rows* rows) noexcept nogil:
    """Non-negative setup and start-up costs under which every production costs the same, but for a constant.

    A machine that is set up stays so through a period whose cost is negative. So that gain can go to the
    period before, and to the start-up that is needed otherwise. If it pays for the start-up too, or the setup
    is forced on, the period is free, and being set up before it saves the start-up. False if a closed period
    is forced on.
    """
    cdef double setup, startup, gain = 0
    cdef Py_ssize_t t
    charge_further_orders(item, rows)
    for t in range(item.periods - 1, -1, -1):
        setup, startup = at(item.setup, t) - gain, at(item.startup, t)
        if at(fixed, t) == 1 and setup == INFINITY:
            return False
        if at(fixed, t) >= 0:
            setup = -INFINITY if at(fixed, t) else INFINITY
        gain = min(max(-setup, 0.0), startup)
        rows.setup[t], rows.restated_startup[t] = max(setup, 0.0), startup - gain
    item.setup, item.startup = Series(rows.setup, 1), Series(rows.restated_startup, 1)
    return True


cdef void charge_further_orders(Item* item, Rows* rows) noexcept nogil:
    """A negative cost is earned once a period, however many orders a maximum lot makes of its quantity."""
    cdef Py_ssize_t t
    if item.max_lot < INFINITY:
        for t in range(item.periods):
            rows.further_setup[t] = max(at(item.setup, t), 0.0)
        item.further_setup = Series(rows.further_setup, 1)


cdef void choose_setups(const Item* item, Series fixed, const double* production,
                        unsigned char* setups) noexcept nogil:
    """The cheapest states that allow the production. A tie leaves the machine off.

    The way forward notes whether the period before is set up: in bit 0 if this one is not, and else in bit 1.
    """
    cdef double cold = 0, warm = INFINITY, started, least
    cdef bint is_needed, is_set_up
    cdef Py_ssize_t t
    for t in range(item.periods):
        is_needed, started = production[t] > 0 or at(fixed, t) == 1, cold + at(item.startup, t)
        setups[t] = (warm < cold) + 2 * (warm < started)
        cold, warm = min(cold, warm), min(started, warm) + at(item.setup, t)
        if is_needed:
            cold, warm = INFINITY, 0
        elif at(fixed, t) == 0:
            cold, warm = 0, INFINITY
        else:
            least = min(cold, warm)
            cold, warm = cold - least, warm - least
    is_set_up = warm < cold
    for t in range(item.periods - 1, -1, -1):
        setups[t], is_set_up = is_set_up, setups[t] >> is_set_up & 1
