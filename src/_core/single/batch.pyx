"""A job's work on a whole batch. Items that share a model share the lanes, and the rest go alone."""

from libc.stdint cimport uint64_t
from libc.stdlib cimport free, malloc
from libc.string cimport memset

from lotwise._core.common.thread_pool cimport share_out
from lotwise._core.lanes.block cimport (
    BACKLOGS, CHECKS_LIMITS, HOLDING_COST, KEEPS_MAX_STOCK, MODELS, MOST_LANES, STARTS_UP, Block, Items, Left,
    Strided,
)
from lotwise._core.lanes.blocks cimport (
    NO_MODEL, block_scratch_bytes, fills, items_in_a_run, model_of, narrowest, next_model, solve_block,
    suits_lanes,
)
from lotwise._core.single.basic_plans cimport plan_basic_item
from lotwise._core.single.item cimport TOO_LARGE, Item, Series, at
from lotwise._core.single.job cimport (
    AUTO, BAD_VALUE, COST_ROWS, CUBIC, NEEDS_SETUPS, QUADRATIC, SENSITIVITY, Job,
)
from lotwise._core.single.lot_terms cimport keep_fresh
from lotwise._core.single.problem cimport Problem, Rows, bit, changes_item, close_rows, open_rows, row, value
from lotwise._core.single.stated_items cimport leave_item, serve_item
from lotwise._core.single.window cimport STRETCH
from lotwise._core.single.workspace cimport RAN_BASIC, RAN_QUEUE, RAN_WINDOW
from lotwise.capi cimport (
    LOTWISE_BACKLOG_COST, LOTWISE_CAPACITY, LOTWISE_DEMAND, LOTWISE_FIXED_SETUPS, LOTWISE_HOLDING_COST,
    LOTWISE_INITIAL_STOCK, LOTWISE_LOST_SALE_COST, LOTWISE_LOT_MULTIPLE, LOTWISE_MAX_STOCK, LOTWISE_MIN_LOT,
    LOTWISE_MIN_STOCK, LOTWISE_PRICE_BREAKS, LOTWISE_SETUP_COST, LOTWISE_SHELF_LIFE, LOTWISE_STARTUP_COST,
    LOTWISE_UNIT_COST,
)


cdef enum:
    ENDS_RUN = BAD_VALUE | NEEDS_SETUPS
    SHORT_LIFE = 16  # periods: a plan that ignores such a shelf life is not worth trying

cdef unsigned STOCKS = bit(LOTWISE_INITIAL_STOCK) | bit(LOTWISE_MIN_STOCK)
cdef unsigned OTHER_COSTS = (
    bit(LOTWISE_BACKLOG_COST) | bit(LOTWISE_STARTUP_COST) | bit(LOTWISE_LOST_SALE_COST)
)
# What the lanes read. An item that any other term changes goes alone.
cdef unsigned IN_LANES = (
    STOCKS | bit(LOTWISE_FIXED_SETUPS) | bit(LOTWISE_BACKLOG_COST) | bit(LOTWISE_STARTUP_COST)
    | bit(LOTWISE_MAX_STOCK) | bit(LOTWISE_MIN_LOT) | bit(LOTWISE_LOT_MULTIPLE) | bit(LOTWISE_SHELF_LIFE)
)


cdef struct Run:
    # One thread's part of a job.
    const Job* job
    int report
    int lanes
    Items items
    void* scratch
    double* max_stock  # a row for each item of a block, where there are shelf lives
    uint64_t begun  # a bit for each model whose block is in use
    Block blocks[MODELS]
    int has_rows  # -1 without memory
    Rows rows


cdef int run_job(const Job* job, int threads) noexcept nogil:
    """Returns the report. The batch has items and periods, and every term has passed `check_term`."""
    cdef Py_ssize_t periods = job.problem.periods
    if threads == 1:
        return _run_items(<void*>job, 0, job.problem.items, 0)
    cdef Py_ssize_t chunk = items_in_a_run(periods) if _suits_lanes(job) else 4096 // periods + 1
    return share_out(_run_items, <void*>job, job.problem.items, chunk, threads)


cdef int cost_rows_of(const Problem* problem) noexcept nogil:
    return COST_ROWS if problem.given & OTHER_COSTS else HOLDING_COST + 1


cdef double work_of(const Job* job) noexcept nogil:
    """Roughly the most time that an item-period can take, as a multiple of the basic problem's."""
    cdef unsigned given = job.problem.given & ~bit(LOTWISE_INITIAL_STOCK)
    cdef double periods = job.problem.periods
    if job.task == CUBIC:
        return 4 + periods * periods / 12
    if job.task == QUADRATIC:
        return 4 + periods / 4
    if job.task == SENSITIVITY:
        return 40 + 4 * periods if given & ~STOCKS or periods > STRETCH else 4 + periods / 8
    if not given & ~STOCKS:
        return 1 if job.task == AUTO else 8
    if given & ~IN_LANES or given & bit(LOTWISE_BACKLOG_COST) and given != bit(LOTWISE_BACKLOG_COST):
        return 40 + 4 * periods
    return 8 if job.task == AUTO and periods <= STRETCH else 40 + periods / 5


cdef inline bint _suits_lanes(const Job* job) noexcept nogil:
    return (job.task == AUTO or job.task == SENSITIVITY) and suits_lanes(job.problem.periods, job.lanes)


cdef int _run_items(void* context, Py_ssize_t first, Py_ssize_t end, int seat) noexcept nogil:
    cdef const Job* job = <Job*>context
    cdef Py_ssize_t i, kind, periods = job.problem.periods
    cdef Run run
    run.job, run.report, run.has_rows, run.scratch = job, 0, 0, NULL
    for kind in range(HOLDING_COST + 1, job.cost_rows):
        memset(job.costs + kind * job.problem.items + first, 0, (end - first) * sizeof(double))
    if job.lost_sales != NULL and not job.has_lost_sales:
        memset(job.lost_sales + first * periods, 0, (end - first) * periods * sizeof(double))
    if _suits_lanes(job):
        _open_lanes(&run)
    if run.scratch != NULL:
        _run_in_lanes(&run, first, end)
    else:
        for i in range(first, end):
            _run_alone(&run, i)
    free(run.scratch)
    if run.has_rows:
        close_rows(&run.rows)
    return run.report


cdef inline bint _goes_on(Run* run) noexcept nogil:
    if run.job.stop != NULL and run.job.stop[0]:
        run.report |= BAD_VALUE
    return not run.report & ENDS_RUN


cdef void _run_alone(Run* run, Py_ssize_t i, bint is_tight=False) noexcept nogil:
    cdef const Job* job = run.job
    cdef int report = 0
    if not _goes_on(run):
        return
    if not run.has_rows:
        run.has_rows = 1 if open_rows(&run.rows, job.problem.periods) else -1
        run.rows.work.stop = job.stop
    if run.has_rows < 0:
        report = leave_item(job, i, TOO_LARGE)
    elif job.task <= QUADRATIC and not job.problem.given & ~STOCKS:
        report = plan_basic_item(job, i, &run.rows)
    run.report |= report or serve_item(job, i, &run.rows, is_tight)


cdef inline void _open_lanes(Run* run) noexcept nogil:
    cdef const Job* job = run.job
    cdef const Problem* problem = job.problem
    cdef Items* items = &run.items
    cdef const Strided* terms = &problem.terms[0]
    cdef Strided none = Strided(NULL, 0, 0, False)
    items.count, items.periods, items.receipts, items.is_derived = problem.items, problem.periods, none, False
    items.demand, items.setup = terms[LOTWISE_DEMAND], terms[LOTWISE_SETUP_COST]
    items.unit, items.holding = terms[LOTWISE_UNIT_COST], terms[LOTWISE_HOLDING_COST]
    items.initial_stock, items.min_stock = terms[LOTWISE_INITIAL_STOCK], terms[LOTWISE_MIN_STOCK]
    items.lot_multiple, items.min_lot = terms[LOTWISE_LOT_MULTIPLE], terms[LOTWISE_MIN_LOT]
    items.backlog, items.startup = terms[LOTWISE_BACKLOG_COST], terms[LOTWISE_STARTUP_COST]
    items.max_stock, items.has_whole_states = terms[LOTWISE_MAX_STOCK], problem.has_whole_states
    items.fixed = terms[LOTWISE_FIXED_SETUPS] if problem.given & bit(LOTWISE_FIXED_SETUPS) else none
    items.production, items.stock, items.setups = job.production, job.stock, job.setups
    items.costs, items.cost_if_on, items.cost_if_off = job.costs, job.cost_if_on, job.cost_if_off
    run.lanes, run.begun = narrowest(max(problem.items, 3), job.lanes), 0
    cdef size_t size = block_scratch_bytes(problem.periods, run.lanes) // 8 * 8 + 8
    run.scratch = malloc(size + MOST_LANES * problem.periods * sizeof(double))  # most is never touched
    run.max_stock = <double*>(<char*>run.scratch + size)


cdef inline void _run_in_lanes(Run* run, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
    cdef const Problem* problem = run.job.problem
    cdef unsigned deciding = problem.given & ~(bit(LOTWISE_INITIAL_STOCK) | bit(LOTWISE_FIXED_SETUPS))
    cdef bint has_one_model = True
    cdef int term, model = _model_of(run, first)
    cdef Py_ssize_t i
    for term in range(LOTWISE_PRICE_BREAKS + 1 if deciding else 0):
        has_one_model &= not (deciding & bit(term) and problem.terms[term].item_step)
    for i in range(first, end):
        _add(run, i, model if has_one_model else _model_of(run, i))
    model = 0
    while run.begun:  # a block can only add to later ones
        if run.begun >> model & 1:
            _solve(run, run.blocks + model)
            run.begun ^= 1ULL << model
        model += 1


cdef int _model_of(const Run* run, Py_ssize_t i) noexcept nogil:
    cdef const Problem* problem = run.job.problem
    cdef int term
    cdef unsigned unread = problem.given & ~IN_LANES
    if run.job.task == AUTO:
        unread &= ~bit(LOTWISE_CAPACITY)  # the plans are checked against it
    if not (unread or problem.given & IN_LANES & ~bit(LOTWISE_FIXED_SETUPS)):
        return 0
    for term in range(LOTWISE_PRICE_BREAKS + 1 if unread else 0):
        if unread & bit(term) and changes_item(problem, term, i):
            return NO_MODEL
    cdef int model = model_of(&run.items, i)
    if model == NO_MODEL or model & STARTS_UP and run.items.fixed.first != NULL:
        return NO_MODEL
    if value(problem, LOTWISE_SHELF_LIFE, i) <= problem.periods:
        model |= CHECKS_LIMITS
        if model < BACKLOGS and value(problem, LOTWISE_SHELF_LIFE, i) <= SHORT_LIFE:
            model |= KEEPS_MAX_STOCK * (value(problem, LOTWISE_MIN_LOT, i) == 0)
    return NO_MODEL if model >= CHECKS_LIMITS and run.job.task == SENSITIVITY else model


cdef inline void _add(Run* run, Py_ssize_t i, int model) noexcept nogil:
    if model == NO_MODEL:
        _run_alone(run, i)
        return
    cdef Block* block = run.blocks + model
    if not run.begun >> model & 1:
        run.begun |= 1ULL << model
        block.model, block.count = model, 0
    if fills(block, i):
        _solve(run, block)


cdef void _solve(Run* run, Block* block) noexcept nogil:
    """Empties a block. An item over a limit moves on to a later one."""
    cdef const Problem* problem = run.job.problem
    cdef Strided max_stock = problem.terms[LOTWISE_MAX_STOCK]
    cdef int k, onward, count = block.count, model = block.model
    if count == 0 or not _goes_on(run):
        block.count = 0
        return
    if model & CHECKS_LIMITS and problem.given & bit(LOTWISE_SHELF_LIFE):
        _keep_fresh(run, block)
    cdef Left left = solve_block(&run.items, block, run.lanes, run.scratch)
    cdef unsigned unsolved = left.given_up | left.over_limit, elsewhere = unsolved
    run.items.max_stock, block.count = max_stock, 0
    for k in range(count if problem.given & bit(LOTWISE_CAPACITY) else 0):
        if not unsolved >> k & 1 and _exceeds_capacity(run.job, block.item[k]):
            _run_alone(run, block.item[k], model < CHECKS_LIMITS)
            elsewhere |= 1U << k
    if left.queued & ~elsewhere:
        run.report |= RAN_QUEUE
    if elsewhere | left.queued != (1U << count) - 1:
        run.report |= RAN_WINDOW if model >= BACKLOGS or not problem.given & ~STOCKS else RAN_BASIC
    for k in range(count if unsolved else 0):
        if unsolved >> k & 1:
            onward = NO_MODEL if left.given_up >> k & 1 else next_model(&run.items, block.item[k], model)
            if left.over_limit >> k & 1 and model < BACKLOGS:
                if value(problem, LOTWISE_SHELF_LIFE, block.item[k]) <= problem.periods:
                    onward = model | KEEPS_MAX_STOCK
            _add(run, block.item[k], onward)


cdef inline bint _exceeds_capacity(const Job* job, Py_ssize_t i) noexcept nogil:
    cdef Series capacity = row(job.problem, LOTWISE_CAPACITY, i)
    cdef Py_ssize_t t
    for t in range(job.problem.periods if job.task == AUTO else 0):
        if job.production[i * job.problem.periods + t] > at(capacity, t):
            return True
    return False


cdef inline void _keep_fresh(Run* run, const Block* block) noexcept nogil:
    """Makes the block's shelf lives part of its maximum stocks."""
    cdef const Problem* problem = run.job.problem
    cdef double zero = 0, life
    cdef double* max_stock
    cdef Item item
    cdef Py_ssize_t k, i
    item.periods = problem.periods
    for k in range(block.count):
        i, max_stock = block.item[k], run.max_stock + k * item.periods
        item.max_stock, life = row(problem, LOTWISE_MAX_STOCK, i), value(problem, LOTWISE_SHELF_LIFE, i)
        life = min(life, item.periods + 1.0)
        keep_fresh(&item, life, row(problem, LOTWISE_DEMAND, i).first, Series(&zero, 0), max_stock)
    run.items.max_stock = Strided(run.max_stock, item.periods, 1, True)
