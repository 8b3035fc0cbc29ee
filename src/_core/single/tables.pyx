"""Python's arguments as a `Problem`, and a job's results as a `Solution`."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.stdlib cimport getenv
from libc.string cimport memset

from lotwise._core.common.stop_flag cimport StopFlag
from lotwise._core.single.arrays cimport (
    NPY_ARRAY_CARRAY, NPY_ARRAY_CARRAY_RO, NPY_BOOL, NPY_DOUBLE, NPY_INT64, Array, PyArray_CHKFLAGS,
    PyArray_DATA, PyArray_DIM, PyArray_ISNOTSWAPPED, PyArray_NDIM, PyArray_TYPE,
)
from lotwise._core.single.basic_plans cimport find_basic_stock
from lotwise._core.single.batch cimport cost_rows_of, run_job, work_of
from lotwise._core.single.job cimport (
    AUTO, BAD_VALUE, COST_ROWS, CUBIC, ENVELOPE, NEEDS_SETUPS, PIECEWISE, PRICE, QUADRATIC, RULE, SENSITIVITY,
    SOME_INFEASIBLE, SOME_UNBOUNDED, SOME_UNSOLVED, Job, Task,
)
from lotwise._core.single.problem cimport TERM_COUNT, Problem, bit, check_term, open_problem, set_term, value
from lotwise._core.single.quantities cimport residue, round_down
from lotwise._core.single.results cimport Results
from lotwise._core.single.window cimport LARGEST
from lotwise._core.single.workspace cimport (
    RAN_BASIC, RAN_CUBIC, RAN_ENVELOPE, RAN_FULL_LOTS, RAN_PIECEWISE, RAN_QUADRATIC, RAN_QUEUE, RAN_WINDOW,
)
from lotwise.capi cimport (
    LOTWISE_DEMAND, LOTWISE_FIXED_SETUPS, LOTWISE_INITIAL_STOCK, LOTWISE_LOST_SALE_COST, LOTWISE_LOT_MULTIPLE,
    LOTWISE_MAX_LOT, LOTWISE_PRICE_BREAKS, LOTWISE_STARTUP_COST,
)

from ctypes import addressof

import numpy as np

from lotwise._core.lanes.blocks import LANES
from lotwise._simd import vector_lanes
from lotwise._threads import interruptible, thread_count


cdef enum:
    # In item-periods of the basic problem, of a few nanoseconds each:
    WORK_FOR_A_THREAD = 50000  # less is done before another thread has woken
    LONG_WORK = 8000000  # more may keep someone waiting at Ctrl-C
    BRIEF_WORK = 1000  # less is done before another Python thread could take over
    KERNEL_BITS = 255

LARGEST_VALUE = LARGEST
RESIDUE = residue(1)
# In the order of lotwise.h.
TERMS = (
    "demand", "setup_cost", "holding_cost", "unit_cost", "fixed_setups", "backlog_cost", "startup_cost",
    "lost_sale_cost", "capacity", "min_stock", "max_stock", "initial_stock", "initial_setup", "final_backlog",
    "min_lot", "lot_multiple", "max_lot", "shelf_life", "price_breaks",
)
OPTIONAL = frozenset(TERMS) - {
    "demand", "setup_cost", "holding_cost", "unit_cost", "min_stock", "initial_stock", "min_lot",
    "lot_multiple",
}
TASKS = {
    "auto": AUTO, "envelope": ENVELOPE, "quadratic": QUADRATIC, "cubic": CUBIC, "piecewise": PIECEWISE,
    "rule": RULE, "price": PRICE,
}
KERNELS = {
    "basic": RAN_BASIC, "window": RAN_WINDOW, "queue": RAN_QUEUE, "envelope": RAN_ENVELOPE,
    "full_lots": RAN_FULL_LOTS, "piecewise": RAN_PIECEWISE, "quadratic": RAN_QUADRATIC, "cubic": RAN_CUBIC,
}
UNUSABLE, INFEASIBLE, UNBOUNDED, UNSOLVED = BAD_VALUE, SOME_INFEASIBLE, SOME_UNBOUNDED, SOME_UNSOLVED

cdef dict PLACES = {name: term for term, name in enumerate(TERMS)}
cdef list NAMES = [
    "+".join([name for name in KERNELS if ran & KERNELS[name]]) or "none"
    for ran in range(KERNEL_BITS + 1)
]
cdef object ARRAY = np.ndarray
cdef unsigned WITH_IDLE_SETUPS = bit(LOTWISE_FIXED_SETUPS) | bit(LOTWISE_STARTUP_COST)
cdef int BEST_LANES = next(iter(LANES.values()))


@cython.final
@cython.freelist(4)
cdef class Tables:
    """Takes numbers and contiguous arrays of the right shape as they are, and has `read` convert the rest.

    `read(name, value, shape)` returns a contiguous float array, or None for a term that is absent. It is also
    asked for the demand, with a shape of None. Nothing is refused here for its values: a job reports
    UNUSABLE.
    """

    def __init__(self, demand, dict terms not None, read, bint keeps_demand=False):
        self.terms, self.read, self.is_usable = terms, read, True
        self.lanes = BEST_LANES if getenv("LOTWISE_SIMD") == NULL else vector_lanes()
        self.demand = read("demand", demand, None)
        self.shape = self.demand.shape
        self.keeps_demand = keeps_demand
        items, periods = self.shape if len(self.shape) == 2 else (1, self.shape[0])
        open_problem(&self.problem, items, periods)
        self._point_at(LOTWISE_DEMAND, self.demand)
        for name, given in terms.items():
            self._take(name, given)

    def __reduce__(self):
        """Another machine may have other instruction sets."""
        return Tables, (self.demand, self.arguments(), self.read, self.keeps_demand)

    cpdef Tables changed(self, dict changes):
        """With those terms replaced that are not None."""
        cdef Tables new = Tables.__new__(Tables)
        new.problem, new.original, new.terms, new.read = self.problem, self, changes, self.read
        new.lanes, new.is_usable, new.keeps_demand = self.lanes, self.is_usable, self.keeps_demand
        new.demand, new.shape = self.demand, self.shape
        for name, given in changes.items():
            if given is not None or name not in PLACES:
                new._take(name, given)
        return new

    def arguments(self):
        """The terms as they were given, but for the demand."""
        if self.original is None:
            return self.terms
        changes = {name: given for name, given in self.terms.items() if given is not None}
        changes.pop("demand", None)
        return self.original.arguments() | changes

    @property
    def given(self):
        """The names of the terms, beyond the basic costs, that may change something."""
        return frozenset([TERMS[term] for term in range(TERM_COUNT) if self.problem.given & bit(term)])

    cdef int _take(self, name, given) except -1:
        cdef object place = PLACES.get(name)
        if place is None:
            raise TypeError(f"got an unexpected keyword argument {name!r}")
        cdef int term = place
        if given is None and name in OPTIONAL:
            return 0
        if type(given) is not ARRAY and LOTWISE_DEMAND < term < LOTWISE_PRICE_BREAKS and _is_number(given):
            self.scalars[term] = given
            set_term(&self.problem, term, self.scalars + term, 1, 1)
        elif term == LOTWISE_PRICE_BREAKS or not self._point_at(term, given):
            given = self.read(name, given, self.shape)
            if self.held is None:
                self.held = []
            self.held.append(given)
            if given is None:
                set_term(&self.problem, term, NULL, 1, 1)
            elif not self._point_at(term, given):
                raise ValueError(f"{name} was read as an array that the kernels cannot use")
        if term == LOTWISE_DEMAND:
            self.demand, self.keeps_demand = given, False
        self.is_usable &= check_term(&self.problem, term)
        return 0

    cdef bint _point_at(self, int term, given) except -1:
        """Whether it is an array that the kernels can read as it is."""
        cdef Array* array = <Array*>given
        if type(given) is not ARRAY or not PyArray_CHKFLAGS(array, NPY_ARRAY_CARRAY_RO):
            return False
        cdef Py_ssize_t rows = 1, columns = 1, dimensions = PyArray_NDIM(array)
        cdef bint is_whole = term == LOTWISE_FIXED_SETUPS and PyArray_TYPE(array) == NPY_INT64
        if term == LOTWISE_PRICE_BREAKS:
            rows, columns = PyArray_DIM(array, 0), 2 * PyArray_DIM(array, 1)
        elif term == LOTWISE_DEMAND and dimensions != len(self.shape) or dimensions > 2:
            return False
        elif dimensions == 2:
            rows, columns = PyArray_DIM(array, 0), PyArray_DIM(array, 1)
        elif dimensions == 1 and term >= LOTWISE_INITIAL_STOCK:
            rows = PyArray_DIM(array, 0)
        elif dimensions == 1:
            columns = PyArray_DIM(array, 0)
        if not (is_whole or PyArray_TYPE(array) == NPY_DOUBLE) or not PyArray_ISNOTSWAPPED(array):
            return False
        if not set_term(&self.problem, term, <const double*>PyArray_DATA(array), rows, columns):
            return False
        self.problem.has_whole_states |= is_whole
        return True

    cpdef int fill(self, Results solution, Task task, threads, int rule=0, cover=None) except -1:
        """Writes a solution, and returns what went wrong as bits. Pricing keeps the arrays that it finds."""
        cdef const Problem* problem = &self.problem
        cdef Py_ssize_t cells = problem.items * problem.periods
        cdef Job job
        if not (self.is_usable and cells):
            return BAD_VALUE
        memset(&job, 0, sizeof(Job))
        job.task, job.rule, job.cost_rows = task, rule, cost_rows_of(problem)
        if task == PRICE:
            job.has_setups = solution._setups is not None
            job.has_lost_sales = solution._lost_sales is not None
        if solution._stock is None:
            if task == AUTO and self.keeps_demand and not problem.given & ~bit(LOTWISE_FIXED_SETUPS):
                solution._demand = self.demand
            else:
                (<object>solution)._make_room("_stock")
        if solution._setups is None and problem.given & WITH_IDLE_SETUPS:
            (<object>solution)._make_room("_setups")
        if problem.given & bit(LOTWISE_LOST_SALE_COST):
            (<object>solution)._make_room("_lost_sales")
        job.cover = <const int64_t*>_address(cover, NPY_INT64, problem.items)
        job.production = <double*>_address(solution._production, NPY_DOUBLE, cells)
        job.stock = <double*>_address(solution._stock, NPY_DOUBLE, cells)
        job.setups = <unsigned char*>_address(solution._setups, NPY_BOOL, cells)
        job.lost_sales = <double*>_address(solution._lost_sales, NPY_DOUBLE, cells)
        job.costs = <double*>_address(solution._costs, NPY_DOUBLE, COST_ROWS * problem.items)
        cdef int report = self._run(&job, threads)
        if report & NEEDS_SETUPS:
            (<object>solution)._make_room("_setups")
            job.setups = <unsigned char*>_address(solution._setups, NPY_BOOL, cells)
            report = self._run(&job, threads)
        solution._method, solution._cost_rows = NAMES[report & KERNEL_BITS], job.cost_rows
        solution._max_lot = self._max_lots() if problem.given & bit(LOTWISE_MAX_LOT) else None
        return report & ~KERNEL_BITS

    def weigh_setups(self, cost_if_on, cost_if_off, threads):
        """Returns what went wrong as bits. The rows of an UNSOLVED item are NaN."""
        cdef Py_ssize_t cells = self.problem.items * self.problem.periods
        cdef Job job
        if not (self.is_usable and cells):
            return BAD_VALUE
        memset(&job, 0, sizeof(Job))
        job.task = SENSITIVITY
        job.cost_if_on = <double*>_address(cost_if_on, NPY_DOUBLE, cells)
        job.cost_if_off = <double*>_address(cost_if_off, NPY_DOUBLE, cells)
        return self._run(&job, threads) & ~KERNEL_BITS

    cdef int _run(self, Job* job, threads) except -1:
        job.problem, job.lanes = &self.problem, self.lanes
        cdef double cells = self.problem.items * self.problem.periods, work = work_of(job)
        cdef double most = min(<double>self.problem.items, cells * min(work, 5.0) / WORK_FOR_A_THREAD)
        cdef int report, count = <int>min(most, <double>thread_count(threads)) if most >= 2 else 1
        cdef LongJob long_job
        if cells * work > LONG_WORK:
            long_job = LongJob.__new__(LongJob)
            long_job.job, long_job.threads = job[0], count
            return interruptible(long_job.run)
        if cells * work < BRIEF_WORK:
            return run_job(job, 1)
        with nogil:
            report = run_job(job, count)
        return report

    cdef object _max_lots(self):
        cdef const Problem* problem = &self.problem
        cdef double[::1] lots = np.empty(problem.items)
        cdef Py_ssize_t i
        for i in range(problem.items):
            lots[i] = value(problem, LOTWISE_MAX_LOT, i)
            if lots[i] < INFINITY:
                lots[i] = round_down(lots[i], value(problem, LOTWISE_LOT_MULTIPLE, i), residue(lots[i]))
        return lots.base[:, None]


cdef class LongJob:
    cdef Job job
    cdef int threads

    def run(self, stop):
        cdef int report
        self.job.stop = <StopFlag*><size_t>addressof(stop)
        with nogil:
            report = run_job(&self.job, self.threads)
        return report


def find_stock(const double[:, ::1] demand, const double[:, ::1] production, const double[::1] cost,
               double[:, ::1] stock):
    """The stock that `fill` left unwritten."""
    cdef Py_ssize_t i, periods = demand.shape[1]
    with nogil:
        for i in range(demand.shape[0] if periods else 0):
            if cost[i] < INFINITY:
                find_basic_stock(periods, &demand[i, 0], &production[i, 0], &stock[i, 0])
            else:
                memset(&stock[i, 0], 0, periods * sizeof(double))


cdef inline bint _is_number(given) noexcept:
    return isinstance(given, float) or isinstance(given, int) and -2**62 < given < 2**62


cdef inline void* _address(given, int kind, Py_ssize_t count) except? NULL:
    """Of a result with that many entries, or NULL for None."""
    cdef Array* array = <Array*>given
    cdef Py_ssize_t size = 1
    cdef int axis
    if given is None:
        return NULL
    if type(given) is ARRAY and PyArray_TYPE(array) == kind and PyArray_CHKFLAGS(array, NPY_ARRAY_CARRAY):
        for axis in range(PyArray_NDIM(array)):
            size *= PyArray_DIM(array, axis)
        if size == count:
            return PyArray_DATA(array)
    raise ValueError("a result's array has been made read-only, or changed in size or type")
