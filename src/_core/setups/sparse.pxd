# Sparse matrices and vectors for the simplex method.

from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memset

from lotwise._core.common.memory cimport zeros


cdef extern from "setups/bits.h" nogil:
    int lowest_bit(uint64_t word)
    int highest_bit(uint64_t word)


cdef struct Entry:
    int32_t index  # its place in its row or column
    int32_t line  # that row or column
    double value


cdef struct Sparse:
    # Rows or columns: line k is entry[start[k]:start[k + 1]].
    int32_t* start
    Entry* entry


cdef struct Vector:
    # Dense, with a bit set wherever a value may not be zero. The bits give those places in order, in
    # time that hardly depends on the others, which is what a triangular solve needs.
    double* value
    uint64_t* bits
    Py_ssize_t words


cdef inline Sparse open_sparse(list held, Py_ssize_t lines, Py_ssize_t entries) except *:
    return Sparse(
        <int32_t*>zeros(held, lines + 2, sizeof(int32_t)), <Entry*>zeros(held, entries, sizeof(Entry))
    )


cdef inline Vector open_vector(list held, Py_ssize_t size) except *:
    cdef Py_ssize_t words = (size + 63) // 64
    return Vector(
        <double*>zeros(held, size, sizeof(double)), <uint64_t*>zeros(held, words, sizeof(uint64_t)), words
    )


cdef inline void transpose(const Entry* entries, Py_ssize_t count, Sparse to,
                           Py_ssize_t lines) noexcept nogil:
    """A counting sort of entries, in any order, into the lines that their `index` names."""
    cdef Py_ssize_t k
    cdef Entry entry
    memset(to.start, 0, (lines + 2) * sizeof(int32_t))
    for k in range(count):
        to.start[entries[k].index + 2] += 1
    for k in range(lines):
        to.start[k + 2] += to.start[k + 1]
    for k in range(count):
        entry = entries[k]
        to.entry[to.start[entry.index + 1]] = Entry(entry.line, entry.index, entry.value)
        to.start[entry.index + 1] += 1


cdef inline void add_at(Vector vector, Py_ssize_t k, double amount) noexcept nogil:
    vector.value[k] += amount
    vector.bits[k >> 6] |= <uint64_t>1 << (k & 63)


cdef inline Py_ssize_t add_line(Vector vector, Sparse matrix, Py_ssize_t line, double factor) noexcept nogil:
    """Returns the work that it took."""
    cdef Py_ssize_t k, start = matrix.start[line], stop = matrix.start[line + 1]
    for k in range(start, stop):
        add_at(vector, matrix.entry[k].index, factor * matrix.entry[k].value)
    return 6 + stop - start
