"""One item of a basic batch without the lanes, with the same result to the last bit."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from lotwise._core.common.branchless cimport either, only_if
from lotwise._core.common.buffer cimport reserve
from lotwise._core.lanes.block cimport HOLDING_COST, SETUP_COST, TOTAL_COST, UNIT_COST
from lotwise._core.single.basic cimport (
    Basic, basic_scratch_bytes, envelope_starts, starts_in, stopped, window_starts,
)
from lotwise._core.single.envelope cimport Line
from lotwise._core.single.item cimport Series, at
from lotwise._core.single.job cimport AUTO, QUADRATIC, Job
from lotwise._core.single.problem cimport Problem, Rows, is_within, row, value
from lotwise._core.single.stock_floor cimport net_demand
from lotwise._core.single.window cimport LARGEST, STRETCH
from lotwise._core.single.workspace cimport RAN_ENVELOPE, RAN_QUADRATIC, RAN_WINDOW
from lotwise.capi cimport (
    LOTWISE_DEMAND, LOTWISE_HOLDING_COST, LOTWISE_INITIAL_STOCK, LOTWISE_MIN_STOCK, LOTWISE_SETUP_COST,
    LOTWISE_UNIT_COST,
)


cdef int plan_basic_item(const Job* job, Py_ssize_t i, Rows* rows) noexcept nogil:
    """Returns the kernel that ran, or 0 for a bad value, a negative setup cost, or no plan."""
    cdef const Problem* problem = job.problem
    cdef Py_ssize_t periods = problem.periods
    cdef Basic item = Basic(
        periods, row(problem, LOTWISE_DEMAND, i).first, row(problem, LOTWISE_SETUP_COST, i),
        row(problem, LOTWISE_UNIT_COST, i), row(problem, LOTWISE_HOLDING_COST, i), job.stop,
    )
    cdef double* floor = NULL
    if problem.given:
        floor = rows.stock
        if not net_demand(
            periods, item.demand, value(problem, LOTWISE_INITIAL_STOCK, i),
            row(problem, LOTWISE_MIN_STOCK, i), rows.demand, floor,
        ):
            return 0
        item.demand = rows.demand
    if not (
        is_within(Series(item.demand, 1), periods, 0, LARGEST)
        and is_within(item.setup, periods, 0, INFINITY)
        and is_within(item.unit, periods, -LARGEST, LARGEST)
        and is_within(item.holding, periods, -LARGEST, LARGEST)
        and reserve(&rows.work.scratch, basic_scratch_bytes(periods))
    ):
        return 0
    cdef void* scratch = rows.work.scratch.data
    cdef int32_t* start = starts_in(scratch, periods)
    cdef int ran
    if job.task == QUADRATIC:
        ran = RAN_QUADRATIC * _quadratic_starts(&item, <double*> scratch, start)
    elif job.task == AUTO and window_starts(&item, start):
        ran = RAN_WINDOW
    else:
        ran = RAN_ENVELOPE * envelope_starts(&item, <Line*> scratch, start)
    if ran:
        _write_plan(&item, start, floor, job, i, rows.stock if job.stock == NULL else job.stock + i * periods)
    return ran if ran and job.costs[i] < INFINITY else 0


cdef void find_basic_stock(Py_ssize_t periods, const double* demand, const double* production,
                           double* stock) noexcept nogil:
    """What `_write_plan` writes where there is no opening or minimum stock."""
    cdef double lot = 0
    cdef Py_ssize_t t
    for t in range(periods - 1, -1, -1):
        stock[t] = lot
        lot = only_if(production[t] == 0, lot + demand[t])


cdef bint _quadratic_starts(const Basic* item, double* cost, int32_t* start) noexcept nogil:
    """Wagner-Whitin over every pair of periods; `cost` and `rate` are as in window.h."""
    cdef double* rate = cost + item.periods
    cdef double best = 0, least, demand, holding
    cdef Py_ssize_t t, j, winner
    for t in range(item.periods):
        cost[t], rate[t] = best + at(item.setup, t), at(item.unit, t)
        demand, holding = item.demand[t], at(item.holding, t)
        least, winner = INFINITY, t
        for j in range(t + 1):
            cost[j] += rate[j] * demand
            rate[j] += holding
            if cost[j] <= least:
                least, winner = cost[j], j
        start[t] = <int32_t> (winner if demand > 0 else t)
        best = least if demand > 0 else best
        if best == INFINITY or stopped(item):
            return False
    return True


cdef void _write_plan(
    const Basic* item, const int32_t* start, const double* floor, const Job* job, Py_ssize_t i, double* stock
) noexcept nogil:
    """Follows the starts backwards, and prices the plan from its own production and stock."""
    cdef double* production = job.production + i * item.periods
    cdef double[4] costs = [0, 0, 0, 0]
    cdef double setup, unit, holding, held, made, lot = 0
    cdef Py_ssize_t t, kind, end = item.periods, first = item.periods
    while end > 0:
        setup = unit = holding = 0
        for t in range(end - 1, max(end - STRETCH, 0) - 1, -1):
            first = either(t < first, start[t], first)
            held = lot if floor == NULL else lot + floor[t]
            lot += item.demand[t]
            made, lot = only_if(t == first, lot), only_if(t != first, lot)
            setup += only_if(made > 0, at(item.setup, t))
            unit += at(item.unit, t) * made
            holding += at(item.holding, t) * held
            production[t], stock[t] = made, held
        costs[SETUP_COST] += setup
        costs[UNIT_COST] += unit
        costs[HOLDING_COST] += holding
        end -= STRETCH
    costs[TOTAL_COST] = costs[SETUP_COST] + costs[UNIT_COST] + costs[HOLDING_COST]
    for kind in range(HOLDING_COST + 1):
        job.costs[kind * job.problem.items + i] = costs[kind]
    for t in range(item.periods if job.setups != NULL else 0):
        job.setups[i * item.periods + t] = production[t] > 0
