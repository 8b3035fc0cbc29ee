# NumPy's arrays as the batches read them. Typed memoryviews would cost more than solving a small item.
# The pointers stay valid because the caller holds the arrays, and NumPy does not move an array in use.

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer

from lotwise._core.lanes.block cimport Strided


cdef inline Strided strided(array) except *:
    """A contiguous float64 array of two dimensions or fewer, or None."""
    cdef Py_buffer view
    if array is None:
        return Strided(NULL, 0, 0, False)
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    cdef Py_ssize_t columns = view.shape[view.ndim - 1] if view.ndim else 1
    cdef Strided table = Strided(<double*> view.buf, 0, columns > 1, False)
    if view.ndim == 2 and view.shape[0] > 1:
        table.item_step = columns
    PyBuffer_Release(&view)
    return table


cdef inline void* output(array, size_t size) except? NULL:
    cdef Py_buffer view
    if array is None:
        return NULL
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS | PyBUF_WRITABLE)
    cdef void* memory = view.buf
    cdef size_t length = view.len
    PyBuffer_Release(&view)
    if length < size:
        raise ValueError(f"an output has {length} bytes, not {size}")
    return memory
