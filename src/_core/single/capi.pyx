"""The functions of lotwise.h."""

from cpython.pycapsule cimport PyCapsule_New
from libc.stddef cimport ptrdiff_t
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy, memset

from lotwise._core.single.batch cimport cost_rows_of, run_job
from lotwise._core.single.job cimport (
    AUTO, BAD_VALUE, COST_ROWS, SENSITIVITY, SOME_INFEASIBLE, SOME_UNBOUNDED, SOME_UNSOLVED, Job,
)
from lotwise._core.single.problem cimport TERM_COUNT, Problem, bit, check_term, open_problem, set_term
from lotwise.capi cimport (
    LOTWISE_API_VERSION, LOTWISE_DEMAND, LOTWISE_INFEASIBLE, LOTWISE_INVALID, LOTWISE_LOST_SALE_COST,
    LOTWISE_OK, LOTWISE_UNBOUNDED, LOTWISE_UNSOLVED, lotwise_api, lotwise_problem,
)

from lotwise._simd import vector_lanes


cdef struct Handle:
    Problem problem
    unsigned is_set  # a bit for each term
    double* costs
    # For results that the kernels need and the caller does not.
    unsigned char* setups
    double* lost_sales


cdef int LANES = vector_lanes()
cdef ptrdiff_t MOST_PERIODS = 2**31 - 8, MOST_CELLS = 2**48


cdef lotwise_problem* create(ptrdiff_t items, ptrdiff_t periods) noexcept nogil:
    if not (0 < periods <= MOST_PERIODS and 0 < items <= MOST_CELLS // periods):
        return NULL
    cdef Handle* handle = <Handle*>calloc(1, sizeof(Handle))
    if handle == NULL:
        return NULL
    open_problem(&handle.problem, items, periods)
    handle.costs = <double*>malloc(COST_ROWS * items * sizeof(double))
    handle.setups = <unsigned char*>malloc(items * periods)
    handle.lost_sales = <double*>malloc(items * periods * sizeof(double))
    if handle.costs == NULL or handle.setups == NULL or handle.lost_sales == NULL:
        destroy(<lotwise_problem*>handle)
        return NULL
    return <lotwise_problem*>handle


cdef void destroy(lotwise_problem* problem) noexcept nogil:
    cdef Handle* handle = <Handle*>problem
    if handle != NULL:
        free(handle.costs)
        free(handle.setups)
        free(handle.lost_sales)
        free(handle)


cdef int set_values(lotwise_problem* problem, int term, const double* values, ptrdiff_t rows,
                    ptrdiff_t columns) noexcept nogil:
    cdef Handle* handle = <Handle*>problem
    if handle == NULL or not 0 <= term < TERM_COUNT:
        return LOTWISE_INVALID
    if not set_term(&handle.problem, term, values, rows, columns):
        return LOTWISE_INVALID
    handle.is_set = handle.is_set & ~bit(term) | bit(term) * (values != NULL)
    handle.problem.given &= handle.is_set
    return LOTWISE_OK


cdef int solve(lotwise_problem* problem, double* production, unsigned char* setups, double* lost_sales,
               double* cost) noexcept nogil:
    cdef Handle* handle = <Handle*>problem
    cdef Job job
    if production == NULL or cost == NULL or not _open_job(handle, &job):
        return LOTWISE_INVALID
    job.task, job.production = AUTO, production
    job.costs, job.cost_rows = handle.costs, cost_rows_of(job.problem)
    job.setups, job.lost_sales = handle.setups if setups == NULL else setups, lost_sales
    if lost_sales == NULL and handle.is_set & bit(LOTWISE_LOST_SALE_COST):
        job.lost_sales = handle.lost_sales
    cdef int report = run_job(&job, 1)
    memcpy(cost, handle.costs, handle.problem.items * sizeof(double))
    return _status(report)


cdef int setup_sensitivity(lotwise_problem* problem, double* cost_if_on, double* cost_if_off) noexcept nogil:
    cdef Job job
    if cost_if_on == NULL or cost_if_off == NULL or not _open_job(<Handle*>problem, &job):
        return LOTWISE_INVALID
    job.task, job.cost_if_on, job.cost_if_off = SENSITIVITY, cost_if_on, cost_if_off
    return _status(run_job(&job, 1))


cdef bint _open_job(Handle* handle, Job* job) noexcept nogil:
    """Checks the terms, which the caller may have changed in place."""
    cdef int term
    if handle == NULL or not handle.is_set & bit(LOTWISE_DEMAND):
        return False
    for term in range(TERM_COUNT):
        if handle.is_set & bit(term) and not check_term(&handle.problem, term):
            return False
    memset(job, 0, sizeof(Job))
    job.problem, job.lanes = &handle.problem, LANES
    return True


cdef inline int _status(int report) noexcept nogil:
    if report & BAD_VALUE:
        return LOTWISE_INVALID
    if report & SOME_UNSOLVED:
        return LOTWISE_UNSOLVED
    if report & SOME_UNBOUNDED:
        return LOTWISE_UNBOUNDED
    return LOTWISE_INFEASIBLE if report & SOME_INFEASIBLE else LOTWISE_OK


cdef lotwise_api functions = lotwise_api(
    LOTWISE_API_VERSION, create, set_values, solve, setup_sensitivity, destroy
)

CAPSULE = PyCapsule_New(&functions, "lotwise.capi._API", NULL)
ADDRESSES = {
    "create": <size_t>functions.create,
    "set_term": <size_t>functions.set_term,
    "solve": <size_t>functions.solve,
    "setup_sensitivity": <size_t>functions.setup_sensitivity,
    "destroy": <size_t>functions.destroy,
}
