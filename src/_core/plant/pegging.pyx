"""Which demand or parent's order each requirement comes from, and which supply meets it."""

from libc.stdint cimport int32_t, int64_t

import numpy as np


def direct_pegs(
    const int64_t[:] items,
    const double[:, :] demand,
    const double[:, :] flow,
    const int64_t[:] lead_time,
    const int64_t[:] parent,
    const int64_t[:] component,
    const double[:] per_unit,
):
    """The item, period, quantity, parent and parent's due period of each requirement of `items`.

    Demand has the parent and due period -1. A counting sort puts the rows in order of item and period, with
    demand first and then the lines in turn: O(periods) for each item and each line into one.
    """
    cdef Py_ssize_t periods = flow.shape[1], row, k, line, t, release, peg, total = 0
    places = np.full(flow.shape[0], -1, np.int64)
    places[np.asarray(items)] = np.arange(items.shape[0])
    cdef const int64_t[::1] row_of = places
    cdef const int64_t[::1] lines = np.flatnonzero(places[np.asarray(component)] >= 0)
    cdef int64_t[:, ::1] free = np.empty((items.shape[0], periods), np.int64)  # a count, then the next place
    cdef int64_t above, lead
    with nogil:
        for row in range(items.shape[0]):
            for t in range(periods):
                free[row, t] = demand[items[row], t] != 0
        for k in range(lines.shape[0]):
            above, row = parent[lines[k]], row_of[component[lines[k]]]
            lead = lead_time[above]
            for t in range(periods):
                free[row, max(t - lead, 0)] += flow[above, t] != 0
        for row in range(items.shape[0]):
            for t in range(periods):
                free[row, t], total = total, total + free[row, t]

    positions, quantities = np.empty((4, total), np.int32), np.empty(total)
    cdef int32_t[::1] item = positions[0], period = positions[1], source = positions[2], due = positions[3]
    cdef double[::1] quantity = quantities
    with nogil:
        for row in range(items.shape[0]):
            for t in range(periods):
                if demand[items[row], t] != 0:
                    peg = free[row, t]
                    free[row, t] += 1
                    item[peg], period[peg], source[peg], due[peg] = items[row], t, -1, -1
                    quantity[peg] = demand[items[row], t]
        for k in range(lines.shape[0]):
            line = lines[k]
            above, row = parent[line], row_of[component[line]]
            lead = lead_time[above]
            for t in range(periods):
                if flow[above, t] != 0:
                    release = max(t - lead, 0)
                    peg = free[row, release]
                    free[row, release] += 1
                    item[peg], period[peg], source[peg], due[peg] = component[line], release, above, t
                    quantity[peg] = per_unit[line] * flow[above, t]
    return positions[0], positions[1], quantities, positions[2], positions[3]


def allocate(
    const int64_t[::1] need_item,
    const double[::1] need,
    const int64_t[::1] supply_item,
    const double[::1] supply,
    const double[::1] reserve,
):
    """The need, the supply (-1 for none) and the quantity of each share, in order of the needs.

    Both lists are sorted by item and then by time, and each item's `reserve` takes its first supplies. Every
    share uses up a need or a supply, so one pass over the two lists makes them all.
    """
    positions = np.empty((2, need.shape[0] + supply.shape[0]), np.int64)
    quantities = np.empty(positions.shape[1])
    cdef int64_t[::1] share_need = positions[0], share_supply = positions[1]
    cdef double[::1] share = quantities
    cdef Py_ssize_t n, s = -1, count = 0, supplies = supply.shape[0]
    cdef int64_t item = -1
    cdef double wanted, left = 0, flow = 0, noise
    with nogil:
        for n in range(need.shape[0]):
            if need_item[n] != item:
                item = need_item[n]
                while s + 1 < supplies and supply_item[s + 1] < item:
                    s += 1
                left, flow = -reserve[item], reserve[item]
            wanted = need[n]
            flow += wanted
            noise = 1e-11 * flow
            while True:
                while left <= noise and s + 1 < supplies and supply_item[s + 1] == item:
                    s += 1
                    left = min(left, 0) + supply[s]
                share_need[count], share_supply[count] = n, s if left > noise else -1
                share[count] = left if noise < left < wanted - noise else wanted
                left -= share[count]
                wanted -= share[count]
                count += 1
                if wanted == 0:
                    break
    return positions[0, :count], positions[1, :count], quantities[:count]
