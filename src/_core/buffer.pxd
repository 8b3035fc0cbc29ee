# Memory that grows on demand and is kept from one item to the next.

from libc.stdlib cimport realloc


cdef enum:
    GROWTH_LIMIT = 1 << 30  # bytes


cdef struct Buffer:
    void* data
    size_t size


cdef inline bint reserve(Buffer* buffer, size_t size) noexcept nogil:
    """Makes room for `size` bytes and keeps the contents. False if there is not that much to be had."""
    cdef void* grown
    if size <= buffer.size:
        return True
    size = max(size, 2 * buffer.size)
    grown = realloc(buffer.data, size)
    if grown == NULL:
        return False
    buffer.data, buffer.size = grown, size
    return True


cdef inline bint grow(Buffer* buffer, size_t size) noexcept nogil:
    """`reserve` for a need that the number of periods does not bound: past a limit, the item is TOO_LARGE."""
    return size <= GROWTH_LIMIT and reserve(buffer, size)
