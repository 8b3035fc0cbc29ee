"""Sharing a range of work among threads, without ever waiting for one that has not begun.

An OpenMP loop ends only when every thread of its team has had a core, which takes milliseconds while another
process holds one. Here the caller sets to work at once, and helpers take what is left when they wake.
A helper can still lose its core with a run in hand. When that has made a job slower than one thread would
have been, short jobs go without help for long enough to make the loss negligible.
"""

from libc.math cimport INFINITY


cdef extern from "pythread.h" nogil:  # of these, only starting a thread needs the GIL
    ctypedef void* PyThread_type_lock
    enum:
        WAIT_LOCK
        NOWAIT_LOCK
    unsigned long PyThread_start_new_thread(void (*function)(void*) noexcept nogil, void* argument)
    PyThread_type_lock PyThread_allocate_lock()
    void PyThread_free_lock(PyThread_type_lock lock)
    int PyThread_acquire_lock(PyThread_type_lock lock, int mode)
    void PyThread_release_lock(PyThread_type_lock lock)


cdef extern from * nogil:
    """
    #include <time.h>

    /* Always 0 on a system without these clocks, where no job is then found to be slow. */
    static double seconds(int of_this_thread)
    {
        struct timespec time = {0, 0};
    #ifdef CLOCK_THREAD_CPUTIME_ID
        clock_gettime(of_this_thread ? CLOCK_THREAD_CPUTIME_ID : CLOCK_MONOTONIC, &time);
    #endif
        return time.tv_sec + 1e-9 * time.tv_nsec;
    }
    """
    double seconds(bint of_this_thread)


cdef enum:
    SPINS = 2000  # tries before a thread goes to sleep: about as long as it would take to wake it
    SHARES = 4  # a thread takes this fraction of its part of what is left, so that a slow one holds little
    WARINESS = 100  # the time without help, as a multiple of the time lost

cdef double SHORT = 0.01  # seconds: a job that lasts longer can afford to wait out another process's turn
cdef double LONGEST_WARY = 2


cdef struct Job:
    Task task
    void* context
    Py_ssize_t taken, count, chunk
    int threads, seated, helping
    int results
    double worked  # the processor time of all its threads
    PyThread_type_lock finished  # released by the last helper, once the job is `closed`
    bint closed
    Job* next


cdef struct Helper:
    PyThread_type_lock wake
    Helper* next


# `mutex` guards the jobs and these:
cdef PyThread_type_lock mutex = PyThread_allocate_lock()
cdef Job* jobs = NULL  # those still open
cdef Helper* sleepers = NULL
cdef double wary_until = 0
cdef int coming = 0  # helpers that have been woken or started, and have not yet looked for a job

if mutex == NULL:
    raise MemoryError


cdef int share_out(Task task, void* context, Py_ssize_t count, Py_ssize_t chunk, int threads) noexcept nogil:
    """Runs `task` over range(count), cut at multiples of `chunk`. Returns the bitwise or of its results."""
    global wary_until
    cdef Job job = Job(task, context, 0, count, chunk, 1, 1, 0, 0, 0, NULL, False, NULL)
    job.threads = <int> min(threads, (count + chunk - 1) // chunk)
    if job.threads <= 1:
        return task(context, 0, count, 0)
    cdef double began = seconds(False)
    PyThread_acquire_lock(mutex, WAIT_LOCK)
    if began < wary_until:
        _work(&job, 0, began + SHORT)
    PyThread_release_lock(mutex)
    if job.taken == count:
        return job.results
    job.finished = _held_lock()
    if job.finished == NULL:
        return job.results | task(context, job.taken, count, 0)
    _work_with_helpers(&job)
    PyThread_free_lock(job.finished)
    cdef double ended = seconds(False)
    if ended - began > job.worked:
        PyThread_acquire_lock(mutex, WAIT_LOCK)
        wary_until = max(wary_until, ended + min(WARINESS * (ended - began - job.worked), LONGEST_WARY))
        PyThread_release_lock(mutex)
    return job.results


def side_by_side(list calls, int threads):
    """Makes those calls, which release the GIL and are short: Ctrl-C and errors wait for all of them."""
    errors = []
    context = calls, errors
    cdef Py_ssize_t count = len(calls)
    with nogil:
        share_out(_call, <void*>context, count, 1, threads)
    if errors:
        raise errors[0]


cdef int _call(void* context, Py_ssize_t first, Py_ssize_t end, int seat) noexcept nogil:
    with gil:
        calls, errors = <tuple>context
        try:
            for call in calls[first:end]:
                call()
        except BaseException as error:
            errors.append(error)
    return 0


cdef void _work_with_helpers(Job* job) noexcept nogil:
    cdef Job** link = &jobs
    _open(job)
    PyThread_acquire_lock(mutex, WAIT_LOCK)
    _work(job, 0, INFINITY)
    while link[0] != job:
        link = &link[0].next
    link[0], job.closed = job.next, True
    cdef bint is_helped = job.helping > 0
    PyThread_release_lock(mutex)
    if is_helped:
        _await(job.finished)


cdef void _open(Job* job) noexcept nogil:
    """Lists the job and calls for its helpers. It goes on without any that cannot be started."""
    global jobs, sleepers, coming
    cdef Helper* helper
    cdef int _
    PyThread_acquire_lock(mutex, WAIT_LOCK)
    job.next, jobs = jobs, job
    cdef int missing = job.threads - 1 - coming
    PyThread_release_lock(mutex)
    for _ in range(missing):
        PyThread_acquire_lock(mutex, WAIT_LOCK)
        helper, coming = sleepers, coming + 1
        if helper != NULL:
            sleepers = helper.next
        PyThread_release_lock(mutex)
        if helper != NULL:
            PyThread_release_lock(helper.wake)
        elif not _start_helper():
            PyThread_acquire_lock(mutex, WAIT_LOCK)
            coming -= 1
            PyThread_release_lock(mutex)


cdef bint _start_helper() noexcept with gil:
    cdef PyThread_type_lock wake = _held_lock()
    if wake == NULL:
        return False
    if PyThread_start_new_thread(_help, wake) == <unsigned long> -1:
        PyThread_free_lock(wake)
        return False
    return True


cdef void _help(void* wake) noexcept nogil:
    global sleepers, coming
    cdef Helper helper = Helper(wake, NULL)
    cdef Job* job
    while True:
        PyThread_acquire_lock(mutex, WAIT_LOCK)
        coming -= 1
        job = jobs
        while job != NULL:
            if job.seated == job.threads or job.taken == job.count:
                job = job.next
                continue
            job.seated += 1
            job.helping += 1
            _work(job, job.seated - 1, INFINITY)
            job.helping -= 1
            if job.closed and job.helping == 0:
                PyThread_release_lock(job.finished)
            job = jobs
        helper.next, sleepers = sleepers, &helper
        PyThread_release_lock(mutex)
        _await(wake)


cdef void _work(Job* job, int seat, double until) noexcept nogil:
    """Takes runs until then, or until none is left. The mutex is held, except while a run is being done."""
    cdef Py_ssize_t first, end
    cdef bint is_shared = until == INFINITY  # alone, it spares the system call, at which it may be paused
    cdef double began = seconds(is_shared)
    cdef int result
    while job.taken < job.count and seconds(False) < until:
        first = job.taken
        end = first + job.chunk * max((job.count - first) // (job.chunk * job.threads * SHARES), 1)
        job.taken = end = min(end, job.count)
        PyThread_release_lock(mutex)
        result = job.task(job.context, first, end, seat)
        PyThread_acquire_lock(mutex, WAIT_LOCK)
        job.results |= result
    job.worked += seconds(is_shared) - began


cdef PyThread_type_lock _held_lock() noexcept nogil:
    cdef PyThread_type_lock lock = PyThread_allocate_lock()
    if lock != NULL:
        PyThread_acquire_lock(lock, WAIT_LOCK)
    return lock


cdef void _await(PyThread_type_lock lock) noexcept nogil:
    cdef int _
    for _ in range(SPINS):
        if PyThread_acquire_lock(lock, NOWAIT_LOCK):
            return
    PyThread_acquire_lock(lock, WAIT_LOCK)
