"""Shares end items' backlog costs among their components, for the Lagrangian bound.

If its parents may be late, a component need not make anything until the end, and its own subproblem would
say nothing. But it can be short of its punctual need only by as much as its parents are short of theirs. So
a rate charged on its shortage, and taken off its parents', never raises the cost of any plan.
"""

from libc.math cimport INFINITY, fabs

from lotwise._core.plant.network cimport Network, explode, open_network, row
from lotwise._core.single.item cimport at
from lotwise._core.single.quantities cimport residue

import numpy as np


def punctual_need(network):
    """A flow whose running total each item needs if no item is late. Receipts can make it negative."""
    cdef Network net
    open_network(&net, network)
    result = np.empty((net.items, net.periods))
    cdef double[:, ::1] need = result
    cdef double[::1] gross = np.empty(net.periods)
    cdef Py_ssize_t position, i, t
    cdef double short, magnitude, before, now
    with nogil:
        for position in range(net.items):
            i = net.order[position]
            explode(&net, i, &need[0, 0], &gross[0])
            short, magnitude, before = -net.initial_stock[i], net.initial_stock[i], 0
            for t in range(net.periods):
                short += gross[t] - net.receipts[i * net.periods + t]
                magnitude += fabs(gross[t]) + net.receipts[i * net.periods + t]
                now = short + at(row(net.min_stock, i), t)
                now = now if now > residue(magnitude) else 0
                need[i, t], before = now - before, now
    return result


def share_rates(network, double[::1] rate, const double[::1] stake):
    """Fills in the components' `rate`, given the end items', and returns what each item passes down.

    An item divides its rate in proportion to the `stake` per unit in itself and below each component.
    A component with several parents takes the least that they offer, and inf means that it is never short.
    """
    cdef Network net
    open_network(&net, network)
    result = np.zeros(net.items)
    cdef double[::1] passed = result, whole = np.array(stake)
    cdef Py_ssize_t position, i, line, other
    with nogil:
        for position in range(net.items - 1, -1, -1):
            i = net.order[position]
            for line in range(net.components.first[i], net.components.first[i + 1]):
                whole[i] += net.components.quantity[line] * whole[net.components.other[line]]
        for position in range(net.items):
            i = net.order[position]
            for line in range(net.parents.first[i], net.parents.first[i + 1]):
                other = net.parents.other[line]
                if rate[other] < INFINITY:
                    rate[i] = min(rate[i], rate[other] * whole[i] / whole[other] if whole[other] else 0)
            for line in range(net.parents.first[i], net.parents.first[i + 1]):
                other = net.parents.other[line]
                if rate[other] < INFINITY:
                    passed[other] = min(passed[other] + net.parents.quantity[line] * rate[i], rate[other])
    return result
