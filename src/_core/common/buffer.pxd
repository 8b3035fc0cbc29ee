# Memory that grows on demand and is kept from one item to the next.

from libc.stdlib cimport realloc


cdef extern from * nogil:
    """
    #ifdef __linux__
    #include <sys/mman.h>
    #endif

    /* The system takes as long to hand over small pages as a linear kernel takes to fill them. */
    static inline void prefer_huge_pages(void *data, size_t size)
    {
    #ifdef MADV_HUGEPAGE
        size_t into_page = (size_t)data % 4096;
        if (size >= 4 << 20)
            madvise((char *)data - into_page, size + into_page, MADV_HUGEPAGE);
    #endif
    }
    """
    void prefer_huge_pages(void* data, size_t size)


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
    prefer_huge_pages(grown, size)
    buffer.data, buffer.size = grown, size
    return True


cdef inline bint grow(Buffer* buffer, size_t size) noexcept nogil:
    """`reserve` for a need that the number of periods does not bound: past a limit, the item is TOO_LARGE."""
    return size <= GROWTH_LIMIT and reserve(buffer, size)
