# The steps that the window recursions share; window.h has the method.

from libc.math cimport INFINITY

from lotwise._core.common.branchless cimport either


cdef extern from "single/window.h" nogil:
    enum:
        STRIDE
        WIDEST
        RING
        STRETCH
    const double LARGEST


cdef struct Stride:
    # A few periods' inputs, and for each the cheapest last lot so far.
    double demand[STRIDE]
    double holding[STRIDE]
    double least[STRIDE]
    Py_ssize_t winner[STRIDE]
    double best  # the least cost of all periods decided so far
    bint begun  # whether any of them had demand


cdef inline void carry(
    Stride* stride, Py_ssize_t since, Py_ssize_t lot, double* cost, double* rate
) noexcept nogil:
    """Carries a lot from period `since` of the stride to its end."""
    cdef double lot_cost = cost[0], lot_rate = rate[0]
    cdef Py_ssize_t k
    for k in range(since, STRIDE):
        lot_cost += lot_rate * stride.demand[k]
        lot_rate += stride.holding[k]
        if since == 0:  # one choice in two spellings: `?:` is quicker, but becomes a branch in new lots
            stride.winner[k] = stride.winner[k] if stride.least[k] < lot_cost else lot
        else:
            stride.winner[k] = either(stride.least[k] < lot_cost, stride.winner[k], lot)
        stride.least[k] = stride.least[k] if stride.least[k] < lot_cost else lot_cost
    cost[0], rate[0] = lot_cost, lot_rate


cdef inline void deduct(double* cost, Py_ssize_t oldest, Py_ssize_t now, double amount) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(oldest, now):
        cost[slot(j)] -= amount


cdef inline Py_ssize_t slot(Py_ssize_t period) noexcept nogil:
    return period & (RING - 1)


cdef inline Py_ssize_t oldest_unbeaten(
    const double* cost, const double* rate, Py_ssize_t oldest, Py_ssize_t lead, Py_ssize_t now
) noexcept nogil:
    """Where the window now begins, given its cheapest lot `lead`; -1 if that leaves it too wide."""
    while oldest < lead and (rate[slot(oldest)] >= rate[slot(lead)] or cost[slot(oldest)] == INFINITY):
        oldest += 1
    while now - oldest > WIDEST:
        if not _beaten(cost, rate, oldest, now):
            return -1
        oldest += 1
    return oldest


cdef inline bint _beaten(
    const double* cost, const double* rate, Py_ssize_t lot, Py_ssize_t now
) noexcept nogil:
    cdef Py_ssize_t later
    for later in range(lot + 1, now):
        if cost[slot(later)] <= cost[slot(lot)] and rate[slot(later)] <= rate[slot(lot)]:
            return True
    return cost[slot(lot)] == INFINITY
