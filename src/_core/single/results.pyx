"""The arrays of a Solution, where the kernels can find them without asking NumPy each time.

The addresses stay valid because the arrays are held, and NumPy does not move an array in use.
"""

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer


cdef class Results:
    def __cinit__(self):
        self.seen = [None] * OUTPUTS

    cdef void* address(self, Output output, array, size_t size) except? NULL:
        if array is not self.seen[output] or size != self.sizes[<int>output]:
            self.addresses[<int>output] = writable(array, size)
            self.seen[output], self.sizes[<int>output] = array, size
        return self.addresses[<int>output]


cdef void* writable(array, size_t size) except? NULL:
    """The memory of a contiguous array of that many bytes, or NULL for None."""
    cdef Py_buffer view
    if array is None:
        return NULL
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS | PyBUF_WRITABLE)
    cdef void* memory = view.buf
    cdef size_t length = view.len
    PyBuffer_Release(&view)
    if length != size:
        raise ValueError(f"a result has {length} bytes, not {size}")
    return memory
