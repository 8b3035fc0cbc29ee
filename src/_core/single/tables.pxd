# Python's arguments as a `Problem`.

cimport cython

from lotwise._core.single.job cimport Job, Task
from lotwise._core.single.problem cimport TERM_COUNT, Problem
from lotwise._core.single.results cimport Results


@cython.final
cdef class Tables:
    cdef Problem problem
    cdef double scalars[TERM_COUNT]
    cdef Tables original  # which `terms` changes, if any
    cdef dict terms
    cdef list held
    cdef object read
    cdef int lanes
    cdef bint is_usable
    cdef bint keeps_demand  # whether nobody else can change it
    cdef readonly object demand
    cdef readonly tuple shape

    cpdef Tables changed(self, dict changes)
    cpdef int fill(self, Results solution, Task task, threads, int rule=*, cover=*) except -1
    cdef int _take(self, name, given) except -1
    cdef bint _point_at(self, int term, array) except -1
    cdef int _run(self, Job* job, threads) except -1
    cdef object _max_lots(self)
