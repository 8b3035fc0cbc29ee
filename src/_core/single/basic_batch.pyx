"""The basic problem for a batch: blocks of items in vector lanes, and runs of blocks on threads."""

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from cython.parallel cimport prange, threadid
from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from lotwise._core.common.branchless cimport either, only_if
from lotwise._core.common.stop_flag cimport StopFlag
from lotwise._core.single.basic cimport (
    Basic, basic_scratch_bytes, envelope_starts, starts_in, stopped, window_starts,
)
from lotwise._core.single.envelope cimport Line
from lotwise._core.single.item cimport Series, at
from lotwise._core.single.stock_floor cimport floor_cost, net_demand
from lotwise._core.single.window cimport LARGEST, STRETCH, STRIDE


cdef extern from "single/lanes.h" nogil:
    enum:
        TOTAL_COST
        SETUP_COST
        UNIT_COST
        HOLDING_COST
    ctypedef struct Table:
        const double* first
        Py_ssize_t item_step, period_step
    ctypedef struct Block:
        Py_ssize_t items, periods
        Table demand, setup, unit, holding
        double* production
        double* stock
        double* costs
        const double* gross_demand
        Py_ssize_t kind_step, items_after
    ctypedef unsigned (*LanesKernel)(const Block*, void*) noexcept nogil
    size_t lanes_scratch_bytes(Py_ssize_t periods)
    LanesKernel lanes_kernel(int lanes)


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

cdef enum:
    FEWEST_LANES = 3  # fewer items than this are quicker one by one
    RUN = 32768  # item-periods that a thread takes at a time

OPENMP = HAS_OPENMP
LARGEST_VALUE = LARGEST
METHODS = {"auto": WINDOW, "envelope": ENVELOPE, "quadratic": QUADRATIC}
RAN = {WINDOW: "window", ENVELOPE: "envelope", WINDOW | ENVELOPE: "window+envelope", QUADRATIC: "quadratic"}
# The instruction sets that this processor runs, best first.
LANES = {name: lanes for name, lanes in [("avx512", 8), ("avx2", 4)] if lanes_kernel(lanes) != NULL}
LANES["portable"] = 1


cdef struct Job:
    Block whole
    Table initial_stock, min_stock  # `first` is NULL where there is no stock to net
    int method
    int lanes
    LanesKernel kernel
    StopFlag* stop


cdef inline int _lanes_for(Py_ssize_t items, Py_ssize_t periods, int method, int lanes) noexcept nogil:
    return lanes if method == WINDOW and items >= FEWEST_LANES and STRIDE <= periods <= STRETCH else 1


cpdef size_t scratch_bytes(
    Py_ssize_t items, Py_ssize_t periods, int method, int lanes, bint netted
) noexcept nogil:
    """What one thread needs, in whole cache lines."""
    lanes = _lanes_for(items, periods, method, lanes)
    cdef size_t size = max(basic_scratch_bytes(periods), lanes_scratch_bytes(periods) if lanes > 1 else 0)
    return (size + netted * 2 * lanes * periods * sizeof(double)) // 64 * 64 + 128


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
    cdef Block* whole = &job.whole
    whole.items, whole.periods = demand.shape
    cdef Py_ssize_t cells = whole.items * whole.periods
    cdef bint netted = initial_stock is not None
    whole.demand, whole.setup = _table(demand), _table(setup)
    whole.unit, whole.holding = _table(unit), _table(holding)
    job.initial_stock = _table(initial_stock) if netted else Table(NULL, 0, 0)
    job.min_stock = _table(min_stock) if netted else Table(NULL, 0, 0)
    whole.production = <double*> _output(production, cells * sizeof(double))
    whole.stock = <double*> _output(stock, cells * sizeof(double))
    whole.costs = <double*> _output(costs, (HOLDING_COST + 1) * whole.items * sizeof(double))
    whole.kind_step = whole.items
    job.method, job.lanes = method, _lanes_for(whole.items, whole.periods, method, lanes)
    job.kernel = lanes_kernel(job.lanes)
    job.stop = <StopFlag*> (NULL if stop is None else _output(stop, sizeof(int)))
    cdef size_t share = scratch_bytes(whole.items, whole.periods, method, lanes, netted)
    cdef char* memory = <char*> _output(scratch, threads * share)

    cdef Py_ssize_t first, run = job.lanes * (RUN // (job.lanes * max(whole.periods, 1)) + 1)
    cdef int ran = 0
    if cells == 0:
        costs[...] = 0
        return RAN[method]
    with nogil:
        if threads == 1:
            ran = _solve_run(&job, 0, whole.items, memory)
        else:
            for first in prange(0, whole.items, run, schedule="guided", num_threads=threads):
                ran |= _solve_run(&job, first, min(first + run, whole.items), memory + threadid() * share)
    return None if ran & FAILED else RAN[ran]


# Typed memoryviews would cost more than solving a small item. The pointers below stay valid because
# the caller holds the arrays, and NumPy does not move an array that is referred to.

cdef Table _table(array) except *:
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    cdef Py_ssize_t columns = view.shape[view.ndim - 1] if view.ndim else 1
    cdef Table table = Table(<double*> view.buf, 0, columns > 1)
    if view.ndim == 2 and view.shape[0] > 1:
        table.item_step = columns
    PyBuffer_Release(&view)
    return table


cdef void* _output(array, size_t size) except? NULL:
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS | PyBUF_WRITABLE)
    cdef void* memory = view.buf
    cdef size_t length = view.len
    PyBuffer_Release(&view)
    if length < size:
        raise ValueError(f"an output has {length} bytes, not {size}")
    return memory


cdef inline Table _rows_from(Table table, Py_ssize_t item) noexcept nogil:
    table.first += item * table.item_step
    return table


cdef inline Series _row(Table table, Py_ssize_t item) noexcept nogil:
    return Series(table.first + item * table.item_step, table.period_step)


cdef int _solve_run(const Job* job, Py_ssize_t first, Py_ssize_t end, char* scratch) noexcept nogil:
    cdef const Block* whole = &job.whole
    cdef Block block = whole[0]
    cdef int ran = 0
    while first < end and not ran & FAILED:
        if job.stop != NULL and job.stop[0]:
            return FAILED
        block.items = min(job.lanes, end - first)
        block.items_after = end - first - block.items
        block.demand, block.setup = _rows_from(whole.demand, first), _rows_from(whole.setup, first)
        block.unit, block.holding = _rows_from(whole.unit, first), _rows_from(whole.holding, first)
        block.gross_demand = block.demand.first
        block.production = whole.production + first * whole.periods
        block.stock = whole.stock + first * whole.periods
        block.costs = whole.costs + first
        if job.initial_stock.first == NULL:
            ran |= _solve_block(job, &block, scratch)
        else:
            ran |= _solve_netted(job, block, first, scratch)
        first += block.items
    return ran


cdef int _solve_block(const Job* job, const Block* block, void* scratch) noexcept nogil:
    cdef unsigned unsolved = ~0U
    cdef int ran = 0
    cdef Py_ssize_t i
    if block.items >= FEWEST_LANES:
        unsolved = job.kernel(block, scratch)
        if not unsolved:
            return WINDOW
    for i in range(block.items):
        ran |= _solve_item(job, block, i, scratch) if unsolved >> i & 1 else WINDOW
    return ran


cdef int _solve_item(const Job* job, const Block* block, Py_ssize_t i, void* scratch) noexcept nogil:
    cdef Py_ssize_t periods = block.periods
    cdef Basic item = Basic(
        periods, _row(block.demand, i).first, _row(block.setup, i), _row(block.unit, i),
        _row(block.holding, i), job.stop,
    )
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
    _write_plan(&item, start, block, i)
    return ran if block.costs[i] < INFINITY else FAILED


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
    const Basic* item, const int32_t* start, const Block* block, Py_ssize_t i
) noexcept nogil:
    """Follows the starts backwards, and prices the plan from its own production and stock."""
    cdef double* production = block.production + i * item.periods
    cdef double* stock = block.stock + i * item.periods
    cdef double[4] costs = [0, 0, 0, 0]
    cdef double setup, unit, holding, held, made, lot = 0
    cdef Py_ssize_t t, kind, end = item.periods, first = item.periods
    while end > 0:
        setup = unit = holding = 0
        for t in range(end - 1, max(end - STRETCH, 0) - 1, -1):
            first = either(t < first, start[t], first)
            held = lot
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
        block.costs[kind * block.kind_step + i] = costs[kind]


cdef int _solve_netted(const Job* job, Block block, Py_ssize_t first, char* scratch) noexcept nogil:
    cdef Py_ssize_t i, t, periods = block.periods, cells = block.items * periods
    cdef double* net = <double*> scratch
    cdef double* floor = net + cells
    for i in range(block.items):
        if not net_demand(
            periods, _row(block.demand, i).first, _row(job.initial_stock, first + i).first[0],
            _row(job.min_stock, first + i), net + i * periods, floor + i * periods,
        ):
            return FAILED
    block.demand = Table(net, periods, 1)
    cdef int ran = _solve_block(job, &block, floor + cells)
    if ran & FAILED:
        return FAILED
    cdef double holding
    for t in range(cells):
        block.stock[t] += floor[t]
    for i in range(block.items):
        holding = floor_cost(_row(block.holding, i), floor + i * periods, periods)
        block.costs[HOLDING_COST * block.kind_step + i] += holding
        block.costs[TOTAL_COST * block.kind_step + i] += holding
    return ran
