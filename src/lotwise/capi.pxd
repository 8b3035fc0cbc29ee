# The declarations of include/lotwise.h, which has the meanings. Compile with `lotwise.get_include()`.

from libc.stddef cimport ptrdiff_t


cdef extern from "lotwise.h" nogil:
    enum:
        LOTWISE_API_VERSION
    enum:
        LOTWISE_DEMAND
        LOTWISE_SETUP_COST
        LOTWISE_HOLDING_COST
        LOTWISE_UNIT_COST
        LOTWISE_FIXED_SETUPS
        LOTWISE_BACKLOG_COST
        LOTWISE_STARTUP_COST
        LOTWISE_LOST_SALE_COST
        LOTWISE_CAPACITY
        LOTWISE_MIN_STOCK
        LOTWISE_MAX_STOCK
        LOTWISE_INITIAL_STOCK
        LOTWISE_INITIAL_SETUP
        LOTWISE_FINAL_BACKLOG
        LOTWISE_MIN_LOT
        LOTWISE_LOT_MULTIPLE
        LOTWISE_MAX_LOT
        LOTWISE_SHELF_LIFE
        LOTWISE_PRICE_BREAKS
    enum:
        LOTWISE_OK
        LOTWISE_INFEASIBLE
        LOTWISE_UNBOUNDED
        LOTWISE_UNSOLVED
        LOTWISE_INVALID

    ctypedef struct lotwise_problem:
        pass

    ctypedef struct lotwise_api:
        int version
        lotwise_problem* (*create)(ptrdiff_t items, ptrdiff_t periods) noexcept nogil
        int (*set_term)(lotwise_problem* problem, int term, const double* values, ptrdiff_t rows,
                        ptrdiff_t columns) noexcept nogil
        int (*solve)(lotwise_problem* problem, double* production, unsigned char* setups, double* lost_sales,
                     double* cost) noexcept nogil
        int (*setup_sensitivity)(lotwise_problem* problem, double* cost_if_on,
                                 double* cost_if_off) noexcept nogil
        void (*destroy)(lotwise_problem* problem) noexcept nogil


cdef extern from "lotwise.h":
    const lotwise_api* lotwise_import() except NULL
