"""Stages in a line with linear costs. No arc has a capacity, so every unit takes a cheapest path."""

from libc.float cimport DBL_MAX
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t

import numpy as np


def cheapest_paths(const double[:, :] unit, const double[:, :] holding):
    """The least cost of a finished unit in each period, and where such a unit is made rather than held.

    A tie is made, so that production is as late as it can be. O(M T).
    """
    cdef Py_ssize_t stage, t, stages = unit.shape[0], periods = unit.shape[1]
    prices, paths = np.zeros(periods), np.empty((stages, periods), np.uint8)
    cdef double[::1] price = prices
    cdef uint8_t[:, ::1] made = paths
    cdef double making, held
    with nogil:
        for stage in range(stages):
            held = INFINITY
            for t in range(periods):
                making = price[t] + unit[stage, t]
                made[stage, t] = making <= held
                price[t] = making = min(making, held)
                held = making + holding[stage, t]
    return prices, paths


def fill_windows(
    double[::1] delivery, const double[:] upper, const int64_t[::1] order, double rest, double rounding
):
    """Raises deliveries to their upper limits in the given order, until they have grown by `rest`."""
    cdef Py_ssize_t i, t
    cdef double room
    with nogil:
        for i in range(order.shape[0]):
            if rest <= rounding:
                break
            t = order[i]
            room = upper[t] - delivery[t]
            if room > rest:
                delivery[t] += rest
                break
            delivery[t] = upper[t]
            rest -= room


def follow_paths(const uint8_t[:, ::1] made, const double[::1] delivery):
    """The production and closing stock that send each delivery along its path. O(M T)."""
    cdef Py_ssize_t stage, t, stages = made.shape[0], periods = made.shape[1]
    productions, stocks = np.empty((stages, periods)), np.empty((stages, periods))
    cdef double[:, ::1] production = productions, stock = stocks
    cdef const double* taken = &delivery[0]
    cdef double needed
    with nogil:
        for stage in range(stages - 1, -1, -1):
            needed = 0
            for t in range(periods - 1, -1, -1):
                stock[stage, t] = needed
                needed += taken[t]
                production[stage, t] = needed * made[stage, t]
                needed *= 1 - made[stage, t]
            taken = &production[stage, 0]
    return productions, stocks


def charge(const double[:, :] rate, const double[:, ::1] quantity):
    """The sum of rate times quantity, where an infinite rate goes with a quantity of 0."""
    cdef Py_ssize_t stage, t
    cdef double total = 0
    with nogil:
        for stage in range(quantity.shape[0]):
            for t in range(quantity.shape[1]):
                total += min(rate[stage, t], DBL_MAX) * quantity[stage, t]
    return total
