# One item of a plant at a time: stating its problem, sizing its lots and pricing them.

from lotwise._core.plant.network cimport Network, Table, row
from lotwise._core.single.item cimport Item, Outcome
from lotwise._core.single.lot_terms cimport has_breaks
from lotwise._core.single.workspace cimport Workspace


cdef enum:
    ROWS = 8


cdef struct ItemSpace:
    # One thread's workspace for an item of a plant. The rows are by period.
    Workspace work
    void* scratch  # for solve_basic
    double* demand  # `describe` fills this
    double* room  # and `limit_by` this
    double* stock  # and `cost_of` these two
    unsigned char* setups
    double* gross  # the rest are the caller's
    double* unit
    double* setup
    double* plan


cdef ItemSpace* open_spaces(int threads, Py_ssize_t periods) except NULL
cdef void close_spaces(ItemSpace* spaces, int threads) noexcept nogil
cdef Item describe(const Network* net, Py_ssize_t i, const double* gross, ItemSpace* space) noexcept nogil
cdef void limit_by(Item* item, const double* ceiling, Py_ssize_t width, ItemSpace* space) noexcept nogil
cdef Outcome size_lots(const Network* net, Py_ssize_t i, const Item* item, ItemSpace* space,
                       double* production) noexcept nogil
cdef double cost_of(const Item* item, const double* production, ItemSpace* space) noexcept nogil


cdef inline bint has_lots(const Network* net, Py_ssize_t i) noexcept nogil:
    """Whether item i can be left with a surplus."""
    return net.min_lot[i] > 0 or net.lot_multiple[i] > 0 or has_breaks(&net.lot_terms, i)


cdef inline void limit(Item* item, Table ceiling, Py_ssize_t i, ItemSpace* space) noexcept nogil:
    limit_by(item, row(ceiling, i).first, ceiling.width, space)
