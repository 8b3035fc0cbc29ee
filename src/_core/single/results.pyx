"""The fields of a Solution, which the kernels reach without a look-up."""


cdef class Results:
    pass
