# The Lagrangian relaxation's priced rows, and the sums over them that steer its steps.

from lotwise._core.common.branchless cimport only_if


cdef struct Rows:
    # (rows, periods) arrays for one family of priced constraints.
    double* best  # prices
    double* trial
    double* latest  # a component's stock, or a resource's load
    double* average
    const double* weight  # (rows,)


cdef struct Sums:
    # Over priced rows: the Lagrangian's value, and weighted products of the latest and average violations.
    double value
    double latest_latest
    double latest_average
    double average_average


cdef inline void count_row(Sums* sums, bint binds, double latest, double average) noexcept nogil:
    """A row whose price rests on a bound that the average pushes it against has no say in the step."""
    latest, average = only_if(binds, latest), only_if(binds, average)
    sums.latest_latest += latest * latest
    sums.latest_average += latest * average
    sums.average_average += average * average
