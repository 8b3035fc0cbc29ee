# One item of a basic batch without the lanes, with the same result to the last bit.

from lotwise._core.single.job cimport Job
from lotwise._core.single.problem cimport Rows


cdef int plan_basic_item(const Job* job, Py_ssize_t i, Rows* rows) noexcept nogil
cdef void find_basic_stock(Py_ssize_t periods, const double* demand, const double* production,
                           double* stock) noexcept nogil
