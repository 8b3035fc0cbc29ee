"""Rows of a CSV file from whole numbers and from fields that are spelled already."""

from libc.math cimport fabs
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy

cdef enum:
    SHORT = 16  # a field up to this long is copied as that many bytes, in one move
    NUMBER = 20  # the most that a whole number takes, with its sign, ".0" and comma
    CHUNK = 1 << 19  # bytes handed on at a time, so that they are still in the cache

PADDING = SHORT

cdef char[40000] DIGITS  # 0000 to 9999
cdef int[4] POWERS = [1000, 100, 10, 1]
cdef int n
for n in range(40000):
    DIGITS[n] = 48 + n // 4 // POWERS[n % 4] % 10


cdef struct Column:
    const double* numbers  # or else:
    const int32_t* codes
    const char* fields
    const int64_t* starts


def are_whole(const double[::1] values):
    """Whether all are whole numbers below 1e15."""
    cdef Py_ssize_t k = 0
    with nogil:
        while k < values.shape[0] and fabs(values[k]) < 1e15 and <int64_t>values[k] == values[k]:
            k += 1
    return k == values.shape[0]


def write_rows(columns, Py_ssize_t rows, bint with_decimal, write):
    """Calls `write` with the rows' bytes, a chunk at a time.

    A column is numbers that `are_whole`, or (codes, fields, starts, longest). Row r then has the field from
    starts[codes[r] + 1] to the next start, which ends in a comma. PADDING bytes follow the last field.
    """
    cdef Py_ssize_t count = len(columns), widest = SHORT, row = 0, k, size
    cdef const double[::1] numbers
    cdef const int32_t[::1] codes
    cdef const int64_t[::1] starts
    cdef unsigned char[::1] chunk
    cdef Column* table
    if not rows:
        return
    table = <Column*>calloc(count, sizeof(Column))
    if not table:
        raise MemoryError
    try:
        for k, column in enumerate(columns):
            if isinstance(column, tuple):
                codes, starts = column[0], column[2]
                assert codes.shape[0] == rows
                table[k].codes, table[k].fields, table[k].starts = &codes[0], <bytes>column[1], &starts[0]
                widest += column[3]
            else:
                numbers = column
                assert numbers.shape[0] == rows
                table[k].numbers = &numbers[0]
                widest += NUMBER
        text = bytearray(min(CHUNK, rows * widest) + widest)
        chunk = text
        while row < rows:
            with nogil:
                size = _fill(table, count, &row, rows, with_decimal, <char*>&chunk[0])
            write(memoryview(text)[:size])
    finally:
        free(table)


cdef Py_ssize_t _fill(
    const Column* table, Py_ssize_t count, Py_ssize_t* done, Py_ssize_t rows, bint with_decimal, char* chunk
) noexcept nogil:
    cdef char* out = chunk
    cdef const int64_t* start
    cdef Py_ssize_t row = done[0], k, length
    while row < rows and out - chunk < CHUNK:
        for k in range(count):
            if table[k].numbers:
                out = _number(out, <int64_t>table[k].numbers[row])
                if with_decimal:
                    memcpy(out, b".0", 2)
                    out += 2
                out[0] = b","
                out += 1
            else:
                start = table[k].starts + table[k].codes[row] + 1
                length = start[1] - start[0]
                if length <= SHORT:
                    memcpy(out, table[k].fields + start[0], SHORT)
                else:
                    memcpy(out, table[k].fields + start[0], length)
                out += length
        (out - 1)[0] = b"\n"
        row += 1
    done[0] = row
    return out - chunk


cdef inline char* _number(char* out, int64_t value) noexcept nogil:
    if value < 0:
        out[0] = b"-"
        return _digits(out + 1, -value)
    return _digits(out, value)


cdef inline char* _digits(char* out, uint64_t value) noexcept nogil:
    """Four digits at a time, with no branch on how many of the first four there are."""
    cdef Py_ssize_t zeros
    if value < 10000:
        zeros = (value < 10) + (value < 100) + (value < 1000)
        memcpy(out, DIGITS + 4 * value + zeros, 4)
        return out + 4 - zeros
    out = _digits(out, value // 10000)
    memcpy(out, DIGITS + 4 * (value % 10000), 4)
    return out + 4
