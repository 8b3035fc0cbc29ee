# The basic problem for one item: setup, unit and holding costs, no backlog, no limits.

from libc.stdint cimport int32_t

from lotwise._core.common.stop_flag cimport StopFlag
from lotwise._core.single.envelope cimport Line
from lotwise._core.single.item cimport Outcome, Series
from lotwise._core.single.window cimport STRIDE


cdef struct Basic:
    Py_ssize_t periods
    const double* demand
    Series setup
    Series unit
    Series holding
    StopFlag* stop  # once another thread sets it, a recursion returns False soon; may be NULL


cdef Outcome solve_basic(
    Py_ssize_t periods, const double* demand, Series setup, Series unit, Series holding,
    void* scratch, double* production,
) noexcept nogil
cdef bint envelope_starts(const Basic* item, Line* lines, int32_t* start) noexcept nogil
cdef bint window_starts(const Basic* item, int32_t* start) noexcept nogil


cdef inline size_t basic_scratch_bytes(Py_ssize_t periods) noexcept nogil:
    return periods * sizeof(Line) + (periods + STRIDE) * sizeof(int32_t)


cdef inline int32_t* starts_in(void* scratch, Py_ssize_t periods) noexcept nogil:
    return <int32_t*> (<Line*> scratch + periods)


cdef inline bint stopped(const Basic* item) noexcept nogil:
    return item.stop != NULL and item.stop[0]
