# A sparse matrix under pivoting, whose latest pivots can be dropped for nothing.
#
# Entries are stored densely, and bit patterns find the non-zeros of a row or column. A pivot is a rank-one
# update. It is held as two factors, at the cost of their non-zeros; only `apply_pivots` pays their product.

from libc.math cimport fabs
from libc.stdint cimport int32_t, int64_t, uint64_t

from lotwise._core.common.memory cimport zeros


cdef extern from "setups/bits.h" nogil:
    int lowest_bit(uint64_t word)


cdef enum:
    HELD_PIVOTS = 64  # one bit each in Axis.pending


cdef struct Axis:
    # The rows or the columns; a line is one of them.
    Py_ssize_t size
    Py_ssize_t stride  # between lines, in `entries`
    Py_ssize_t words  # in a line's pattern
    uint64_t* pattern  # (size, words): where each line's entries are not zero
    # Held pivot k subtracts the outer product of the two axes' k-th factors.
    double* factor  # (HELD_PIVOTS + 1, size)
    int32_t* support  # the lines at which each factor has a value
    Py_ssize_t count[HELD_PIVOTS + 1]
    uint64_t* pending  # bit k: the line is in the k-th support


cdef struct Tableau:
    double* entries
    Axis rows
    Axis columns
    Py_ssize_t pivots  # held
    int64_t work  # entries read or written so far


cdef struct Line:
    # A row or column. `entry` is dense, and has a value at the first `count` places in `support`.
    double* entry
    int32_t* support
    Py_ssize_t count


cdef inline int open_tableau(Tableau* tableau, list held, Py_ssize_t rows, Py_ssize_t columns) except -1:
    tableau.entries = <double*>zeros(held, rows * columns, sizeof(double))
    _open_axis(&tableau.rows, held, rows, columns, columns)
    return _open_axis(&tableau.columns, held, columns, rows, 1)


cdef inline int _open_axis(Axis* axis, list held, Py_ssize_t size, Py_ssize_t across,
                           Py_ssize_t stride) except -1:
    axis.size, axis.stride, axis.words = size, stride, (across + 63) // 64
    axis.pattern = <uint64_t*>zeros(held, size * axis.words, sizeof(uint64_t))
    axis.pending = <uint64_t*>zeros(held, size, sizeof(uint64_t))
    axis.factor = <double*>zeros(held, (HELD_PIVOTS + 1) * size, sizeof(double))
    axis.support = <int32_t*>zeros(held, (HELD_PIVOTS + 1) * (size + 1), sizeof(int32_t))
    return 0


cdef inline Line _factor(const Axis* axis, Py_ssize_t pivot) noexcept nogil:
    # A support has one place to spare, which `_gather` writes without counting.
    return Line(axis.factor + pivot * axis.size, axis.support + pivot * (axis.size + 1), axis.count[pivot])


cdef inline bint _counts(double entry) noexcept nogil:
    """Whether an entry of a well-scaled matrix is more than rounding residue."""
    return fabs(entry) > 1e-11


cdef inline Line gather_row(Tableau* tableau, Py_ssize_t row) noexcept nogil:
    """Valid until the next row is gathered."""
    return _gather(tableau, &tableau.rows, row, &tableau.columns)


cdef inline Line gather_column(Tableau* tableau, Py_ssize_t column) noexcept nogil:
    return _gather(tableau, &tableau.columns, column, &tableau.rows)


cdef inline Line _gather(Tableau* tableau, const Axis* axis, Py_ssize_t line, Axis* across) noexcept nogil:
    """Puts a line, as the held pivots leave it, in the next free factor of the axis across it."""
    cdef Line out = _factor(across, tableau.pivots), factor
    cdef const double* entries = tableau.entries + line * axis.stride
    cdef Py_ssize_t word, k, place, pivot, count = 0
    cdef uint64_t bits
    cdef double weight
    for k in range(out.count):
        out.entry[out.support[k]] = 0
    for word in range(axis.words):
        bits = axis.pattern[line * axis.words + word]
        while bits:
            place = 64 * word + lowest_bit(bits)
            bits &= bits - 1
            out.entry[place], out.support[count] = entries[place * across.stride], place
            count += 1
    tableau.work += axis.words + 4 * count + 20
    out.count = count

    bits = axis.pending[line]
    while bits:
        pivot = lowest_bit(bits)
        bits &= bits - 1
        weight, factor = _factor(axis, pivot).entry[line], _factor(across, pivot)
        for k in range(factor.count):
            place = out.support[count] = factor.support[k]
            count += out.entry[place] == 0
            # The tiny term keeps an entry that cancels from being listed twice.
            out.entry[place] = out.entry[place] - weight * factor.entry[place] + 1e-100
        tableau.work += 2 * factor.count
    if axis.pending[line]:
        out.count = 0
        for k in range(count):
            place = out.support[out.count] = out.support[k]
            out.count += _counts(out.entry[place])
            out.entry[place] *= _counts(out.entry[place])
    across.count[tableau.pivots] = out.count
    return out


cdef inline void hold_pivot(Tableau* tableau, Py_ssize_t row, Py_ssize_t column) noexcept nogil:
    """Exchanges the row and the column that were gathered last."""
    cdef Line down = _factor(&tableau.rows, tableau.pivots), along = _factor(&tableau.columns, tableau.pivots)
    cdef double inverse = 1 / along.entry[column]
    cdef uint64_t bit = <uint64_t>1 << tableau.pivots
    cdef Py_ssize_t k
    for k in range(along.count):
        along.entry[along.support[k]] *= inverse
        tableau.columns.pending[along.support[k]] |= bit
    for k in range(down.count):
        tableau.rows.pending[down.support[k]] |= bit
    # With these two entries changed, the outer product also rewrites the pivot's own row and column.
    down.entry[row] += 1
    along.entry[column] = 1 - inverse
    tableau.pivots += 1


cdef inline void apply_pivots(Tableau* tableau) noexcept nogil:
    cdef Py_ssize_t pivot, k
    cdef Line down, along
    for pivot in range(tableau.pivots):
        down, along = _factor(&tableau.rows, pivot), _factor(&tableau.columns, pivot)
        for k in range(down.count):
            _add_to_row(tableau, down.support[k], -down.entry[down.support[k]], along)
        tableau.work += 2 * down.count * along.count
    drop_pivots(tableau)


cdef inline void drop_pivots(Tableau* tableau) noexcept nogil:
    cdef Py_ssize_t pivot, k
    cdef Line down, along
    for pivot in range(tableau.pivots):
        down, along = _factor(&tableau.rows, pivot), _factor(&tableau.columns, pivot)
        for k in range(down.count):
            tableau.rows.pending[down.support[k]] = 0
        for k in range(along.count):
            tableau.columns.pending[along.support[k]] = 0
    tableau.pivots = 0


cdef inline void clear_tableau(Tableau* tableau) noexcept nogil:
    cdef Py_ssize_t row
    for row in range(tableau.rows.size):
        _add_to_row(tableau, row, -1, gather_row(tableau, row))


cdef inline void add_entry(Tableau* tableau, int32_t row, int32_t column, double amount) noexcept nogil:
    cdef double* entry = tableau.entries + row * tableau.rows.stride + column
    cdef uint64_t toggle = _counts(entry[0] + amount) != (entry[0] != 0)
    entry[0] = (entry[0] + amount) * _counts(entry[0] + amount)
    tableau.rows.pattern[row * tableau.rows.words + (column >> 6)] ^= toggle << (column & 63)
    tableau.columns.pattern[column * tableau.columns.words + (row >> 6)] ^= toggle << (row & 63)


cdef inline void _add_to_row(const Tableau* tableau, int32_t row, double weight, Line line) noexcept nogil:
    cdef Tableau local  # the compiler can keep these in registers, since no store could change them
    cdef Py_ssize_t k
    local.entries, local.rows.stride = tableau.entries, tableau.rows.stride
    local.rows.pattern, local.rows.words = tableau.rows.pattern, tableau.rows.words
    local.columns.pattern, local.columns.words = tableau.columns.pattern, tableau.columns.words
    for k in range(line.count):
        add_entry(&local, row, line.support[k], weight * line.entry[line.support[k]])
