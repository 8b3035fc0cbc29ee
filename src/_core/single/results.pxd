# The fields of a Solution, which the kernels reach without a look-up. results.pyi has the meanings.

cdef class Results:
    cdef public object _production, _stock, _setups, _lost_sales, _costs, _demand, _max_lot, _method, _solver
    cdef public int _cost_rows
