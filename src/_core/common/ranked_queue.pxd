# Items waiting their turn, lowest rank first: a binary heap in an array of the caller's.
#
# An entry has the rank in its upper half and the item in its lower, so entries compare as their ranks do.

from libc.stdint cimport int64_t


cdef inline Py_ssize_t item_of(int64_t entry) noexcept nogil:
    return entry & 0xFFFFFFFFLL


cdef inline void push(int64_t* heap, Py_ssize_t* count, int64_t rank, Py_ssize_t item) noexcept nogil:
    cdef int64_t entry = rank << 32 | item
    cdef Py_ssize_t hole = count[0]
    count[0] += 1
    while hole and heap[(hole - 1) // 2] > entry:
        heap[hole] = heap[(hole - 1) // 2]
        hole = (hole - 1) // 2
    heap[hole] = entry


cdef inline Py_ssize_t pop(int64_t* heap, Py_ssize_t* count) noexcept nogil:
    cdef Py_ssize_t first = item_of(heap[0]), last = count[0] - 1, hole = 0, child = 1
    count[0] = last
    while child < last:
        child += child + 1 < last and heap[child + 1] < heap[child]
        if heap[child] > heap[last]:
            break
        heap[hole] = heap[child]
        hole, child = child, 2 * child + 1
    heap[hole] = heap[last]
    return first
