"""The shape of a bill of materials, and what flows along it."""

from libc.stdint cimport int64_t

import numpy as np


def low_level_codes(Py_ssize_t items, const int64_t[::1] parent, const int64_t[::1] component):
    """Each item's greatest depth, or -1 in or below a cycle. Kahn's algorithm, O(items + lines)."""
    codes = np.zeros(items, np.int64)
    parents_left = np.zeros(items, np.int64)
    cdef int64_t[::1] code = codes, waiting = parents_left, ready = np.empty(items, np.int64)
    cdef int64_t[::1] head = np.full(items, -1, np.int64), link = np.empty(parent.shape[0], np.int64)
    cdef Py_ssize_t i, line, below, count = 0
    with nogil:
        for line in range(parent.shape[0]):
            link[line] = head[parent[line]]
            head[parent[line]] = line
            waiting[component[line]] += 1
        for i in range(items):
            if waiting[i] == 0:
                ready[count] = i
                count += 1
        while count:
            count -= 1
            i = ready[count]
            line = head[i]
            while line >= 0:
                below = component[line]
                code[below] = max(code[below], code[i] + 1)
                waiting[below] -= 1
                if waiting[below] == 0:
                    ready[count] = below
                    count += 1
                line = link[line]
    codes[parents_left > 0] = -1
    return codes


def connected_components(Py_ssize_t nodes, const int64_t[::1] first, const int64_t[::1] second):
    """For each node, the lowest node that edges join it to. Union-find with path halving."""
    parts = np.arange(nodes, dtype=np.int64)
    cdef int64_t[::1] root = parts
    cdef Py_ssize_t edge, a, b
    with nogil:
        for edge in range(first.shape[0]):
            a, b = _find(root, first[edge]), _find(root, second[edge])
            root[max(a, b)] = min(a, b)
        for a in range(nodes):
            root[a] = root[root[a]]
    return parts


cdef inline Py_ssize_t _find(int64_t[::1] root, Py_ssize_t node) noexcept nogil:
    while root[node] != node:
        root[node] = root[root[node]]
        node = root[node]
    return node
