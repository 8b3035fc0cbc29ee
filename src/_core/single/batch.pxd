# A job's work on a whole batch.

from lotwise._core.single.job cimport Job
from lotwise._core.single.problem cimport Problem


cdef int run_job(const Job* job, int threads) noexcept nogil
cdef int cost_rows_of(const Problem* problem) noexcept nogil
cdef double work_of(const Job* job) noexcept nogil
