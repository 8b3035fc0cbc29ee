# NumPy's arrays, read from their own fields. The buffer protocol would cost as much as solving a small item.
# An address stays valid while the array is held, since NumPy does not move an array in use.

cdef extern from *:
    """
    #define NPY_NO_DEPRECATED_API NPY_1_7_API_VERSION
    #include <numpy/ndarraytypes.h>
    """
    ctypedef struct Array "PyArrayObject":
        pass
    enum:
        NPY_ARRAY_CARRAY
        NPY_ARRAY_CARRAY_RO
        NPY_BOOL
        NPY_DOUBLE
        NPY_INT64
    void* PyArray_DATA(Array* array)
    int PyArray_NDIM(Array* array)
    Py_ssize_t PyArray_DIM(Array* array, int axis)
    int PyArray_TYPE(Array* array)
    bint PyArray_CHKFLAGS(Array* array, int flags)
    bint PyArray_ISNOTSWAPPED(Array* array)
