from lotwise._core.bound.commodity_arrays cimport Sources


cdef class Layout:
    cdef Sources program
    cdef readonly Py_ssize_t deepest
    cdef readonly object state, carried
    cdef list held
    cdef set_steps(self, sizes)
    cdef float* rows(self, Py_ssize_t count) except NULL
