# Sharing a range of work among threads.

# Does the work from `first` to `end`. `seat`, from 0 to threads - 1, is the thread's own while the task runs.
ctypedef int (*Task)(void* context, Py_ssize_t first, Py_ssize_t end, int seat) noexcept nogil


cdef int share_out(Task task, void* context, Py_ssize_t count, Py_ssize_t chunk, int threads) noexcept nogil
