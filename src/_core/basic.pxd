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
    double only_if(bint condition, double value)


cdef struct Basic:
    Py_ssize_t periods
    const double* demand
    Series setup
    Series unit
    Series holding
    StopFlag* stop  # once another thread sets it, a recursion returns False soon; may be NULL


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
        first = start[t] if t < first else first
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
    cdef double demand[STRIDE]
    cdef double holding[STRIDE]
    cdef double least[STRIDE]
    cdef Py_ssize_t winner[STRIDE]
    cdef double best = 0, lot_cost, lot_rate
    cdef Py_ssize_t j, k, lead, t, oldest = 0, now = 0, last = item.periods - 1
    while True:
        for k in range(STRIDE):
            t = min(now + k, last)  # what is computed beyond the last period is not used
            demand[k], holding[k] = item.demand[t], at(item.holding, t)
            least[k], winner[k] = INFINITY, now
        for j in range(oldest, now):
            lot_cost, lot_rate = cost[j & (RING - 1)], rate[j & (RING - 1)]
            for k in range(STRIDE):
                lot_cost += lot_rate * demand[k]
                lot_rate += holding[k]
                winner[k] = winner[k] if least[k] < lot_cost else j
                least[k] = least[k] if least[k] < lot_cost else lot_cost
            cost[j & (RING - 1)], rate[j & (RING - 1)] = lot_cost, lot_rate
        for j in range(STRIDE):
            t = min(now + j, last)
            lot_cost, lot_rate = best + at(item.setup, t), at(item.unit, t)
            for k in range(j, STRIDE):
                lot_cost += lot_rate * demand[k]
                lot_rate += holding[k]
                winner[k] = winner[k] if least[k] < lot_cost else now + j
                least[k] = least[k] if least[k] < lot_cost else lot_cost
            cost[(now + j) & (RING - 1)], rate[(now + j) & (RING - 1)] = lot_cost, lot_rate
            best = least[j] if demand[j] > 0 else best
            start[now + j] = <int32_t> (winner[j] if demand[j] > 0 else now + j)
        now += STRIDE
        if now > last:
            return best < INFINITY

        lead = winner[STRIDE - 1]
        while oldest < lead and (
            rate[oldest & (RING - 1)] >= rate[lead & (RING - 1)] or cost[oldest & (RING - 1)] == INFINITY
        ):
            oldest += 1
        if now - oldest > WIDEST:
            return False
        if now % STRETCH == 0:
            if stopped(item) or best == INFINITY:
                return False
            for j in range(oldest, now):
                cost[j & (RING - 1)] -= best
            best = 0
