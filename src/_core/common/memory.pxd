# Memory that lives as long as a Python list does.

cdef inline void* zeros(list held, Py_ssize_t count, Py_ssize_t itemsize) except NULL:
    import numpy as np
    cdef unsigned char[::1] block = np.zeros(count * itemsize + 1, np.uint8)
    held.append(block.base)
    return &block[0]
