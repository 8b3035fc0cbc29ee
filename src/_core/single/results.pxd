# The arrays of a Solution, where the kernels can find them without asking NumPy each time.

cdef enum Output:
    PRODUCTION
    STOCK
    SETUPS
    LOST_SALES
    COSTS
    OUTPUTS


cdef class Results:
    cdef public object _production, _stock, _setups, _lost_sales, _costs, _demand, _max_lot, _method, _solver
    cdef public int _cost_rows
    cdef list seen  # the arrays that `addresses` and `sizes` describe
    cdef void* addresses[<int>OUTPUTS]
    cdef size_t sizes[<int>OUTPUTS]

    cdef void* address(self, Output output, array, size_t size) except? NULL


cdef void* writable(array, size_t size) except? NULL
