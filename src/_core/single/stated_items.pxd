# A job's work on one item with any features.

from lotwise._core.single.item cimport Outcome
from lotwise._core.single.job cimport Job
from lotwise._core.single.problem cimport Rows


cdef int serve_item(const Job* job, Py_ssize_t i, Rows* rows, bint is_tight) noexcept nogil
cdef int leave_item(const Job* job, Py_ssize_t i, Outcome outcome) noexcept nogil
