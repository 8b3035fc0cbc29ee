# A serial line whose rates make a nested plan optimal: whenever a stage produces, so do all after it.
# Then a lot made in period t covers the periods [t, b) and perhaps some backlog [a, t), whose
# cost is separate. That leaves O(T^2) states a stage and O(T^3) time, one power of T less than in general.
#
# Store 0 is the raw material, free to hold, and stage j makes store j + 1 out of store j.
# Every table is indexed [first period, period after the last].

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from lotwise._core.common.thread_pool cimport share_out
from lotwise._core.lines.minplus cimport relax


cdef enum:
    BLOCK = 64  # so many columns of three tables stay in cache
    LONG_HORIZON = 200  # a shorter one is solved too soon to be worth threads or a look for Ctrl-C


cdef struct Nested:
    Py_ssize_t stages, periods, width  # a table has periods + 1 rows of `width`
    const double* quantity  # the demand of [a, b)
    const double* late  # [t, a]: the backlog cost of serving [a, t) in t
    const double* setup  # (stages, periods)
    const double* unit  # (stages, periods)
    const double* through  # (stages, periods): the unit costs of a stage and all after it
    const double* holding  # (stages, periods), by store
    # A table a store: the least further cost of [t, b), lying in the store in t ...
    double* drawn  # ... if the next stage draws on it in t; for the last store, given
    double* lying  # ... if it draws on it in t or later
    int lanes


cdef inline double* row(const Nested* line, double* tables, Py_ssize_t store, Py_ssize_t t) noexcept nogil:
    return tables + (store * (line.periods + 1) + t) * line.width


cdef inline double lot_cost(const Nested* line, Py_ssize_t stage, Py_ssize_t t, Py_ssize_t b) noexcept nogil:
    """Making [t, b) at this stage in t, and all that follows from it."""
    cdef Py_ssize_t cell = stage * line.periods + t
    return (
        line.setup[cell] + line.unit[cell] * line.quantity[t * line.width + b]
        + row(line, line.drawn, stage + 1, t)[b]
    )


cdef inline double late_cost(const Nested* line, Py_ssize_t stage, Py_ssize_t a, Py_ssize_t t) noexcept nogil:
    """Adding [a, t) to the lots that this stage and all after it make in t."""
    cdef double units = line.through[stage * line.periods + t] * line.quantity[a * line.width + t]
    return units + line.late[t * line.width + a]


cdef inline void fill_columns(
    const Nested* line, Py_ssize_t store, Py_ssize_t left, Py_ssize_t right
) noexcept nogil:
    """The columns [left, right) of a store's tables, from the next store's. Columns are independent."""
    cdef const double* holding = line.holding + store * line.periods
    cdef double* drawn
    cdef double* lying
    cdef double held, cost
    cdef Py_ssize_t t, b, later
    for t in range(right - 2, -1, -1):
        drawn, lying = row(line, line.drawn, store, t), row(line, line.lying, store, t)
        for b in range(max(left, t + 1), right):
            drawn[b] = lot_cost(line, store, t, b)
        held = 0
        for later in range(t + 1, right - 1):  # the lot ends before `later`, and the rest is held
            held += holding[later - 1]
            relax(
                line.lanes, drawn, lot_cost(line, store, t, later), held, line.quantity + later * line.width,
                row(line, line.lying, store, later), max(left, later + 1), right,
            )
        for b in range(max(left, t + 1), right):
            lying[b] = drawn[b]
        held = 0
        for later in range(t + 1, right - 1):  # nothing is drawn before `later`
            held += holding[later - 1]
            cost = late_cost(line, store, t, later)
            if cost == INFINITY:
                break
            relax(
                line.lanes, lying, cost, held, line.quantity + t * line.width,
                row(line, line.drawn, store, later), max(left, later + 1), right,
            )


cdef struct Blocks:
    const Nested* line
    Py_ssize_t store, end  # they count down from the one before `end`


cdef inline int blocks_task(void* context, Py_ssize_t first, Py_ssize_t end, int seat) noexcept nogil:
    cdef Blocks* blocks = <Blocks*> context
    cdef Py_ssize_t k, left
    for k in range(first, end):
        left = (blocks.end - 1 - k) * BLOCK
        fill_columns(blocks.line, blocks.store, left, min(left + BLOCK, blocks.line.periods + 1))
    return 0


cdef inline int fill_tables(const Nested* line, int threads) except -1 nogil:
    """Fills every store but the last, the widest columns first and a few blocks at a time."""
    cdef Py_ssize_t store, periods = line.periods
    cdef Blocks blocks
    cdef Py_ssize_t at_once = threads * (1 + 1_000_000 // (periods * periods))
    threads = threads if periods >= LONG_HORIZON else 1
    for store in range(line.stages - 1, 0, -1):
        blocks = Blocks(line, store, periods // BLOCK + 1)
        while blocks.end > 0:
            share_out(blocks_task, &blocks, min(at_once, blocks.end), 1, threads)
            blocks.end -= at_once
            if periods >= LONG_HORIZON:
                with gil:
                    PyErr_CheckSignals()
    fill_columns(line, 0, periods, periods + 1)  # the raw material has to last to the end
    return 0


cdef inline Py_ssize_t best_start(
    const Nested* line, Py_ssize_t store, Py_ssize_t a, Py_ssize_t b
) noexcept nogil:
    """The period behind lying[a, b]; the latest of equals."""
    cdef double held = 0, cost, least = row(line, line.drawn, store, a)[b]
    cdef Py_ssize_t t, best = a
    for t in range(a + 1, b):
        held += line.holding[store * line.periods + t - 1]
        cost = late_cost(line, store, a, t) + held * line.quantity[a * line.width + b]
        cost += row(line, line.drawn, store, t)[b]
        if cost <= least:
            least, best = cost, t
    return best


cdef inline Py_ssize_t best_end(
    const Nested* line, Py_ssize_t store, Py_ssize_t t, Py_ssize_t b
) noexcept nogil:
    """The end of the first lot behind drawn[t, b]; the earliest of equals."""
    cdef double held = 0, cost, least = INFINITY
    cdef Py_ssize_t end, best = b
    for end in range(t + 1, b):
        held += line.holding[store * line.periods + end - 1]
        cost = lot_cost(line, store, t, end) + held * line.quantity[end * line.width + b]
        cost += row(line, line.lying, store, end)[b]
        if cost < least:
            least, best = cost, end
    return best if least <= lot_cost(line, store, t, b) else b


cdef inline void split_lot(
    const Nested* line, Py_ssize_t store, Py_ssize_t t, Py_ssize_t b, int64_t* made
) noexcept nogil:
    """Marks in `made` the end of each lot that the next stage draws from [t, b), the first of them in t."""
    cdef Py_ssize_t end
    while True:
        end = best_end(line, store, t, b)
        made[t] = end
        if end == b:
            return
        t = best_start(line, store, end, b)


cdef inline void mark_lots(const Nested* line, int64_t* made) noexcept nogil:
    """Writes the end of each lot of a cheapest plan into the zeros of `made`, (stages, periods)."""
    cdef Py_ssize_t store, t
    split_lot(line, 0, best_start(line, 0, 0, line.periods), line.periods, made)
    for store in range(1, line.stages):
        for t in range(line.periods):
            if made[t]:
                split_lot(line, store, t, made[t], made + line.periods)
        made += line.periods
