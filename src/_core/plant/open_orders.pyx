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
    Py_ssize_t look_ahead,
):
    """Reviews open orders, sorted by item and then by due period, in O(periods) each.

    The first open order takes the first need. Returns these for each:

    - `wanted`, the period that first needs it, or the number of periods if none does;
    - `used`, how much of it is needed, with the item's mean need going on for `look_ahead` periods;
    - `is_displaced`: it is needed before it is due, so that those two count on the new orders due before it;
    - `gain`, how much of the new orders it would replace if it came by `need`;
    - `awaited`, if it has no gain: how much of it a backlog has been waiting for since `need`.
    """
    cdef Py_ssize_t count = item.shape[0], periods = gross.shape[1], start = 0, end, k, t, i, arrival
    moments, amounts = np.zeros((3, count), np.int64), np.zeros((3, count))
    cdef int64_t[::1] wanted = moments[0], is_displaced = moments[1], need = moments[2]
    cdef double[::1] used = amounts[0], gain = amounts[1], awaited = amounts[2]
    # Up to each period: what orders of either sort must bring; new orders; what only new orders cover.
    cdef double[::1] required = np.empty(periods), made = np.empty(periods), lacking = np.empty(periods)
    cdef double net, ordered, total, worst, most, flow, noise, before, replaced, covered, made_before, owed
    with nogil:
        while start < count:
            i, end = item[start], start
            net, ordered, total, worst, most, flow = -initial_stock[i], 0, 0, 0, 0, 0
            for t in range(periods):
                while end < count and item[end] == i and due[end] == t:
                    ordered += quantity[end]
                    end += 1
                net += gross[i, t] - receipts[i, t]
                flow += gross[i, t]
                total += production[i, t]
                worst = max(worst, net + min_stock[i, t])
                required[t], made[t], lacking[t] = net + min_stock[i, t] + ordered, total, min(worst, total)
                most = max(most, required[t])
            while end < count and item[end] == i:
                end += 1
            most = max(most, required[periods - 1] + flow / periods * look_ahead)

            noise = 1e-9 * flow + 1e-13 * (initial_stock[i] + ordered + most)
            before = replaced = 0
            for k in range(start, end):
                arrival, covered = min(due[k], periods), before
                made_before = made[arrival - 1] if arrival else 0
                wanted[k] = _first_above(required, 0, covered + noise)
                if wanted[k] < arrival:
                    is_displaced[k] = True
                    covered += made_before
                    wanted[k] = _first_above(required, arrival, covered + noise)
                if most - covered >= quantity[k] - noise or total > made_before + noise:
                    used[k] = quantity[k]  # also where the plan orders more after it
                elif most - covered > noise:
                    used[k] = most - covered

                if arrival and lacking[arrival - 1] > replaced + noise:
                    gain[k] = min(quantity[k], lacking[arrival - 1] - replaced)
                    need[k] = _first_above(lacking, 0, replaced + noise)
                    replaced += gain[k]
                else:
                    t = arrival
                    while t and required[t - 1] - min_stock[i, t - 1] > before + made[t - 1] + noise:
                        t -= 1
                    if t < arrival:
                        owed = required[arrival - 1] - min_stock[i, arrival - 1] - covered
                        need[k], awaited[k] = t, min(quantity[k], owed)
                before += quantity[k]
            start = end
    found = dict(zip(("used", "gain", "awaited"), amounts))
    return found | {"wanted": moments[0], "is_displaced": moments[1] != 0, "need": moments[2]}


cdef inline Py_ssize_t _first_above(const double[::1] values, Py_ssize_t t, double limit) noexcept nogil:
    while t < values.shape[0] and values[t] <= limit:
        t += 1
    return t
