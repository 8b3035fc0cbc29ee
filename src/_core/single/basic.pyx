"""The basic problem for one item: setup, unit and holding costs, no backlog, no limits.

Some optimal plan orders only when stock is out, so a plan is a chain of lots. Each recursion here
fills start[t], the period in which the last lot of the best plan for periods 0..t starts: the latest
such period on a tie, and t itself (an empty lot) where t has no demand.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from lotwise._core.common.branchless cimport either, only_if
from lotwise._core.single.envelope cimport (
    Envelope, Line, Lowest, add_line, advance, clear_envelope, lift, lowest_onward, tilt,
)
from lotwise._core.single.item cimport INFEASIBLE, SOLVED, Outcome, Series, at
from lotwise._core.single.window cimport RING, STRETCH, STRIDE, Stride, carry, deduct, oldest_unbeaten, slot


cdef Outcome solve_basic(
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


cdef inline bint fastest_starts(const Basic* item, Line* lines, int32_t* start) noexcept nogil:
    """Whether there is a plan."""
    return window_starts(item, start) or envelope_starts(item, lines, start)


cdef bint envelope_starts(const Basic* item, Line* lines, int32_t* start) noexcept nogil:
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


cdef bint window_starts(const Basic* item, int32_t* start) noexcept nogil:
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
