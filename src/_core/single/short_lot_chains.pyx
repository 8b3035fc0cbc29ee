"""Backlog or start-up costs, but not both, in O(T) while lots and waits stay short.

This is the recursion of lot_chains.pyx with windows in place of envelopes, as in window.h: every lot and
every wait that can still win is carried along, a stride at a time, with no branch that depends on the data.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from lotwise._core.common.branchless cimport either
from lotwise._core.common.buffer cimport reserve
from lotwise._core.single.envelope cimport NO_LINE
from lotwise._core.single.item cimport SOLVED, TOO_LARGE, Item, Outcome, Series, at, is_always
from lotwise._core.single.lot_chains cimport ANY, WARM, Link, find_least_prices, solve_chain, trace_chain
from lotwise._core.single.window cimport (
    RING, STRETCH, STRIDE, WIDEST, Stride, carry, deduct, oldest_unbeaten, slot,
)
from lotwise._core.single.workspace cimport RAN_ENVELOPE, RAN_WINDOW, Workspace, is_stopped


cdef struct Window:
    # By the period in which a lot is made:
    double cost[RING]
    double rate[RING]
    double idle[RING]  # the cost of having stayed set up since
    # By the period in which a backlog begins:
    double waited[RING]  # the cost so far
    double owed[RING]


cdef struct Rivals:
    # For each period of a stride, the cheapest way so far into an order: a wait, or an idle machine's lot.
    double least[STRIDE]
    Py_ssize_t winner[STRIDE]


cdef struct Rates:
    double setup[STRIDE]
    double unit[STRIDE]
    double extra[STRIDE]  # the backlog cost or the start-up cost


cdef Outcome solve_fastest_chain(const Item* item, const double* demand, Workspace* work,
                                 double* production) noexcept nogil:
    """As `solve_chain`, which takes over where the windows do not apply or grow too wide."""
    cdef bint is_solved = False
    if not reserve(&work.scratch, (item.periods + STRIDE) * sizeof(Link)):
        return TOO_LARGE
    cdef Link* links = <Link*>work.scratch.data
    if is_always(item.backlog, item.periods, INFINITY):
        is_solved = _link_with_startups(item, demand, work, links)
    elif is_always(item.startup, item.periods, 0) and _may_always_backlog(item):
        find_least_prices(item, production)
        is_solved = _link_with_backlog(item, demand, production, work, links)
    work.kernel = RAN_WINDOW if is_solved else RAN_ENVELOPE
    if not is_solved:
        return solve_chain(item, demand, work, production)
    trace_chain(item.periods, demand, links, production)
    return SOLVED


cdef inline bint _link_with_backlog(const Item* item, const double* demand, const double* least_price,
                                    Workspace* work, Link* links) noexcept nogil:
    """False if it gives up or finds no plan."""
    cdef Window window
    cdef Stride lots
    cdef Rivals waits
    cdef Rates rates
    cdef Py_ssize_t j, oldest = 0, longest_wait = 0, now = 0
    lots.best, lots.begun = 0, False
    while True:
        _begin_stride(item, demand, item.backlog, now, &lots, &waits, &rates)
        for j in range(longest_wait, now):
            _carry_wait(&window, &lots, &waits, &rates, 0, j)
        for j in range(oldest, now):
            carry(&lots, 0, j, &window.cost[slot(j)], &window.rate[slot(j)])
        _order_after_wait(&window, &lots, &waits, &rates, 0, now, links)
        _order_after_wait(&window, &lots, &waits, &rates, 1, now + 1, links)
        _order_after_wait(&window, &lots, &waits, &rates, 2, now + 2, links)
        _order_after_wait(&window, &lots, &waits, &rates, 3, now + 3, links)
        now += STRIDE
        if now >= item.periods:
            return lots.best < INFINITY

        oldest = oldest_unbeaten(window.cost, window.rate, oldest, lots.winner[STRIDE - 1], now)
        longest_wait = _longest_unbeaten_wait(
            &window, longest_wait, waits.winner[STRIDE - 1], now, lots.best, least_price[now]
        )
        if oldest < 0 or now - longest_wait > WIDEST:
            return False
        if now % STRETCH == 0:
            if is_stopped(work) or lots.best == INFINITY:
                return False
            deduct(window.cost, oldest, now, lots.best)
            deduct(window.waited, longest_wait, now, lots.best)
            lots.best = 0


cdef inline void _carry_wait(Window* window, const Stride* lots, Rivals* waits, const Rates* rates,
                             Py_ssize_t since, Py_ssize_t wait) noexcept nogil:
    """Offers a backlog to each order from period `since` of the stride to its end."""
    cdef double waited = window.waited[slot(wait)], owed = window.owed[slot(wait)]
    cdef Py_ssize_t k
    for k in range(since, STRIDE):
        _offer(waits, k, wait, waited + rates.unit[k] * owed)
        owed += lots.demand[k]
        waited += rates.extra[k] * owed
    window.waited[slot(wait)], window.owed[slot(wait)] = waited, owed


cdef inline void _order_after_wait(Window* window, Stride* lots, Rivals* waits, const Rates* rates,
                                   Py_ssize_t k, Py_ssize_t period, Link* links) noexcept nogil:
    window.waited[slot(period)], window.owed[slot(period)] = lots.best, 0
    _carry_wait(window, lots, waits, rates, k, period)
    links[period].serves_from, links[period].follows = <int32_t>waits.winner[k], ANY
    links[period].order[ANY] = _open_lot(window, lots, rates, k, period, waits.least[k])


cdef inline Py_ssize_t _longest_unbeaten_wait(const Window* window, Py_ssize_t wait, Py_ssize_t lead,
                                              Py_ssize_t now, double settled, double price) noexcept nogil:
    """A wait that loses to a shorter one at the least price that can still clear it loses at every price."""
    cdef double least = window.waited[slot(lead)] + price * window.owed[slot(lead)]
    lead = either(settled <= least, now, lead)
    least = min(least, settled)
    while wait < lead and window.waited[slot(wait)] + price * window.owed[slot(wait)] >= least:
        wait += 1
    return wait


cdef inline bint _link_with_startups(const Item* item, const double* demand, Workspace* work,
                                     Link* links) noexcept nogil:
    """False if it gives up or finds no plan. A lot that a later one beats has also been idle for longer."""
    cdef Window window
    cdef Stride lots
    cdef Rivals warm
    cdef Rates rates
    cdef double cold = INFINITY  # the least cost of a start-up so far, and of staying set up since
    cdef Py_ssize_t j, oldest = 0, now = 0
    lots.best, lots.begun = 0, False
    while True:
        _begin_stride(item, demand, item.startup, now, &lots, &warm, &rates)
        for j in range(oldest, now):
            _carry_idle(&window, &lots, &warm, &rates, 0, j, window.cost[slot(j)], window.rate[slot(j)])
            carry(&lots, 0, j, &window.cost[slot(j)], &window.rate[slot(j)])
        _order_when_ready(&window, &lots, &warm, &rates, 0, now, &cold, links)
        _order_when_ready(&window, &lots, &warm, &rates, 1, now + 1, &cold, links)
        _order_when_ready(&window, &lots, &warm, &rates, 2, now + 2, &cold, links)
        _order_when_ready(&window, &lots, &warm, &rates, 3, now + 3, &cold, links)
        now += STRIDE
        if now >= item.periods:
            return lots.best < INFINITY

        oldest = oldest_unbeaten(window.cost, window.rate, oldest, lots.winner[STRIDE - 1], now)
        if oldest < 0:
            return False
        if now % STRETCH == 0:
            if is_stopped(work) or lots.best == INFINITY:
                return False
            deduct(window.cost, oldest, now, lots.best)
            lots.best = 0


cdef inline void _carry_idle(Window* window, const Stride* lots, Rivals* warm, const Rates* rates,
                             Py_ssize_t since, Py_ssize_t lot, double cost, double rate) noexcept nogil:
    """Offers a lot, with the machine still set up, to each order from period `since` of the stride on."""
    cdef double idle = window.idle[slot(lot)]
    cdef Py_ssize_t k
    for k in range(since, STRIDE):
        _offer(warm, k, lot, cost + idle)
        cost += rate * lots.demand[k]
        rate += lots.holding[k]
        idle += rates.setup[k]
    window.idle[slot(lot)] = idle


cdef inline void _order_when_ready(Window* window, Stride* lots, Rivals* warm, const Rates* rates,
                                   Py_ssize_t k, Py_ssize_t period, double* cold, Link* links) noexcept nogil:
    cold[0] = min(cold[0], rates.extra[k])
    cdef double entry = min(warm.least[k], lots.best + cold[0])
    cold[0] += rates.setup[k]
    links[period].serves_from, links[period].follows = <int32_t>period, WARM * (warm.least[k] == entry)
    links[max(period - 1, 0)].order[WARM] = <int32_t>warm.winner[k]
    links[period].order[ANY] = _open_lot(window, lots, rates, k, period, entry)
    window.idle[slot(period)] = 0
    cdef double cost = entry + rates.setup[k] + rates.unit[k] * lots.demand[k]
    _carry_idle(window, lots, warm, rates, k + 1, period, cost, rates.unit[k] + lots.holding[k])


cdef inline void _begin_stride(const Item* item, const double* demand, Series extra, Py_ssize_t now,
                               Stride* lots, Rivals* rivals, Rates* rates) noexcept nogil:
    cdef Py_ssize_t k, t
    for k in range(STRIDE):
        t = min(now + k, item.periods - 1)  # what is computed beyond the last period is not used
        lots.demand[k], lots.holding[k] = demand[t], at(item.holding, t)
        rates.setup[k], rates.unit[k], rates.extra[k] = at(item.setup, t), at(item.unit, t), at(extra, t)
        lots.least[k] = rivals.least[k] = INFINITY
        lots.winner[k] = rivals.winner[k] = now


cdef inline void _offer(Rivals* rivals, Py_ssize_t k, Py_ssize_t rival, double cost) noexcept nogil:
    rivals.winner[k] = either(rivals.least[k] < cost, rivals.winner[k], rival)
    rivals.least[k] = rivals.least[k] if rivals.least[k] < cost else cost


cdef inline int32_t _open_lot(Window* window, Stride* lots, const Rates* rates, Py_ssize_t k,
                              Py_ssize_t period, double entry) noexcept nogil:
    """Adds the lot made in `period`, the stride's k-th, and returns the last order of the best plan."""
    window.cost[slot(period)], window.rate[slot(period)] = entry + rates.setup[k], rates.unit[k]
    carry(lots, k, period, &window.cost[slot(period)], &window.rate[slot(period)])
    lots.begun |= lots.demand[k] > 0
    lots.best = lots.least[k] if lots.begun else 0
    return <int32_t>either(lots.begun, lots.winner[k], NO_LINE)


cdef inline bint _may_always_backlog(const Item* item) noexcept nogil:
    cdef Py_ssize_t t
    for t in range(item.periods if item.backlog.step else 1):
        if at(item.backlog, t) == INFINITY:
            return False
    return True
