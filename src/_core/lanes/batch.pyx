"""A batch beyond the basic problem: items that share a model are gathered into blocks."""

from libc.stdlib cimport free, malloc

from lotwise._core.common.crew cimport share_out
from lotwise._core.common.stop_flag cimport StopFlag
from lotwise._core.lanes.arrays cimport output, strided
from lotwise._core.lanes.block cimport (
    BACKLOG_COST, BACKLOGS, MODELS, STARTS_UP, Block, Items, Left,
)
from lotwise._core.lanes.blocks cimport (
    NO_MODEL, block_scratch_bytes, clear_blocks, fills, items_in_a_run, model_of, narrowest, next_model,
    solve_block, suits_lanes,
)


cdef enum:  # what a run reports
    RAN_BASIC = 1
    RAN_WINDOW = 2
    RAN_QUEUE = 4
    LEFT_SOME = 8

NAMES = {"basic": RAN_BASIC, "window": RAN_WINDOW, "queue": RAN_QUEUE}


cdef struct Job:
    Items items
    int lanes
    bint has_one_model
    unsigned char* left
    char* scratch
    size_t share  # of the scratch, for each thread
    StopFlag* stop


def serves(Py_ssize_t periods, int lanes):
    return suits_lanes(periods, lanes)


def solve_in_lanes(problem, setup, unit, holding, production, stock, setups, costs, left, int lanes,
                   int threads, stop=None):
    """Plans the items that are not flagged in `left`, and flags those that it cannot.

    Returns the names of what ran, and whether any item is left. `costs` is (6, items) and starts at zero.
    `setups` may be None if there is no start-up cost. Setting the C int `stop` ends it early.
    """
    cdef Job job
    cdef Items* items = &job.items
    items.count, items.periods = problem.demand.shape
    cdef Py_ssize_t cells = items.count * items.periods
    items.demand, items.setup = strided(problem.demand), strided(setup)
    items.unit, items.holding = strided(unit), strided(holding)
    items.initial_stock, items.min_stock = strided(problem.initial_stock), strided(problem.min_stock)
    items.lot_multiple, items.min_lot = strided(problem.lot_multiple), strided(problem.min_lot)
    items.backlog, items.startup = strided(problem.backlog_cost), strided(problem.startup_cost)
    items.max_stock, items.receipts, items.is_derived = strided(problem.max_stock), strided(None), False
    items.production = <double*> output(production, cells * sizeof(double))
    items.stock = <double*> output(stock, cells * sizeof(double))
    items.setups = <unsigned char*> output(setups, cells)
    items.costs = <double*> output(costs, (BACKLOG_COST + 1) * items.count * sizeof(double))
    job.has_one_model = not (
        items.lot_multiple.item_step or items.min_lot.item_step or items.max_stock.item_step
        or items.startup.item_step or items.backlog.item_step or items.min_stock.item_step
    )
    job.left, job.stop = <unsigned char*> output(left, items.count), <StopFlag*> output(stop, sizeof(int))
    job.lanes = narrowest(items.count, lanes)
    job.share = block_scratch_bytes(items.periods, job.lanes)
    job.scratch = <char*> malloc(threads * job.share)  # most is never touched, so it is not on huge pages
    if job.scratch == NULL:
        raise MemoryError
    cdef int ran
    with nogil:
        ran = share_out(_solve_run, &job, items.count, items_in_a_run(items.periods), threads)
    free(job.scratch)
    return [name for name, bit in NAMES.items() if ran & bit], ran & LEFT_SOME != 0


cdef int _solve_run(void* context, Py_ssize_t first, Py_ssize_t end, int seat) noexcept nogil:
    cdef const Job* job = <Job*> context
    cdef void* scratch = job.scratch + seat * job.share
    cdef Block blocks[MODELS]
    cdef Py_ssize_t i
    cdef int ran = 0, model = model_of(&job.items, first)
    clear_blocks(blocks)
    for i in range(first, end):
        if not job.has_one_model:
            model = model_of(&job.items, i)
        if job.left[i] or model == NO_MODEL:
            job.left[i], ran = True, ran | LEFT_SOME
        elif fills(blocks + model, i):
            if job.stop != NULL and job.stop[0]:
                return 0
            ran |= _solve(job, blocks, model, scratch)
    for model in range(MODELS):
        if blocks[model].count:
            ran |= _solve(job, blocks, model, scratch)
    return ran


cdef int _solve(const Job* job, Block* blocks, int model, void* scratch) noexcept nogil:
    """Empties a model's block. An item over a limit moves on to a later block."""
    cdef Block* block = blocks + model
    cdef Left left = solve_block(&job.items, block, job.lanes, scratch)
    cdef unsigned unsolved = left.given_up | left.over_limit
    cdef int k, onward, ran = 0
    if left.queued & ~unsolved:
        ran = RAN_QUEUE
    if unsolved | left.queued != (1U << block.count) - 1:
        ran |= RAN_WINDOW if model >= BACKLOGS else RAN_BASIC
    for k in range(block.count if job.items.setups != NULL and not model & STARTS_UP else 0):
        _mark_orders(&job.items, block.item[k])
    for k in range(block.count if unsolved else 0):
        if unsolved >> k & 1:
            onward = NO_MODEL if left.given_up >> k & 1 else next_model(&job.items, block.item[k], model)
            if onward == NO_MODEL:
                job.left[block.item[k]], ran = True, ran | LEFT_SOME
            elif fills(blocks + onward, block.item[k]):
                ran |= _solve(job, blocks, onward, scratch)
    block.count = 0
    return ran


cdef inline void _mark_orders(const Items* items, Py_ssize_t i) noexcept nogil:
    cdef const double* production = items.production + i * items.periods
    cdef unsigned char* setups = items.setups + i * items.periods
    cdef Py_ssize_t t
    for t in range(items.periods):
        setups[t] = production[t] > 0
