"""By how many periods each item's cycle of orders should run behind a common one.

A parent's offset should be its component's plus its lead time. With shared components not all lines can have
that. A period more makes the line's quantity wait a period, and a period less makes it wait most of a cycle.
Least waiting is a linear program over differences, so rounding its solution loses nothing. It is solved by
Chambolle and Pock's iteration.
"""

from libc.stdint cimport int64_t

import numpy as np


cdef int STEPS = 150
cdef double MISSED = 6  # periods waited where a parent just misses its component's order


def cycle_offsets(const int64_t[::1] parent, const int64_t[::1] component, const double[::1] lead,
                  const double[::1] waiting_cost, const double[::1] first, const double[::1] pull):
    """The first four are by line. Each period between an offset and the `first` need costs the `pull`."""
    cdef Py_ssize_t i, k, _, items = len(first)
    cdef double[::1] offset = np.array(first), onward = np.empty(items), force = np.zeros(items)
    cdef double[::1] price = np.zeros(len(parent))
    cdef double[::1] step = 1 / (1e-300 + (1 + MISSED) / 2 * (
        np.bincount(parent, waiting_cost, items) + np.bincount(component, waiting_cost, items)
    ))
    cdef double away, moved
    with nogil:
        for _ in range(STEPS):
            for i in range(items):
                away = offset[i] - step[i] * force[i] - first[i]
                moved = first[i] + away - min(max(away, -step[i] * pull[i]), step[i] * pull[i])
                onward[i], offset[i], force[i] = 2 * moved - offset[i], moved, 0
            for k in range(parent.shape[0]):
                away = onward[parent[k]] - onward[component[k]] - lead[k]
                price[k] = min(max(price[k] + (1 + MISSED) / 4 * away, -MISSED), 1)
                force[parent[k]] += price[k] * waiting_cost[k]
                force[component[k]] -= price[k] * waiting_cost[k]
    return np.floor(np.asarray(offset) + 0.5)
