# Solving blocks of items in the lanes.

from lotwise._core.lanes.block cimport (
    MODELS, MOST_LANES, Block, Items, Left, Strided, lanes_scratch_bytes, queue_scratch_bytes,
)
from lotwise._core.single.basic cimport basic_scratch_bytes
from lotwise._core.single.item cimport Series
from lotwise._core.single.window cimport STRETCH, STRIDE


cdef enum:
    NO_MODEL = -1
    RUN = 8192  # the fewest item-periods that a thread takes at a time


cdef Left solve_block(const Items* items, const Block* block, int lanes, void* scratch) noexcept nogil
cdef unsigned solve_basic_block(const Items* items, const Block* block, int lanes,
                                void* scratch) noexcept nogil
cdef int model_of(const Items* items, Py_ssize_t i) noexcept nogil
cdef int next_model(const Items* items, Py_ssize_t i, int model) noexcept nogil


cdef inline bint suits_lanes(Py_ssize_t periods, int lanes) noexcept nogil:
    return lanes > 1 and STRIDE <= periods <= STRETCH


cdef inline int narrowest(Py_ssize_t count, int lanes) noexcept nogil:
    """The vectors, of at most `lanes`, in which that many items are solved."""
    return min(lanes, 8 if count > 4 else 4 if count > 2 else 2)


cdef inline size_t block_scratch_bytes(Py_ssize_t periods, int lanes=MOST_LANES) noexcept nogil:
    if suits_lanes(periods, lanes):
        return lanes_scratch_bytes(periods, lanes) + queue_scratch_bytes(periods, lanes)
    return basic_scratch_bytes(periods)


cdef inline Py_ssize_t items_in_a_run(Py_ssize_t periods) noexcept nogil:
    return MOST_LANES * (RUN // (MOST_LANES * periods) + 1)


cdef inline Series row_of(Strided table, Py_ssize_t i) noexcept nogil:
    return Series(table.first + i * table.item_step, table.period_step)


cdef inline void clear_blocks(Block* blocks) noexcept nogil:
    """Prepares a block for each model, in which items wait until there are enough of them."""
    cdef int model
    for model in range(MODELS):
        blocks[model].model, blocks[model].count = model, 0


cdef inline bint fills(Block* block, Py_ssize_t i) noexcept nogil:
    """Adds an item, and tells whether the block is now full."""
    block.item[block.count] = i
    block.count += 1
    return block.count == MOST_LANES
