"""Solving blocks of items in the lanes, and telling which model an item needs there."""

from libc.math cimport INFINITY

from lotwise._core.lanes.block cimport (
    BACKLOGS, CHECKS_LIMITS, IN_MULTIPLES, KEEPS_MAX_STOCK, NETS_STOCK, STARTS_UP, Block, Items, LanesKernel,
    Left, Strided,
)
from lotwise._core.single.basic cimport solve_basic
from lotwise._core.single.item cimport SOLVED, Series, is_always


cdef extern from "lanes/instruction_sets.h" nogil:
    LanesKernel lanes_kernel(int lanes)


# The instruction sets that this processor runs, best first.
LANES = {name: lanes for name, lanes in [("avx512", 8), ("avx2", 4)] if lanes_kernel(lanes) != NULL}
LANES["portable"] = 2 if lanes_kernel(2) != NULL else 1


cdef Left solve_block(const Items* items, const Block* block, int lanes, void* scratch) noexcept nogil:
    """`lanes` is one of LANES, and `scratch` has `block_scratch_bytes`. The rows of items left hold no plan.

    Which items are left depends on each alone, since those given up beside others get a second try.
    """
    cdef unsigned given_up = 0, over_limit = 0, queued = 0, used  # a Left built up in memory would stall
    cdef Left part
    cdef int k, count, first = 0
    if not suits_lanes(items.periods, lanes):
        return Left((1U << block.count) - 1, 0, 0)
    while first < block.count:
        count = min(lanes, block.count - first)
        part = lanes_kernel(narrowest(max(count, 3), lanes))(items, block, first, count, scratch)
        used = (1U << count) - 1
        given_up |= (part.given_up & used) << first
        over_limit |= (part.over_limit & used) << first
        queued |= <unsigned> part.queued << first
        first += count
    if not given_up | over_limit | queued:
        return Left(0, 0, 0)
    for k in range(block.count if block.count > 1 else 0):
        if given_up >> k & 1:
            part = lanes_kernel(2)(items, block, k, 1, scratch)
            given_up ^= (~part.given_up & 1U) << k
            over_limit |= (part.over_limit & 1U) << k
            queued |= <unsigned> part.queued << k
    return Left(given_up, over_limit, queued)


cdef unsigned solve_basic_block(const Items* items, const Block* block, int lanes,
                                void* scratch) noexcept nogil:
    """The plans of `solve_basic` for a block of model 0. Returns a bit for each item that has none."""
    cdef unsigned left = solve_block(items, block, lanes, scratch).given_up
    cdef int k
    for k in range(block.count if left else 0):
        if left >> k & 1 and SOLVED == solve_basic(
            items.periods, _row(items.demand, block, k).first, _row(items.setup, block, k),
            _row(items.unit, block, k), _row(items.holding, block, k), scratch,
            items.production + block.item[k] * items.periods,
        ):
            left ^= 1U << k
    return left


cdef inline Series _row(Strided table, const Block* block, int k) noexcept nogil:
    return row_of(table, k if table.by_lane else block.item[k])


cdef int model_of(const Items* items, Py_ssize_t i) noexcept nogil:
    """The model to try first, or NO_MODEL. A plan that is optimal without the limits may well keep them."""
    cdef double multiple = row_of(items.lot_multiple, i).first[0]
    cdef int model = IN_MULTIPLES if multiple > 0 else NETS_STOCK
    if row_of(items.min_lot, i).first[0] > multiple or _has(items, items.max_stock, i, INFINITY):
        model |= CHECKS_LIMITS
    if _has(items, items.startup, i, 0):
        model |= STARTS_UP
    if not _has(items, items.backlog, i, INFINITY):
        return model
    if model & (IN_MULTIPLES | STARTS_UP) or _has(items, items.min_stock, i, 0):
        return NO_MODEL
    return NO_MODEL if _has(items, items.receipts, i, 0) else model | BACKLOGS


cdef int next_model(const Items* items, Py_ssize_t i, int model) noexcept nogil:
    """For an item whose plan under `model` was over a limit: a greater model, or NO_MODEL."""
    if model & (BACKLOGS | STARTS_UP | KEEPS_MAX_STOCK) or not _has(items, items.max_stock, i, INFINITY):
        return NO_MODEL
    return model | KEEPS_MAX_STOCK


cdef inline bint _has(const Items* items, Strided table, Py_ssize_t i, double neutral) noexcept nogil:
    if table.first == NULL:
        return False
    cdef Series values = row_of(table, i)
    return values.first[0] != neutral or values.step and not is_always(values, items.periods, neutral)
