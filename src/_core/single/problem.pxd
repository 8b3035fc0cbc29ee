# A batch of items as its caller's tables, whether the caller is Python or C.

from lotwise._core.lanes.block cimport Strided
from lotwise._core.single.item cimport Item, Series
from lotwise._core.single.workspace cimport Workspace


cdef enum:
    TERM_COUNT = 19  # those of lotwise.h


cdef struct Problem:
    Py_ssize_t items
    Py_ssize_t periods
    Strided terms[TERM_COUNT]  # one that is not set holds the value that changes nothing
    Py_ssize_t break_count
    bint has_whole_states  # whether the fixed setups are 64-bit integers, and not doubles
    unsigned given  # a bit for each term, beyond demand and the three basic costs, that changes something


cdef struct Stated:
    # One item as the caller states it. Its setup costs have any sign, and its `surplus` is not yet bounded.
    Item item
    Series fixed  # 1 on, 0 off, -1 free
    double shelf_life  # which is part of the maximum stock already
    bint is_signed  # whether a setup is fixed or has a negative cost


cdef struct Rows:
    # A thread's memory for solving item by item.
    Workspace work
    double* fixed
    double* startup
    double* setup
    double* further_setup
    double* restated_startup
    double* demand
    double* stock
    double* plan
    unsigned char* setups


cdef void open_problem(Problem* problem, Py_ssize_t items, Py_ssize_t periods) noexcept nogil
cdef bint set_term(Problem* problem, int term, const double* values, Py_ssize_t rows,
                   Py_ssize_t columns) noexcept nogil
cdef bint check_term(Problem* problem, int term) noexcept nogil
cdef bint changes_item(const Problem* problem, int term, Py_ssize_t i) noexcept nogil
cdef bint open_rows(Rows* rows, Py_ssize_t periods) noexcept nogil
cdef void close_rows(Rows* rows) noexcept nogil
cdef bint state_item(const Problem* problem, Py_ssize_t i, Rows* rows, Stated* stated) noexcept nogil


cdef inline unsigned bit(int term) noexcept nogil:
    return 1U << term


cdef inline Series row(const Problem* problem, int term, Py_ssize_t i) noexcept nogil:
    cdef const Strided* table = &problem.terms[term]
    return Series(table.first + i * table.item_step, table.period_step)


cdef inline double value(const Problem* problem, int term, Py_ssize_t i) noexcept nogil:
    return row(problem, term, i).first[0]


cdef inline bint is_within(Series series, Py_ssize_t periods, double low, double high) noexcept nogil:
    cdef Py_ssize_t t
    for t in range(periods if series.step else 1):
        if not low <= series.first[t] <= high:
            return False
    return True
