"""The basic problem for a batch: blocks of items in vector lanes, and runs of blocks on threads."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from lotwise._core.common.branchless cimport either, only_if
from lotwise._core.common.crew cimport share_out
from lotwise._core.common.stop_flag cimport StopFlag
from lotwise._core.lanes.arrays cimport output, strided
from lotwise._core.lanes.block cimport (
    HOLDING_COST, MOST_LANES, NETS_STOCK, SETUP_COST, TOTAL_COST, UNIT_COST, Block, Items,
    lanes_scratch_bytes,
)
from lotwise._core.lanes.blocks cimport items_in_a_run, narrowest, row_of, solve_block, suits_lanes
from lotwise._core.single.basic cimport (
    Basic, basic_scratch_bytes, envelope_starts, starts_in, stopped, window_starts,
)
from lotwise._core.single.envelope cimport Line
from lotwise._core.single.item cimport Series, at
from lotwise._core.single.stock_floor cimport net_demand
from lotwise._core.single.window cimport LARGEST, STRETCH


cdef extern from *:
    """
    #ifdef _OPENMP
    #define HAS_OPENMP 1
    #else
    #define HAS_OPENMP 0
    #endif
    """
    const bint HAS_OPENMP


# What a call may be asked to run, and as bits what did run.
cdef enum:
    WINDOW = 1
    ENVELOPE = 2
    QUADRATIC = 4
    FAILED = 8

OPENMP = HAS_OPENMP
LARGEST_VALUE = LARGEST
METHODS = {"auto": WINDOW, "envelope": ENVELOPE, "quadratic": QUADRATIC}
RAN = {WINDOW: "window", ENVELOPE: "envelope", WINDOW | ENVELOPE: "window+envelope", QUADRATIC: "quadratic"}


cdef struct Job:
    Items items
    int model
    int method
    int lanes
    char* scratch
    size_t share  # of the scratch, for each thread
    StopFlag* stop


cdef inline int _lanes_for(Py_ssize_t items, int method, int lanes) noexcept nogil:
    return narrowest(items, lanes) if method == WINDOW and items > 1 else 1


cpdef size_t scratch_bytes(
    Py_ssize_t items, Py_ssize_t periods, int method, int lanes, bint netted
) noexcept nogil:
    """What one thread needs, in whole cache lines."""
    cdef size_t size = basic_scratch_bytes(periods) + netted * 2 * periods * sizeof(double)
    lanes = _lanes_for(items, method, lanes)
    if suits_lanes(periods, lanes):
        size = max(size, lanes_scratch_bytes(periods, lanes))
    return size // 64 * 64 + 128


def solve_batch(
    demand, setup, unit, holding, initial_stock, min_stock, production, stock, costs,
    int method, int lanes, int threads, scratch, stop=None,
):
    """Fills the outputs and names what ran. None means a bad value, an item with no plan, or `stop`.

    All arrays are contiguous float64. Demand is (items, periods), and the other inputs broadcast to it
    from two dimensions or fewer; the two stocks are both None if they are zero. `costs` is (4, items).
    `scratch` has `scratch_bytes` for each thread, and `stop` is one C int.
    """
    cdef Job job
    cdef Items* items = &job.items
    items.count, items.periods = demand.shape
    cdef Py_ssize_t cells = items.count * items.periods
    items.demand, items.setup = strided(demand), strided(setup)
    items.unit, items.holding = strided(unit), strided(holding)
    items.initial_stock, items.min_stock = strided(initial_stock), strided(min_stock)
    items.receipts, items.is_derived = strided(None), False
    items.production = <double*> output(production, cells * sizeof(double))
    items.stock = <double*> output(stock, cells * sizeof(double))
    items.costs = <double*> output(costs, (HOLDING_COST + 1) * items.count * sizeof(double))
    job.model = 0 if initial_stock is None else NETS_STOCK
    job.method, job.lanes = method, _lanes_for(items.count, method, lanes)
    job.stop = <StopFlag*> output(stop, sizeof(int))
    job.share = scratch_bytes(items.count, items.periods, method, lanes, job.model == NETS_STOCK)
    job.scratch = <char*> output(scratch, threads * job.share)
    cdef int ran
    if cells == 0:
        costs[...] = 0
        return RAN[method]
    cdef Py_ssize_t run = items_in_a_run(items.periods) if suits_lanes(items.periods, job.lanes) else 1
    with nogil:
        ran = share_out(_solve_run, &job, items.count, run, threads)
    return None if ran & FAILED else RAN[ran]


cdef int _solve_run(void* context, Py_ssize_t first, Py_ssize_t end, int seat) noexcept nogil:
    cdef const Job* job = <Job*> context
    cdef void* scratch = job.scratch + seat * job.share
    cdef Block block
    cdef unsigned left
    cdef int k, ran = 0
    block.model = job.model
    while first < end and not ran & FAILED:
        if job.stop != NULL and job.stop[0]:
            return FAILED
        block.count = <int> min(MOST_LANES, end - first)
        for k in range(MOST_LANES):
            block.item[k] = first + k
        left = solve_block(&job.items, &block, job.lanes, scratch).given_up
        if not left:
            ran |= WINDOW
        for k in range(block.count if left else 0):
            ran |= _solve_item(job, first + k, scratch) if left >> k & 1 else WINDOW
        first += block.count
    return ran


cdef int _solve_item(const Job* job, Py_ssize_t i, void* scratch) noexcept nogil:
    cdef const Items* items = &job.items
    cdef Py_ssize_t periods = items.periods
    cdef Basic item = Basic(
        periods, row_of(items.demand, i).first, row_of(items.setup, i), row_of(items.unit, i),
        row_of(items.holding, i), job.stop,
    )
    cdef double* net = <double*> scratch
    cdef double* floor = NULL
    if job.model == NETS_STOCK:
        floor, scratch = net + periods, net + 2 * periods
        if not net_demand(
            periods, item.demand, row_of(items.initial_stock, i).first[0], row_of(items.min_stock, i),
            net, floor,
        ):
            return FAILED
        item.demand = net
    if not (
        _within(Series(item.demand, 1), periods, 0, LARGEST)
        and _within(item.setup, periods, 0, INFINITY)
        and _within(item.unit, periods, -LARGEST, LARGEST)
        and _within(item.holding, periods, -LARGEST, LARGEST)
    ):
        return FAILED
    cdef int32_t* start = starts_in(scratch, periods)
    cdef int ran = job.method
    if ran == WINDOW and not window_starts(&item, start):
        ran = ENVELOPE
    if ran == ENVELOPE and not envelope_starts(&item, <Line*> scratch, start):
        return FAILED
    if ran == QUADRATIC and not _quadratic_starts(&item, <double*> scratch, start):
        return FAILED
    _write_plan(&item, start, floor, items, i)
    return ran if items.costs[i] < INFINITY else FAILED


cdef inline bint _within(Series series, Py_ssize_t periods, double low, double high) noexcept nogil:
    cdef Py_ssize_t t
    for t in range(periods if series.step else 1):
        if not low <= series.first[t] <= high:
            return False
    return True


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
    const Basic* item, const int32_t* start, const double* floor, const Items* items, Py_ssize_t i
) noexcept nogil:
    """Follows the starts backwards, and prices the plan from its own production and stock."""
    cdef double* production = items.production + i * item.periods
    cdef double* stock = items.stock + i * item.periods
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
        items.costs[kind * items.count + i] = costs[kind]
