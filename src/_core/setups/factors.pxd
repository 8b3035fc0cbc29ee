# The LU factors of a sparse, square, well-scaled matrix, by Markowitz's rule.
#
# Most of a basis is triangular, and goes by rows and columns of one entry. The rest is swept for stable
# pivots that cause little fill, ever less choosily.

from libc.math cimport fabs
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from lotwise._core.common.memory cimport zeros
from lotwise._core.setups.sparse cimport Entry, Sparse


cdef struct Run:
    # A row or column of what is still to be eliminated. A row only lists its columns.
    Entry* entry
    int32_t count  # -1 once it is eliminated
    int32_t room


cdef struct Factors:
    Py_ssize_t size
    Py_ssize_t capacity  # of each list of entries
    int64_t work

    # The result. Pivots are numbered in the order taken, and the entries' rows and columns by their pivots.
    int32_t* row_pivot
    int32_t* column_pivot
    double* inverse  # by pivot
    Entry* lower  # `line` is the column, and the diagonal is 1
    Entry* upper  # `line` is the row, and the diagonal is apart
    Py_ssize_t lowers
    Py_ssize_t uppers

    Py_ssize_t pivots
    Run* runs  # the columns, then the rows
    Entry* pool
    Py_ssize_t pooled
    int32_t* singles  # a stack of runs that had one entry
    Py_ssize_t single_count
    int32_t* remaining  # columns
    double* multiplier  # by row
    unsigned char* seen


cdef inline int open_factors(Factors* lu, list held, Py_ssize_t size, Py_ssize_t capacity) except -1:
    lu.size, lu.capacity = size, capacity
    lu.row_pivot = <int32_t*>zeros(held, 7 * size, sizeof(int32_t))
    lu.column_pivot, lu.remaining = lu.row_pivot + size, lu.row_pivot + 2 * size
    lu.singles = lu.row_pivot + 3 * size
    lu.inverse = <double*>zeros(held, 2 * size, sizeof(double))
    lu.multiplier = lu.inverse + size
    lu.lower = <Entry*>zeros(held, 6 * capacity, sizeof(Entry))
    lu.upper, lu.pool = lu.lower + capacity, lu.lower + 2 * capacity
    lu.runs = <Run*>zeros(held, 2 * size, sizeof(Run))
    lu.seen = <unsigned char*>zeros(held, size, 1)
    return 0


cdef inline bint factorise(Factors* lu, Sparse matrix, const int32_t* columns) noexcept nogil:
    """Of those columns of the matrix. False if they are singular, or fill more than the capacity."""
    cdef Py_ssize_t k, kept, column, row, left = lu.size
    cdef double fill = 0, allowed = 1, least
    _load(lu, matrix, columns)
    if not _take_singles(lu):
        return False
    while lu.pivots < lu.size:
        kept, least = 0, 1e30
        for k in range(left):
            column = lu.remaining[k]
            if lu.runs[column].count < 0:
                continue
            row = _best_row(lu, column, &fill)
            if row < 0 or fill <= allowed and not (_eliminate(lu, row, column) and _take_singles(lu)):
                return False
            if fill > allowed:
                lu.remaining[kept], least = column, min(least, fill)
                kept += 1
        left, allowed = kept, max(allowed, least)
        allowed += allowed // 4
    for k in range(lu.lowers):
        lu.lower[k].index = lu.row_pivot[lu.lower[k].index]
    for k in range(lu.uppers):
        lu.upper[k].index = lu.column_pivot[lu.upper[k].index]
    return True


cdef inline void _load(Factors* lu, Sparse matrix, const int32_t* columns) noexcept nogil:
    cdef Run* rows = lu.runs + lu.size
    cdef Py_ssize_t k, column, count
    cdef Entry* entry
    lu.pivots = lu.lowers = lu.uppers = lu.pooled = lu.single_count = 0
    for k in range(lu.size):
        rows[k].count = rows[k].room = 0
        lu.multiplier[k] = 0
    for column in range(lu.size):
        entry = matrix.entry + matrix.start[columns[column]]
        count = matrix.start[columns[column] + 1] - matrix.start[columns[column]]
        lu.runs[column], lu.remaining[column] = Run(lu.pool + lu.pooled, count, count), column
        for k in range(count):
            lu.pool[lu.pooled + k] = entry[k]
            rows[entry[k].index].room += 1
        lu.pooled += count
    for k in range(lu.size):
        rows[k].entry = lu.pool + lu.pooled
        lu.pooled += rows[k].room
    for column in range(lu.size):
        for k in range(lu.runs[column].count):
            _append(lu, rows + lu.runs[column].entry[k].index, column, 0)
    for k in range(2 * lu.size - 1, -1, -1):  # columns come off the stack first
        _note_if_single(lu, k)
    lu.work += 4 * lu.pooled


cdef inline void _note_if_single(Factors* lu, Py_ssize_t run) noexcept nogil:
    if lu.runs[run].count == 1 and lu.single_count < 4 * lu.size:
        lu.singles[lu.single_count] = run
        lu.single_count += 1


cdef inline bint _take_singles(Factors* lu) noexcept nogil:
    cdef Py_ssize_t run, other
    while lu.single_count:
        lu.single_count -= 1
        run = lu.singles[lu.single_count]
        if lu.runs[run].count == 1:
            other = lu.runs[run].entry[0].index
            if not (_eliminate(lu, other, run) if run < lu.size else _eliminate(lu, run - lu.size, other)):
                return False
    return True


cdef inline Py_ssize_t _best_row(Factors* lu, Py_ssize_t column, double* fill) noexcept nogil:
    """The shortest row among the column's large entries, or -1; and the most fill that it can cause."""
    cdef Run run = lu.runs[column]
    cdef Py_ssize_t k, count, best = -1, shortest = lu.size + 1
    cdef double largest = 0
    for k in range(run.count):
        largest = max(largest, fabs(run.entry[k].value))
    for k in range(run.count):
        count = lu.runs[lu.size + run.entry[k].index].count
        if fabs(run.entry[k].value) > 0.05 * largest and count < shortest:
            best, shortest = run.entry[k].index, count
    fill[0] = (shortest - 1) * (run.count - 1)
    lu.work += 10 + 3 * run.count
    return best


cdef inline bint _eliminate(Factors* lu, Py_ssize_t row, Py_ssize_t column) noexcept nogil:
    cdef Run* down = lu.runs + column
    cdef Run* along = lu.runs + lu.size + row
    cdef Py_ssize_t k, other
    cdef double entry, pivot = _take(down, row)
    _take(along, column)
    if fabs(pivot) < 1e-10 or max(lu.lowers + down.count, lu.uppers + along.count) > lu.capacity:
        return False
    lu.row_pivot[row] = lu.column_pivot[column] = lu.pivots
    lu.inverse[lu.pivots] = 1 / pivot
    for k in range(down.count):
        other = down.entry[k].index
        lu.multiplier[other] = down.entry[k].value / pivot
        lu.lower[lu.lowers] = Entry(other, lu.pivots, lu.multiplier[other])
        lu.lowers += fabs(lu.multiplier[other]) > 1e-14
        _take(lu.runs + lu.size + other, column)
    for k in range(along.count):
        other = along.entry[k].index
        entry = _take(lu.runs + other, row)
        if fabs(entry) > 1e-14:
            lu.upper[lu.uppers] = Entry(other, lu.pivots, entry)
            lu.uppers += 1
            if down.count and not _subtract(lu, other, down, entry):
                return False
        _note_if_single(lu, other)
    for k in range(down.count):
        lu.multiplier[down.entry[k].index] = 0
        _note_if_single(lu, lu.size + down.entry[k].index)
    lu.work += 15 * (1 + down.count) * (1 + along.count)
    down.count = along.count = -1
    lu.pivots += 1
    return True


cdef inline bint _subtract(Factors* lu, Py_ssize_t column, const Run* down, double times) noexcept nogil:
    """Takes the multipliers of the pivot's column, so many times, from another column."""
    cdef Run* run = lu.runs + column
    cdef Py_ssize_t k, row
    for k in range(down.count):
        lu.seen[down.entry[k].index] = False
    for k in range(run.count):
        run.entry[k].value -= times * lu.multiplier[run.entry[k].index]
        lu.seen[run.entry[k].index] = True
    for k in range(down.count):
        row = down.entry[k].index
        if not lu.seen[row] and not (
            _append(lu, run, row, -times * lu.multiplier[row])
            and _append(lu, lu.runs + lu.size + row, column, 0)
        ):
            return False
    return True


cdef inline double _take(Run* run, Py_ssize_t index) noexcept nogil:
    cdef Entry* entry = run.entry
    while entry.index != index:
        entry += 1
    cdef double value = entry.value
    run.count -= 1
    entry[0] = run.entry[run.count]
    return value


cdef inline bint _append(Factors* lu, Run* run, Py_ssize_t index, double value) noexcept nogil:
    if run.count == run.room:
        run.room = 2 * run.room + 4
        if lu.pooled + run.room > 4 * lu.capacity:
            return False
        memcpy(lu.pool + lu.pooled, run.entry, run.count * sizeof(Entry))
        run.entry = lu.pool + lu.pooled
        lu.pooled += run.room
    run.entry[run.count] = Entry(index, 0, value)
    run.count += 1
    return True
