"""Stages in a line with concave costs, and backlog at the last.

Some cheapest flow is a tree, and the network is planar, so every arc carries the demand of consecutive
periods, written [a, b). A plan is therefore `made`: stage j has made [0, made[j, t]) by the end of t.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from lotwise._core.common.thread_pool cimport share_out
from lotwise._core.lines.minplus cimport TILE_COLUMNS, TILE_ROWS, multiply_rows
from lotwise._core.lines.nested cimport Nested, fill_tables, mark_lots

import numpy as np


cdef enum:
    LONG_SOLVE = 512  # stages x periods; a smaller line is solved too soon to be worth a look for Ctrl-C
    WORTH_THREADS = 2_000_000  # sums in a step; fewer take less time than waking a thread on a busy machine


def span_quantities(const double[::1] demand):
    """[a, b]: the demand of [a, b), padded to whole tiles. Sums, since differences would lose small ones."""
    cdef Py_ssize_t a, b, periods = demand.shape[0]
    spans = np.zeros((periods + 1, (periods // TILE_COLUMNS + 1) * TILE_COLUMNS))
    cdef double[:, ::1] quantity = spans
    for a in range(periods):
        for b in range(a, periods):
            quantity[a, b + 1] = quantity[a, b] + demand[b]
    return spans


def first_dent(const double[::1] quantity, const double[::1] cost, double tolerance):
    """A position whose cost lies below a chord by over `tolerance`, or -1. Quantities increase. O(n).

    Chords of every scale are tried, since a gentle bend is lost in rounding between close neighbours.
    """
    cdef Py_ssize_t i, reach = 1
    cdef double before, after
    while 2 * reach < quantity.shape[0]:
        i = reach
        while i + reach < quantity.shape[0]:
            before, after = quantity[i] - quantity[i - reach], quantity[i + reach] - quantity[i]
            if (cost[i] + tolerance) * (before + after) < cost[i - reach] * after + cost[i + reach] * before:
                return i
            i += reach
        reach *= 4
    return -1


@cython.final
cdef class Cost:
    """A concave cost of the span [a, b), at the stage and period last selected. Nothing costs nothing.

    It is the least of some lines, (stages, periods, pieces), or `tabulate(stage, period)[level[a, b]]`.
    """

    cdef const double[:, ::1] quantity
    cdef const double[:, :, :] intercepts, rates
    cdef const int32_t[:, ::1] level
    cdef const double[::1] table
    cdef object tabulate
    cdef bint tabulated
    cdef Py_ssize_t stage, period

    def __init__(self, quantity, intercepts=None, rates=None, *, tabulate=None, level=None):
        self.quantity = quantity
        self.tabulated = tabulate is not None
        if self.tabulated:
            self.tabulate, self.level = tabulate, level
        else:
            self.intercepts, self.rates = intercepts, rates

    cdef int select(self, Py_ssize_t stage, Py_ssize_t period) except -1 nogil:
        self.stage, self.period = stage, period
        if self.tabulated:
            with gil:
                self.table = self.tabulate(stage, period)
        return 0

    cdef inline double at(self, Py_ssize_t a, Py_ssize_t b, double fixed) noexcept nogil:
        cdef double quantity = self.quantity[a, b], least = INFINITY
        cdef Py_ssize_t j = self.stage, t = self.period, piece
        if quantity == 0:
            return 0
        if self.tabulated:
            return fixed + self.table[self.level[a, b]]
        for piece in range(self.rates.shape[2]):
            least = min(least, self.intercepts[j, t, piece] + self.rates[j, t, piece] * quantity)
        return fixed + least

    cdef void add(
        self, double* out, const double* base, Py_ssize_t a, Py_ssize_t b, double fixed
    ) noexcept nogil:
        """out[i] = base[i] + at(a, b + i, fixed), to the end of the horizon."""
        cdef const double* quantity = &self.quantity[a, b]
        cdef Py_ssize_t i, empty = 0, count = self.quantity.shape[0] - b
        cdef double rate
        if self.tabulated or self.rates.shape[2] > 1:
            for i in range(count):
                out[i] = base[i] + self.at(a, b + i, fixed)
            return
        while empty < count and quantity[empty] == 0:
            out[empty] = base[empty]
            empty += 1
        rate = self.rates[self.stage, self.period, 0]
        for i in range(empty, count):
            out[i] = base[i] + (fixed + rate * quantity[i])


cdef int fill_last_stage(
    Cost holding, Cost backlog, Py_ssize_t stage, double[:, ::1] early, double[:, ::1] late
) except -1 nogil:
    """early[t, b]: holding [t, b) from t until it is due. late[t, a]: owing [a, t) until t. O(T^2)."""
    cdef Py_ssize_t t, a, periods = early.shape[0] - 1
    early[periods - 1, periods] = 0
    for t in range(periods - 2, -1, -1):
        holding.select(stage, t)
        early[t, t + 1] = 0
        holding.add(&early[t, t + 2], &early[t + 1, t + 2], t + 1, t + 2, 0)
    late[0, 0] = 0
    for t in range(1, periods):
        backlog.select(stage, t - 1)
        late[t, t] = 0
        for a in range(t):
            late[t, a] = late[t - 1, a] + backlog.at(a, t, 0)
    return 0


cdef struct Step:
    void* recursion
    Py_ssize_t stage, t


@cython.final
cdef class Recursion:
    """The general recursion, backwards in time and then upstream: O(M T^4) time and O(M T^3) memory.

    K(j, t, a, b) is the least further cost of [a, b), lying after stage j in t. Stage j + 1 makes some
    [a, g) of it at once and [g, b) is held, so K(j, t) is the min-plus product of two triangular tables,
    `making` and `keeping`. Only b > t can be reached, and without backlog only a >= t. That halves both
    the time and the memory.
    """

    cdef const double[:, :] setup
    cdef Cost unit, holding, backlog
    cdef Py_ssize_t stages, periods
    cdef bint owes
    cdef int threads, lanes
    cdef double[:, ::1] making, keeping, early, late
    cdef double[:, ::1] raw  # [t, a]: the least cost of [a, T), if none of it is begun before t
    cdef double[:, ::1] onward  # each stage's K but the last, with reachable states only
    cdef int64_t[:, ::1] start  # [t, a]: where the row K(., t, a, first_end(t, a)...) begins in `onward`

    def __init__(self, quantity, setup, Cost unit, Cost holding, Cost backlog, bint owes, threads, lanes):
        cdef Py_ssize_t t, a, states = 0, width = quantity.shape[1]
        self.setup, self.unit, self.holding, self.backlog, self.owes = setup, unit, holding, backlog, owes
        self.stages, self.periods = setup.shape
        self.threads, self.lanes = threads, lanes
        self.making, self.keeping = np.full((2, self.periods + TILE_ROWS, width), INFINITY)
        self.early, self.late, self.raw = np.full((3, self.periods + 1, width), INFINITY)
        self.start = np.empty((self.periods, self.periods), np.int64)
        for t in range(self.periods + 1):
            self.keeping[t, t] = self.raw[t, self.periods] = 0
        for t in range(self.periods):
            for a in range(self.top(t), self.periods):
                self.start[t, a] = states
                states += self.periods - max(a, t)
        self.onward = np.empty((self.stages - 1, states))

    def solve(self):
        """`made`, or None if no plan has a finite cost."""
        made = np.zeros((self.stages, self.periods), np.int64)
        cdef int64_t[:, ::1] ends = made
        cdef Py_ssize_t t, stage
        with nogil:
            fill_last_stage(self.holding, self.backlog, self.stages - 1, self.early, self.late)
            for t in range(self.periods - 1, -1, -1):
                self.step_last(t)
                for stage in range(self.stages - 2, -1, -1):
                    self.step(stage, t)
                self.step_raw(t)
                if self.periods * self.stages >= LONG_SOLVE:
                    with gil:
                        PyErr_CheckSignals()
            if self.raw[0, 0] < INFINITY:
                self.trace(ends)
        return made if self.raw[0, 0] < INFINITY else None

    cdef inline Py_ssize_t top(self, Py_ssize_t t) noexcept nogil:
        return 0 if self.owes else t

    cdef int step_last(self, Py_ssize_t t) except -1 nogil:
        """Fills `making` for the last stage, whose lot must include t."""
        cdef Py_ssize_t a, b, stage = self.stages - 1
        self.unit.select(stage, t)
        for a in range(self.top(t), t + 1):
            self.unit.add(&self.making[a, t + 1], &self.early[t, t + 1], a, t + 1, self.setup[stage, t])
            for b in range(t + 1, self.periods + 1):
                self.making[a, b] += self.late[t, a]
        for a in range(t + 1, min(t + TILE_ROWS, self.periods)):
            self.making[a, :] = INFINITY
        return 0

    cdef int step(self, Py_ssize_t stage, Py_ssize_t t) except -1 nogil:
        """Finds K(stage, t), and turns `making` from the next stage's into this one's."""
        cdef Py_ssize_t ahead = self.periods - t
        cdef double sums = ahead * ahead * (t - self.top(t) + ahead / 3.0) / 2
        cdef int threads = self.threads if sums >= WORTH_THREADS else 1
        cdef Step step = Step(<void*> self, stage, t)
        self.unit.select(stage, t)
        if t + 1 < self.periods:
            self.holding.select(stage, t)
            share_out(keeping_task, &step, self.periods - self.top(t + 1), TILE_ROWS, threads)
        share_out(rows_task, &step, self.periods - self.top(t), TILE_ROWS, threads)
        return 0

    cdef void fill_keeping(self, Py_ssize_t stage, Py_ssize_t t, Py_ssize_t a) noexcept nogil:
        cdef Py_ssize_t b = first_end(t + 1, a)
        self.holding.add(&self.keeping[a, b], &self.onward[stage, self.start[t + 1, a]], a, b, 0)

    cdef void step_rows(self, Py_ssize_t stage, Py_ssize_t t, Py_ssize_t top) noexcept nogil:
        cdef Py_ssize_t a, b, first
        cdef double* kept
        cdef const double* found = &self.keeping[0, 0]
        if top <= t or stage < self.stages - 2:  # the last stage starts no lot that begins after t
            multiply_rows(
                self.lanes, &self.making[top, 0], found, self.making.shape[1], top, first_end(t, top),
                self.periods,
            )
            found = &self.making[0, 0]
        for a in range(top, min(top + TILE_ROWS, self.periods)):
            first, kept = first_end(t, a), &self.onward[stage, self.start[t, a]]
            for b in range(first, self.periods + 1):
                kept[b - first] = found[a * self.making.shape[1] + b]
            self.unit.add(&self.making[a, first], kept, a, first, self.setup[stage, t])

    cdef void step_raw(self, Py_ssize_t t) noexcept nogil:
        cdef Py_ssize_t a, g
        cdef double least
        for a in range(self.top(t), self.periods):
            least = self.raw[t + 1, a]
            if a <= t or self.stages > 1:
                for g in range(first_end(t, a), self.periods + 1):
                    least = min(least, self.making[a, g] + self.raw[t + 1, g])
            self.raw[t, a] = least

    cdef double further(self, Py_ssize_t stage, Py_ssize_t t, Py_ssize_t a, Py_ssize_t b) noexcept nogil:
        """K at any state. Stage -1 is the raw material."""
        if a == b:
            return 0
        if b <= t or a < self.top(t):
            return INFINITY
        if stage < 0:
            return self.raw[t, a]
        if stage == self.stages - 1:
            return self.late[t, a] + self.early[t, b]
        return self.onward[stage, self.start[t, a] + b - first_end(t, a)]

    cdef int trace(self, int64_t[:, ::1] made) except -1 nogil:
        """Finds each split again, forwards in time; the least of equally good lots. O(M T^2)."""
        cdef Py_ssize_t t, stage, a, b, g
        cdef double cost, least
        cdef bint holds
        for t in range(self.periods):
            b = self.periods
            for stage in range(self.stages):
                a = made[stage, t] = made[stage, t - 1] if t else 0
                holds, least = stage > 0 and t + 1 < self.periods, INFINITY
                if a < b:
                    self.unit.select(stage, t)
                    if holds:
                        self.holding.select(stage - 1, t)
                    for g in range(a, b + 1):
                        cost = self.further(stage, t, a, g) + self.unit.at(a, g, self.setup[stage, t])
                        cost += self.further(stage - 1, t + 1, g, b)
                        if holds:
                            cost += self.holding.at(g, b, 0)
                        if cost < least:
                            least, made[stage, t] = cost, g
                b = made[stage, t]
        return 0


cdef int keeping_task(void* context, Py_ssize_t first, Py_ssize_t end, int seat) noexcept nogil:
    cdef Step* step = <Step*> context
    cdef Py_ssize_t a, top = (<Recursion> step.recursion).top(step.t + 1)
    for a in range(top + first, top + end):
        (<Recursion> step.recursion).fill_keeping(step.stage, step.t, a)
    return 0


cdef int rows_task(void* context, Py_ssize_t first, Py_ssize_t end, int seat) noexcept nogil:
    cdef Step* step = <Step*> context
    cdef Py_ssize_t top = (<Recursion> step.recursion).top(step.t)
    while first < end:
        (<Recursion> step.recursion).step_rows(step.stage, step.t, top + first)
        first += TILE_ROWS
    return 0


cdef inline Py_ssize_t first_end(Py_ssize_t t, Py_ssize_t a) noexcept nogil:
    """The least b for which [a, b) can be in the line in t."""
    return max(a, t) + 1


def solve_nested(
    const double[:, ::1] quantity, const double[:, :, ::1] rates, Cost holding, Cost backlog, int threads,
    int lanes,
):
    """`made`, or None if no plan has a finite cost. `rates` is setup, unit, through and holding of Nested."""
    cdef Py_ssize_t stages = rates.shape[1], periods = rates.shape[2]
    cdef double[:, :, ::1] drawn = np.empty((stages + 1, periods + 1, quantity.shape[1]))
    cdef double[:, :, ::1] lying = np.empty((stages + 1, periods + 1, quantity.shape[1]))
    made = np.zeros((stages, periods), np.int64)
    cdef int64_t[:, ::1] ends = made
    cdef Nested line = Nested(
        stages, periods, quantity.shape[1], &quantity[0, 0], &lying[stages, 0, 0], &rates[0, 0, 0],
        &rates[1, 0, 0], &rates[2, 0, 0], &rates[3, 0, 0], &drawn[0, 0, 0], &lying[0, 0, 0], lanes,
    )
    with nogil:
        fill_last_stage(holding, backlog, stages - 1, drawn[stages], lying[stages])
        fill_tables(&line, threads)
    if not lying[0, 0, periods] < INFINITY:
        return None
    mark_lots(&line, &ends[0, 0])
    return np.maximum.accumulate(made, axis=1)


def flows(const double[:, ::1] quantity, const int64_t[:, ::1] made):
    """The production and closing stock of a plan, as one array of two."""
    cdef Py_ssize_t stage, t, taken, stages = made.shape[0], periods = made.shape[1]
    both = np.empty((2, stages, periods))
    cdef double[:, :, ::1] flow = both
    for stage in range(stages):
        for t in range(periods):
            taken = made[stage + 1, t] if stage + 1 < stages else t + 1
            flow[0, stage, t] = quantity[made[stage, t - 1] if t else 0, made[stage, t]]
            flow[1, stage, t] = quantity[taken, made[stage, t]] - quantity[made[stage, t], taken]
    return both
