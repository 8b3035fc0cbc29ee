cdef extern from "common/branchless.h" nogil:
    Py_ssize_t either(bint condition, Py_ssize_t yes, Py_ssize_t no)
    double only_if(bint condition, double value)
