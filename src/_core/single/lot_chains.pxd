# Backlog, start-up costs or both, in O(T log T), for non-negative demand and no limits.

from libc.stdint cimport int32_t

from lotwise._core.single.envelope cimport Envelope
from lotwise._core.single.item cimport Item, Outcome
from lotwise._core.single.workspace cimport Workspace


cdef enum:
    ANY = 0
    WARM = 1
    RESTART_EVERY = 256  # periods after which costs count from zero again, to keep their precision


cdef struct Link:
    int32_t order[2]  # by track: the last order of the best plan with no stock after this period, or NO_LINE
    int32_t serves_from  # for an order in this period: the first period it serves,
    int32_t follows  # and the track of the plan before that


cdef struct Track:
    Envelope lots
    Envelope waits
    double settled  # the least cost so far with neither stock nor backlog,
    int32_t last_order  # and that plan's last order, or NO_LINE


cdef Outcome solve_chain(const Item* item, const double* demand, Workspace* work,
                         double* production) noexcept nogil
cdef void trace_chain(Py_ssize_t periods, const double* demand, const Link* links,
                      double* production) noexcept nogil
cdef void find_least_prices(const Item* item, double* least_price) noexcept nogil
cdef int32_t serve(Track* track, const Item* item, Py_ssize_t t, double demand,
                   double order_cost) noexcept nogil
