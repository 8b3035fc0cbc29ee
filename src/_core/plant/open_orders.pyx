"""When open orders are really needed, and which new orders they could replace."""

from libc.stdint cimport int64_t

import numpy as np


def review(
    const int64_t[::1] item,
    const int64_t[::1] due,
    const double[::1] quantity,
    const double[:, :] gross,
    const double[:, :] receipts,
    const double[:, :] production,
    const double[:, :] min_stock,
    const double[:] initial_stock,
):
    """Reviews open orders, sorted by item and then by due period, in O(periods) each.

    The first open order takes the first need. Returns these for each, where `periods` means never:

    - `wanted`, the period that first needs it, and `used`, how much of it the horizon needs;
    - `is_displaced`: it is needed before it is due, so that those two count on the new orders due before it;
    - `gain`, how much of the new orders due from `first` to `last` it would replace if it came by `need`.
    """
    cdef Py_ssize_t count = item.shape[0], periods = gross.shape[1], start = 0, end, k, t, i, arrival
    moments, amounts = np.zeros((5, count), np.int64), np.zeros((2, count))
    cdef int64_t[::1] wanted = moments[0], is_displaced = moments[1]
    cdef int64_t[::1] need = moments[2], first = moments[3], last = moments[4]
    cdef double[::1] used = amounts[0], gain = amounts[1]
    # Up to each period: what orders of either sort must bring; new orders; what only new orders cover.
    cdef double[::1] required = np.empty(periods), made = np.empty(periods), lacking = np.empty(periods)
    cdef double net, ordered, total, worst, most, noise, before, replaced, covered
    with nogil:
        while start < count:
            i, end = item[start], start
            net, ordered, total, worst, most, noise = -initial_stock[i], 0, 0, 0, 0, initial_stock[i]
            for t in range(periods):
                while end < count and item[end] == i and due[end] == t:
                    ordered += quantity[end]
                    end += 1
                net += gross[i, t] - receipts[i, t]
                total += production[i, t]
                worst = max(worst, net + min_stock[i, t])
                required[t], made[t], lacking[t] = net + min_stock[i, t] + ordered, total, min(worst, total)
                most = max(most, required[t])
                noise += gross[i, t] + receipts[i, t]
            while end < count and item[end] == i:
                end += 1

            noise *= 1e-9
            before = replaced = 0
            for k in range(start, end):
                arrival, covered = min(due[k], periods), before
                wanted[k] = _first_above(required, 0, covered + noise)
                if wanted[k] < arrival:
                    is_displaced[k] = True
                    covered += made[arrival - 1]
                    wanted[k] = _first_above(required, arrival, covered + noise)
                if wanted[k] < periods:
                    used[k] = quantity[k] if most - covered >= quantity[k] - noise else most - covered
                if arrival and lacking[arrival - 1] > replaced + noise:
                    gain[k] = min(quantity[k], lacking[arrival - 1] - replaced)
                    need[k] = _first_above(lacking, 0, replaced + noise)
                    first[k] = _first_above(made, 0, replaced + noise)
                    replaced += gain[k]
                    last[k] = _first_above(made, first[k], replaced - noise)
                before += quantity[k]
            start = end
    return {
        "wanted": moments[0],
        "used": amounts[0],
        "is_displaced": moments[1] != 0,
        "gain": amounts[1],
        "need": moments[2],
        "first": moments[3],
        "last": moments[4],
    }


cdef inline Py_ssize_t _first_above(const double[::1] values, Py_ssize_t t, double limit) noexcept nogil:
    while t < values.shape[0] and values[t] <= limit:
        t += 1
    return t
