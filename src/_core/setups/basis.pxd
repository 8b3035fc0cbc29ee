# A simplex basis as LU factors under Forrest-Tomlin updates, the latest of which can be dropped for nothing.
#
# Each basic variable has a place, and in their order U is triangular. An update only appends: the entering
# variable takes a new last place, and the leaving one's is marked dead by an inverse of 0, so that what is
# scattered to it goes no further. A solve takes time for the non-zeros that it meets, not for the size.

from libc.math cimport fabs
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memset

from lotwise._core.common.memory cimport zeros
from lotwise._core.setups.factors cimport Factors, factorise, open_factors
from lotwise._core.setups.sparse cimport (
    Entry, Sparse, Vector, add_at, add_line, highest_bit, lowest_bit, open_sparse, open_vector, transpose,
)


cdef enum:
    MOST_UPDATES = 320


cdef struct Update:
    int32_t leaving
    int32_t place  # the leaving variable's
    double inverse


cdef struct Line:
    # A row or column of the tableau: a step in a nonbasic variable moves a basic one by `rate` times as much.
    int32_t* variable
    double* rate
    Py_ssize_t count


cdef struct Basis:
    Py_ssize_t size  # rows
    Sparse columns  # of the constraints
    Sparse rows
    int32_t* place  # by variable; -1 for a nonbasic one
    int32_t* variable  # by place
    int32_t* row  # by place, among the first `size`
    double* inverse  # by place
    int64_t work
    int64_t wear  # the work that the updates have added since the factors were new
    int64_t refactor_work

    Factors lu
    Sparse lower_columns
    Sparse lower_rows
    Sparse upper_columns  # the updates' columns follow
    Sparse upper_rows  # without those
    int32_t* newest  # by place: the last of the updates' entries in its row, or -1
    int32_t* older  # by entry: the one before it in that list
    Sparse etas  # by update: the rows that add up to its own
    Update updates[MOST_UPDATES]
    Py_ssize_t count

    Vector down  # by place; what `push` has added
    Vector across  # by place
    Vector along  # by variable
    Line column_out
    Line row_out
    Line inverse_row  # by place; that behind the last row


cdef inline int open_basis(Basis* basis, list held, Py_ssize_t size, Py_ssize_t variables,
                           const Entry* entries, Py_ssize_t count) except -1:
    """The entries' `line` is their variable."""
    cdef Py_ssize_t places = size + MOST_UPDATES, capacity = 20 * count + 1000
    cdef Py_ssize_t appended = (MOST_UPDATES + 1) * (size + 1)
    basis.size = size
    basis.rows, basis.columns = open_sparse(held, size, count), open_sparse(held, variables, count)
    transpose(entries, count, basis.rows, size)
    transpose(basis.rows.entry, count, basis.columns, variables)
    basis.place = <int32_t*>zeros(held, variables + 3 * places, sizeof(int32_t))
    basis.variable = basis.place + variables
    basis.row, basis.newest = basis.variable + places, basis.variable + 2 * places
    basis.inverse = <double*>zeros(held, places, sizeof(double))
    basis.lower_columns = open_sparse(held, size, capacity)
    basis.lower_rows = open_sparse(held, size, capacity)
    basis.upper_columns = open_sparse(held, places, capacity + appended)
    basis.upper_rows = open_sparse(held, places, capacity)
    basis.older = <int32_t*>zeros(held, capacity + appended, sizeof(int32_t))
    basis.etas = open_sparse(held, MOST_UPDATES, appended)
    basis.down, basis.across = open_vector(held, places), open_vector(held, places)
    basis.along = open_vector(held, variables)
    basis.column_out, basis.row_out = _open_line(held, places), _open_line(held, variables)
    basis.inverse_row = _open_line(held, places)
    return open_factors(&basis.lu, held, size, capacity)


cdef inline Line _open_line(list held, Py_ssize_t size) except *:
    size += 1  # a gather writes one place past what it counts
    return Line(<int32_t*>zeros(held, size, sizeof(int32_t)), <double*>zeros(held, size, sizeof(double)), 0)


cdef inline bint refactor(Basis* basis, Py_ssize_t variables) noexcept nogil:
    """For the variables whose `place` is not -1. After False, nothing may be solved until this succeeds."""
    cdef Factors* lu = &basis.lu
    cdef int32_t* basic = basis.column_out.variable
    cdef Py_ssize_t k, count = 0, size = basis.size
    for k in range(variables):
        basic[count] = k
        count += basis.place[k] >= 0
    lu.work = variables + 20 * size
    basis.count = basis.wear = 0
    if not factorise(lu, basis.columns, basic):
        return False
    for k in range(size):
        basis.place[basic[k]], basis.variable[lu.column_pivot[k]] = lu.column_pivot[k], basic[k]
        basis.row[lu.row_pivot[k]] = k
    memcpy(basis.inverse, lu.inverse, size * sizeof(double))
    memset(basis.newest, -1, (size + MOST_UPDATES) * sizeof(int32_t))
    transpose(lu.lower, lu.lowers, basis.lower_rows, size)
    transpose(basis.lower_rows.entry, lu.lowers, basis.lower_columns, size)
    transpose(lu.upper, lu.uppers, basis.upper_columns, size)
    transpose(basis.upper_columns.entry, lu.uppers, basis.upper_rows, size + MOST_UPDATES)
    basis.work += lu.work
    basis.refactor_work = lu.work
    return True


cdef inline bint _counts(double entry) noexcept nogil:
    """Whether an entry of a well-scaled matrix is more than rounding residue."""
    return fabs(entry) > 1e-12


cdef inline void push(Basis* basis, Py_ssize_t variable, double step) noexcept nogil:
    """Adds a step in a variable to what the next `gather_column` answers."""
    cdef Py_ssize_t k
    for k in range(basis.columns.start[variable], basis.columns.start[variable + 1]):
        push_row(basis, basis.columns.entry[k].index, step * basis.columns.entry[k].value)


cdef inline void push_row(Basis* basis, Py_ssize_t row, double amount) noexcept nogil:
    add_at(basis.down, basis.lu.row_pivot[row], amount)


cdef inline Line gather_column(Basis* basis) noexcept nogil:
    """How the basic variables make up for what was pushed. Valid until the next column."""
    _solve_lower(basis)
    _save(basis.down, (basis.size + basis.count + 63) >> 6, basis.upper_columns, basis.size + basis.count)
    return _solve_upper(basis, basis.column_out)


cdef inline Line gather_overlaps(Basis* basis) noexcept nogil:
    """The product of the last row's part of the inverse with each basic variable's. An update may follow."""
    cdef Py_ssize_t k
    for k in range(basis.inverse_row.count):
        add_at(basis.down, basis.inverse_row.variable[k], basis.inverse_row.rate[k])
    _solve_lower(basis)
    return _solve_upper(basis, basis.inverse_row)


cdef inline void _solve_lower(Basis* basis) noexcept nogil:
    cdef Vector x = basis.down
    cdef Py_ssize_t word, k, work = 50 + 3 * x.words
    cdef uint64_t bits
    for word in range((basis.size + 63) >> 6):
        bits = x.bits[word]
        while bits:
            k = lowest_bit(bits)
            if _counts(x.value[64 * word + k]):
                work += add_line(x, basis.lower_columns, 64 * word + k, -x.value[64 * word + k])
            bits = x.bits[word] & (~<uint64_t>1 << k)
    basis.work += work
    _apply_etas(basis)


cdef inline Line _solve_upper(Basis* basis, Line out) noexcept nogil:
    cdef Vector x = basis.down
    cdef Py_ssize_t word, k, work = 0
    cdef double value
    out.count = 0
    for word in range(((basis.size + basis.count + 63) >> 6) - 1, -1, -1):
        while x.bits[word]:
            k = highest_bit(x.bits[word])
            x.bits[word] ^= <uint64_t>1 << k
            k += 64 * word
            value, x.value[k] = -x.value[k] * basis.inverse[k], 0
            if _counts(value):
                out.variable[out.count], out.rate[out.count] = basis.variable[k], value
                out.count += 1
                work += 4 + add_line(x, basis.upper_columns, k, value)
    basis.work += work
    return out


cdef inline void _apply_etas(Basis* basis) noexcept nogil:
    cdef Vector x = basis.down
    cdef const Entry* entry = basis.etas.entry
    cdef Py_ssize_t update, k, work = 4 * basis.count + basis.etas.start[basis.count]
    cdef double total
    for update in range(basis.count):
        total = 0
        for k in range(basis.etas.start[update], basis.etas.start[update + 1]):
            total += entry[k].value * x.value[entry[k].index]
        x.value[basis.updates[update].place] = 0
        if _counts(total):
            add_at(x, basis.size + update, total)
    basis.work += work
    basis.wear += work


cdef inline void _save(Vector vector, Py_ssize_t words, Sparse matrix, Py_ssize_t line) noexcept nogil:
    """Makes the vector the matrix's next line, in case an update follows."""
    cdef Py_ssize_t word, k, stop = matrix.start[line]
    cdef uint64_t bits
    for word in range(words):
        bits = vector.bits[word]
        while bits:
            k = 64 * word + lowest_bit(bits)
            bits &= bits - 1
            matrix.entry[stop] = Entry(k, line, vector.value[k])
            stop += _counts(vector.value[k])
    matrix.start[line + 1] = stop


cdef inline void pull(Basis* basis, Py_ssize_t basic, double weight) noexcept nogil:
    """Adds a basic variable to the sum that the next `gather_row` is about."""
    add_at(basis.across, basis.place[basic], weight)


cdef inline Line gather_row(Basis* basis) noexcept nogil:
    """How the nonbasic variables move what was pulled. Valid until the next row."""
    cdef Vector y = basis.across, along = basis.along
    cdef Line out = basis.row_out
    cdef Py_ssize_t word, k, count = 0, work = 50 + along.words
    cdef uint64_t bits
    cdef double value
    _solve_upper_across(basis)
    for k in range(basis.count - 1, -1, -1):
        value, y.value[basis.size + k] = y.value[basis.size + k], 0
        if _counts(value):
            work += add_line(y, basis.etas, k, value)
    basis.wear += work - along.words - 50

    for word in range(y.words - 1, -1, -1):
        while y.bits[word]:
            k = highest_bit(y.bits[word])
            y.bits[word] ^= <uint64_t>1 << k
            k += 64 * word
            value, y.value[k] = -y.value[k], 0
            if _counts(value):
                basis.inverse_row.variable[count], basis.inverse_row.rate[count] = k, value
                count += 1
                work += add_line(y, basis.lower_rows, k, value)
                work += add_line(along, basis.rows, basis.row[k], value)
    out.count = 0
    for word in range(along.words):
        bits, along.bits[word] = along.bits[word], 0
        while bits:
            k = 64 * word + lowest_bit(bits)
            bits &= bits - 1
            out.variable[out.count], out.rate[out.count] = k, along.value[k]
            out.count += _counts(along.value[k]) & (basis.place[k] < 0)
            along.value[k] = 0
    basis.work += work + 4 * out.count
    basis.inverse_row.count = count
    return out


cdef inline double row_norm(const Basis* basis) noexcept nogil:
    """The squared length of the last row's part of the inverse. Not after `gather_overlaps`."""
    cdef double norm = 0
    cdef Py_ssize_t k
    for k in range(basis.inverse_row.count):
        norm += basis.inverse_row.rate[k] * basis.inverse_row.rate[k]
    return norm


cdef inline void _solve_upper_across(Basis* basis) noexcept nogil:
    cdef Vector y = basis.across
    cdef const Entry* appended = basis.upper_columns.entry
    cdef Py_ssize_t word, bit, k, entry, words = (basis.size + basis.count + 63) >> 6, work = 3 * words
    cdef uint64_t bits
    cdef double value
    for word in range(words):
        bits = y.bits[word]
        while bits:
            bit = lowest_bit(bits)
            k = 64 * word + bit
            value = y.value[k] = y.value[k] * basis.inverse[k]
            if _counts(value):
                work += 4 + add_line(y, basis.upper_rows, k, -value)
                entry = basis.newest[k]
                while entry >= 0:
                    add_at(y, appended[entry].line, -value * appended[entry].value)
                    entry = basis.older[entry]
                    work += 3
            bits = y.bits[word] & (~<uint64_t>1 << bit)
    _save(y, words, basis.etas, basis.count)
    basis.work += work


cdef inline void update(Basis* basis, Py_ssize_t leaving, Py_ssize_t entering, double rate) noexcept nogil:
    """Exchanges the variables whose row and column were gathered last, and meet at that `rate`."""
    cdef Py_ssize_t k, dead = basis.place[leaving], new = basis.size + basis.count
    cdef Entry* entry = basis.upper_columns.entry
    basis.updates[basis.count] = Update(leaving, dead, basis.inverse[dead])
    basis.inverse[new], basis.inverse[dead] = -1 / rate, 0
    basis.place[leaving], basis.place[entering], basis.variable[new] = -1, new, entering
    for k in range(basis.upper_columns.start[new], basis.upper_columns.start[new + 1]):
        basis.older[k], basis.newest[entry[k].index] = basis.newest[entry[k].index], k
    basis.count += 1


cdef inline void drop_updates(Basis* basis, Py_ssize_t kept) noexcept nogil:
    cdef Py_ssize_t k, new
    cdef Update last
    while basis.count > kept:
        basis.count -= 1
        last, new = basis.updates[basis.count], basis.size + basis.count
        basis.place[basis.variable[new]] = -1
        basis.place[last.leaving], basis.inverse[last.place] = last.place, last.inverse
        for k in range(basis.upper_columns.start[new], basis.upper_columns.start[new + 1]):
            basis.newest[basis.upper_columns.entry[k].index] = basis.older[k]
