"""One lot flowing through machines in a line (Németi and Radó, 1963).

Let `fall` and `rise` add up the drops and the growths in processing time from one machine to the next.
Without pauses a machine starts `fall` after the first. If a run of machines treats the share x of the lot
and the rest as two such lots, a machine starts x * fall after the run's first, and pauses for
(1 - x) * fall - x * rise. That is zero again at the run's end for x = fall / (fall + rise). The best runs are
the edges of the lower convex hull of the points (rise, fall), along which no pause is negative. Machines
between a peak and a valley are never corners of that hull, and the same formulas schedule them.
"""

import numpy as np


cdef double ROUNDING = 1e-13


cdef struct Run:
    Py_ssize_t last  # its last machine; it begins at the last of the run before
    double fall, rise, share


cdef Py_ssize_t pool_runs(const double[::1] time, Run* runs) noexcept nogil:
    """Fills `runs` so that their shares increase, and counts them. A peak is pushed and popped once: O(n)."""
    cdef Py_ssize_t i, count = 0, last = time.shape[0] - 1
    cdef double step, share, fall = 0, rise = 0
    for i in range(1, last + 1):
        step = time[i] - time[i - 1]
        fall += max(-step, 0.0)
        rise += max(step, 0.0)
        if i < last and (rise == 0 or time[i + 1] >= time[i]):
            continue  # not a peak
        share = fall / (fall + rise) if rise > 0 else 1
        while count and runs[count - 1].share >= share:
            count -= 1
            fall += runs[count].fall
            rise += runs[count].rise
            share = fall / (fall + rise)
        runs[count] = Run(i, fall, rise, share)
        count += 1
        fall = rise = 0
    return count


def pooled(const double[::1] time):
    """Each run's last machine, and its share."""
    cdef unsigned char[::1] memory = np.empty((time.shape[0] // 2 + 1) * sizeof(Run), np.uint8)
    cdef Run* runs = <Run*> &memory[0]
    cdef Py_ssize_t run, count = pool_runs(time, runs)
    cdef Py_ssize_t[::1] last = np.empty(count, np.intp)
    cdef double[::1] share = np.empty(count)
    for run in range(count):
        last[run], share[run] = runs[run].last, runs[run].share
    return np.asarray(last), np.asarray(share)


def stream(const double[::1] time, const double[:] transfer, double lot_size, bint may_pause):
    """Each machine's start, split, pause and finish, as the rows of one array."""
    cdef Py_ssize_t i = 0, run, count = 1, machines = time.shape[0]
    schedule = np.empty((4, machines))
    cdef double[::1] start = schedule[0], split = schedule[1], pause = schedule[2], finish = schedule[3]
    cdef unsigned char[::1] memory = np.empty((machines // 2 + 1) * sizeof(Run), np.uint8)
    cdef Run* runs = <Run*> &memory[0]
    cdef double step, fall, rise, share, rest, wait, begin = 0
    cdef bint waits
    with nogil:
        if may_pause:
            count = pool_runs(time, runs)
        else:
            runs[0] = Run(machines - 1, 0, 0, 1)
        start[0], split[0], pause[0], finish[0] = 0, lot_size, 0, time[0]
        for run in range(count):
            share, fall, rise = runs[run].share, 0, 0
            rest = runs[run].rise / (runs[run].fall + runs[run].rise) if runs[run].rise > 0 else 0
            while i < runs[run].last:
                i += 1
                step = time[i] - time[i - 1]
                fall += max(-step, 0.0)
                rise += max(step, 0.0)
                begin += share * max(-step, 0.0) + transfer[i - 1]
                wait = rest * fall - share * rise
                waits = wait > ROUNDING * rest * fall and i < runs[run].last
                start[i] = begin
                split[i] = share * lot_size if waits else lot_size
                pause[i] = wait if waits else 0
                finish[i] = begin + time[i] + pause[i]
    return schedule
