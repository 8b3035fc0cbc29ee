# The basic problem for one item: setup, unit and holding costs, no backlog, no limits.
#
# Some optimal plan orders only when stock is out, so a plan is a chain of lots. Each recursion here
# fills start[t], the period in which the last lot of the best plan for periods 0..t starts: the latest
# such period on a tie, and t itself (an empty lot) where t has no demand.

from envelope cimport Envelope, Line, Lowest, add_line, advance, clear_envelope, lift, lowest_onward, tilt
from item cimport INFEASIBLE, SOLVED, Outcome, Series, at
from libc.math cimport INFINITY
from libc.stdint cimport int32_t


cdef extern from "window.h" nogil:
    enum:
        STRIDE
        WIDEST
        RING
        STRETCH
    const double LARGEST
    ctypedef int StopFlag
    Py_ssize_t either(bint condition, Py_ssize_t yes, Py_ssize_t no)
    double only_if(bint condition, double value)


cdef struct Basic:
    Py_ssize_t periods
    const double* demand
    Series setup
    Series unit
    Series holding
    StopFlag* stop  # once another thread sets it, a recursion returns False soon; may be NULL


cdef struct Stride:
    # A few periods' inputs, and for each the cheapest last lot so far.
    double demand[STRIDE]
    double holding[STRIDE]
    double least[STRIDE]
    Py_ssize_t winner[STRIDE]
    double best  # the least cost of all periods decided so far
    bint begun  # whether any of them had demand


cdef inline size_t basic_scratch_bytes(Py_ssize_t periods) noexcept nogil:
    return periods * sizeof(Line) + (periods + STRIDE) * sizeof(int32_t)


cdef inline Outcome solve_basic(
    Py_ssize_t periods, const double* demand, Series setup, Series unit, Series holding,
    void* scratch, double* production,
) noexcept nogil:
    """Writes an optimal plan for non-negative demand. O(T log T), and O(T) while lots are short.

    `scratch` has `basic_scratch_bytes(periods)` bytes, aligned for doubles. `production` may be `demand`.
    Demand before the first open period is INFEASIBLE, and leaves `production` as it was.
    """
    cdef Basic item = Basic(periods, demand, setup, unit, holding, NULL)
    cdef int32_t* start = starts_in(scratch, periods)
    if periods and not fastest_starts(&item, <Line*> scratch, start):
        return INFEASIBLE
    cdef Py_ssize_t t, first = periods
    cdef double lot = 0
    for t in range(periods - 1, -1, -1):
        first = either(t < first, start[t], first)
        lot += demand[t]
        production[t] = only_if(t == first, lot)
        lot = only_if(t != first, lot)
    return SOLVED


cdef inline int32_t* starts_in(void* scratch, Py_ssize_t periods) noexcept nogil:
    return <int32_t*> (<Line*> scratch + periods)


cdef inline bint stopped(const Basic* item) noexcept nogil:
    return item.stop != NULL and item.stop[0]


cdef inline bint fastest_starts(const Basic* item, Line* lines, int32_t* start) noexcept nogil:
    """Whether there is a plan."""
    return window_starts(item, start) or envelope_starts(item, lines, start)


cdef inline bint envelope_starts(const Basic* item, Line* lines, int32_t* start) noexcept nogil:
    """Whether there is a plan. Each period adds a line: the cost of making x more in a lot started there."""
    cdef Envelope lots
    cdef Lowest best
    cdef Py_ssize_t t
    clear_envelope(&lots, lines)
    for t in range(item.periods):
        add_line(&lots, at(item.setup, t), at(item.unit, t), <int32_t> t)
        start[t] = <int32_t> t
        if item.demand[t] > 0:
            advance(&lots, item.demand[t])
            best = lowest_onward(&lots, 0)
            if best.label < 0 or stopped(item):
                return False
            start[t] = best.label
            lift(&lots, -best.value)
        tilt(&lots, at(item.holding, t))
    return True


cdef inline bint window_starts(const Basic* item, int32_t* start) noexcept nogil:
    """Wagner-Whitin over the lots that can still win; see window.h. False if it gives up or finds no plan."""
    cdef double cost[RING]
    cdef double rate[RING]
    cdef Stride stride
    cdef Py_ssize_t j, k, t, oldest = 0, now = 0, last = item.periods - 1
    stride.best, stride.begun = 0, False
    while True:
        for k in range(STRIDE):
            t = min(now + k, last)  # what is computed beyond the last period is not used
            stride.demand[k], stride.holding[k] = item.demand[t], at(item.holding, t)
            stride.least[k], stride.winner[k] = INFINITY, now
        for j in range(oldest, now):
            carry(&stride, 0, j, &cost[slot(j)], &rate[slot(j)])
        # Written out, since compilers leave this loop rolled and the stride then stays out of registers.
        start[now] = _open_lot(&stride, 0, now, item, cost, rate)
        start[now + 1] = _open_lot(&stride, 1, now + 1, item, cost, rate)
        start[now + 2] = _open_lot(&stride, 2, now + 2, item, cost, rate)
        start[now + 3] = _open_lot(&stride, 3, now + 3, item, cost, rate)
        now += STRIDE
        if now > last:
            return stride.best < INFINITY

        oldest = oldest_unbeaten(cost, rate, oldest, stride.winner[STRIDE - 1], now)
        if oldest < 0:
            return False
        if now % STRETCH == 0:
            if stopped(item) or stride.best == INFINITY:
                return False
            deduct(cost, oldest, now, stride.best)
            stride.best = 0


cdef inline void carry(
    Stride* stride, Py_ssize_t since, Py_ssize_t lot, double* cost, double* rate
) noexcept nogil:
    """Carries a lot from period `since` of the stride to its end."""
    cdef double lot_cost = cost[0], lot_rate = rate[0]
    cdef Py_ssize_t k
    for k in range(since, STRIDE):
        lot_cost += lot_rate * stride.demand[k]
        lot_rate += stride.holding[k]
        if since == 0:  # one choice in two spellings: `?:` is quicker, but becomes a branch in new lots
            stride.winner[k] = stride.winner[k] if stride.least[k] < lot_cost else lot
        else:
            stride.winner[k] = either(stride.least[k] < lot_cost, stride.winner[k], lot)
        stride.least[k] = stride.least[k] if stride.least[k] < lot_cost else lot_cost
    cost[0], rate[0] = lot_cost, lot_rate


cdef inline int32_t _open_lot(
    Stride* stride, Py_ssize_t k, Py_ssize_t period, const Basic* item, double* cost, double* rate
) noexcept nogil:
    """Adds the lot that starts in `period`, the stride's k-th, and returns that period's start."""
    cdef Py_ssize_t t = min(period, item.periods - 1), new = slot(period)
    cost[new], rate[new] = stride.best + at(item.setup, t), at(item.unit, t)
    carry(stride, k, period, &cost[new], &rate[new])
    # Once there has been demand, a period without any leaves the least cost as it was.
    stride.begun |= stride.demand[k] > 0
    stride.best = stride.least[k] if stride.begun else 0
    return <int32_t> either(stride.demand[k] > 0, stride.winner[k], period)


cdef inline void deduct(double* cost, Py_ssize_t oldest, Py_ssize_t now, double amount) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(oldest, now):
        cost[slot(j)] -= amount


cdef inline Py_ssize_t slot(Py_ssize_t period) noexcept nogil:
    return period & (RING - 1)


cdef inline Py_ssize_t oldest_unbeaten(
    const double* cost, const double* rate, Py_ssize_t oldest, Py_ssize_t lead, Py_ssize_t now
) noexcept nogil:
    """Where the window now begins, given its cheapest lot `lead`; -1 if that leaves it too wide."""
    while oldest < lead and (rate[slot(oldest)] >= rate[slot(lead)] or cost[slot(oldest)] == INFINITY):
        oldest += 1
    while now - oldest > WIDEST:
        if not _beaten(cost, rate, oldest, now):
            return -1
        oldest += 1
    return oldest


cdef inline bint _beaten(
    const double* cost, const double* rate, Py_ssize_t lot, Py_ssize_t now
) noexcept nogil:
    cdef Py_ssize_t later
    for later in range(lot + 1, now):
        if cost[slot(later)] <= cost[slot(lot)] and rate[slot(later)] <= rate[slot(lot)]:
            return True
    return cost[slot(lot)] == INFINITY
