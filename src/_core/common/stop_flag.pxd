# An int that another thread sets to end a kernel early.

cdef extern from * nogil:
    """
    typedef volatile int StopFlag;
    """
    ctypedef int StopFlag
