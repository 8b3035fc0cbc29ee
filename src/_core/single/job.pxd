# What is asked of a batch, and where the results go.

from libc.stdint cimport int64_t

from lotwise._core.common.stop_flag cimport StopFlag
from lotwise._core.single.problem cimport Problem


cdef enum Task:
    AUTO
    ENVELOPE
    QUADRATIC
    CUBIC
    PIECEWISE
    RULE
    PRICE  # the production that is there
    SENSITIVITY

cdef enum:
    LOST_SALE_COST = 6  # the row of costs after those of lanes/block.h
    COST_ROWS = 7

# What a run reports, as bits beside the kernels of workspace.pxd.
cdef enum:
    SOME_INFEASIBLE = 1 << 10  # these items cost inf, and their rows are zero
    SOME_UNBOUNDED = 1 << 11  # these cost -inf
    SOME_UNSOLVED = 1 << 12  # these cost NaN
    BAD_VALUE = 1 << 13  # this and the next end the run
    NEEDS_SETUPS = 1 << 14  # a setup cost is negative, and `setups` is NULL


cdef struct Job:
    const Problem* problem
    Task task
    int lanes
    StopFlag* stop  # or NULL
    int rule
    const int64_t* cover  # by item, for a rule
    bint has_setups  # whether PRICE finds them there too
    bint has_lost_sales
    # By item and period. Stock is optional; setups are needed with start-up costs or fixed setups.
    double* production
    double* stock
    unsigned char* setups
    double* lost_sales
    double* costs  # by kind and item
    int cost_rows  # that are written: 4, or all where there are other costs
    # All that SENSITIVITY writes.
    double* cost_if_on
    double* cost_if_off
