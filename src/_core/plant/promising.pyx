"""Serves requests one after another, each as soon as parts and machines allow.

A trial takes a quantity out of an item's stock, orders for every shortage that leaves, as late as there is
room, and passes the need down, level by level. It is kept only if every item finds an open period in time.
A trial takes O(periods) for each item and line that it reaches.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, ceil, floor, log10, pow
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from lotwise._core.plant.bookings cimport Bookings, book, book_all, most_that_fits, open_bookings
from lotwise._core.plant.item_sizing cimport Desk, close_desks, describe, open_desks
from lotwise._core.plant.network cimport (
    Links, Network, explode, floats, ints, open_network, release_period, row,
)
from lotwise._core.single.item cimport Item, at
from lotwise._core.single.lot_terms cimport allowed_above, allowed_below
from lotwise._core.single.quantities cimport multiples, round_down

import numpy as np


def greatest_supply(network):
    """The most that each item can have had by each period, capacity apart, if no other took its parts."""
    cdef Network net
    open_network(&net, network)
    result = np.empty((net.items, net.periods))
    cdef double* supply = floats(result)
    cdef Py_ssize_t position, i, t, line
    cdef double given, made, most
    with nogil:
        for position in range(net.items - 1, -1, -1):
            i = net.order[position]
            given, made = net.initial_stock[i], 0
            for t in range(net.periods):
                given += net.receipts[i * net.periods + t]
                most = INFINITY if at(row(net.setup, i), t) < INFINITY else 0
                for line in range(net.components.first[i], net.components.first[i + 1]):
                    most = min(
                        most,
                        supply[net.components.other[line] * net.periods + release_period(&net, i, t)]
                        / net.components.quantity[line],
                    )
                if most >= net.min_lot[i] * (1 - 1e-9):
                    made = max(made, round_down(most, net.lot_multiple[i], 1e-9 * most))
                supply[i * net.periods + t] = given + made
    return result


cdef inline double _digit(double quantity, int places) noexcept nogil:
    """The worth of the digit so many places after a quantity's first."""
    return pow(10, floor(log10(quantity)) - places) if quantity > 0 else 0


cdef class Promiser:
    """Adds orders to `flow`, which must cover the plant's demand already.

    Item i can have any quantity from period `ready[i]` on, so no orders are made for needs from there.
    """

    cdef Network net
    cdef Bookings booked
    cdef Desk* desk
    cdef list held
    cdef const int64_t* ready
    cdef double* flow
    cdef double* stock
    cdef double* noise  # by item

    # The trial: what it takes of each item, the flow before it, and the items that it has reached.
    cdef double* taken
    cdef double* before
    cdef int64_t* reached
    cdef int64_t* is_reached
    cdef int64_t* waiting  # by level, a list of the items to visit, linked by `following`; -1 ends it
    cdef int64_t* following
    cdef Py_ssize_t reached_count
    cdef int64_t cause  # the item that found no period, or -2 less the first resource that was full; else -1

    def __init__(self, network, flow, ready):
        cdef const Network* net = &self.net
        open_network(&self.net, network)
        grids, lists = np.zeros((3, *flow.shape)), np.zeros((4, net.items), np.int64)
        noise = np.zeros(net.items)
        lists[2] = -1
        self.held = [network, flow, ready, grids, lists, noise]
        self.flow, self.ready, self.noise = floats(flow), ints(ready), floats(noise)
        self.stock, self.taken, self.before = floats(grids[0]), floats(grids[1]), floats(grids[2])
        self.reached, self.is_reached = ints(lists[0]), ints(lists[1])
        self.waiting, self.following = ints(lists[2]), ints(lists[3])
        self.booked, self.desk = open_bookings(net, network, 1e-11, self.held), open_desks(1, net.periods)
        cdef Py_ssize_t i, t, cell
        cdef double stock
        with nogil:
            for i in range(net.items):
                book_all(&self.booked, i, self.flow + i * net.periods, 1)
                explode(net, i, self.flow, self.desk.gross)
                stock = net.initial_stock[i]
                for t in range(net.periods):
                    cell = i * net.periods + t
                    stock += self.flow[cell] + net.receipts[cell] - self.desk.gross[t]
                    self.stock[cell] = stock
                    self.noise[i] += 1e-11 * self.desk.gross[t]

    def __dealloc__(self):
        close_desks(self.desk, 1)

    def serve(self, items, periods, quantities):
        """What is served of those requests by item and period, and the `cause` where some had to wait.

        One item's requests come in the order of their periods, and none overtakes another.
        """
        shape = self.net.items, self.net.periods
        results = np.zeros(shape), np.full(shape, -1, np.int64)
        starts = np.zeros(self.net.items, np.int64)
        cdef const int64_t* item = ints(items)
        cdef const int64_t* period = ints(periods)
        cdef const double* quantity = floats(quantities)
        cdef double* served = floats(results[0])
        cdef int64_t* causes = ints(results[1])
        cdef int64_t* start = ints(starts)
        cdef Py_ssize_t first, k, i, count = len(items)
        for first in range(0, count, 256):
            with nogil:
                for k in range(first, min(first + 256, count)):
                    i = item[k]
                    start[i] = self._serve(
                        i, max(start[i], period[k]), quantity[k], served + i * self.net.periods,
                        causes + i * self.net.periods,
                    )
            PyErr_CheckSignals()
        return results

    cdef Py_ssize_t _serve(self, Py_ssize_t i, Py_ssize_t t, double left, double* served,
                           int64_t* causes) noexcept nogil:
        """Returns the period that completes the request. Parts of it are whole units, or round fractions."""
        cdef double step = 1 if left == floor(left) else min(_digit(left, 2), 1)
        cdef double low, high, middle
        while t < self.net.periods:
            if t >= self.ready[i] or self._try(i, t, left, True):
                served[t] += left
                break
            causes[t] = self.cause
            low, high, middle = 0, ceil(left / step - 1e-9), 1
            while low < middle < high:
                if self._try(i, t, multiples(middle, step), False):
                    low = middle
                else:
                    high = middle
                middle = floor((low + high) / 2)
            if low > 0 and self._try(i, t, multiples(low, step), True):
                served[t] += multiples(low, step)
                left -= multiples(low, step)
            t += 1
        return t

    cdef bint _try(self, Py_ssize_t i, Py_ssize_t t, double quantity, bint keep) noexcept nogil:
        """Whether that much can be had. It is then taken, if it is to be kept."""
        cdef Py_ssize_t visited = 0, level = self.net.level[i]
        cdef bint possible = True
        self.cause, self.reached_count = -1, 0
        self._take(i, t, quantity)
        while visited < self.reached_count:
            while self.waiting[level] < 0:
                level += 1
            i = self.waiting[level]
            self.waiting[level] = self.following[i]
            visited += 1
            possible = possible and self._cover(i)
        for visited in range(self.reached_count):
            self._finish(self.reached[visited], possible and keep)
        return possible

    cdef void _take(self, Py_ssize_t i, Py_ssize_t t, double quantity) noexcept nogil:
        cdef Py_ssize_t first = i * self.net.periods
        if t >= self.ready[i]:
            return
        if not self.is_reached[i]:
            self.is_reached[i], self.reached[self.reached_count] = True, i
            self.reached_count += 1
            self.following[i], self.waiting[self.net.level[i]] = self.waiting[self.net.level[i]], i
            memcpy(self.before + first, self.flow + first, self.net.periods * sizeof(double))
        self.taken[first + t] += quantity
        self.noise[i] = max(self.noise[i], 1e-11 * quantity)

    cdef bint _cover(self, Py_ssize_t i) noexcept nogil:
        """Orders for each of the item's shortages, backwards from its period."""
        cdef const Network* net = &self.net
        cdef Py_ssize_t t, due, later, first = i * net.periods
        cdef Item item = describe(net, i, net.demand + first, self.desk)
        cdef double* stock = self.desk.stock
        cdef double change = 0, room, added
        cdef bint was_open
        for t in range(min(self.ready[i], net.periods)):
            change -= self.taken[first + t]
            stock[t], due, room, was_open = self.stock[first + t] + change, t, INFINITY, False
            while stock[t] < -self.noise[i]:
                if due < 0 or was_open and (net.phantom[i] or t - due >= at(net.lot_terms.shelf_life, i)):
                    self.cause = i if self.cause == -1 else self.cause
                    return False
                if was_open:  # in the latest open period, the need outranks a maximum stock
                    room = min(room, at(row(net.max_stock, i), due) - stock[due])
                added = 0
                if at(item.setup, due) < INFINITY:
                    added, was_open = self._order(i, &item, due, -stock[t], room), True
                for later in range(due, t + 1 if added else 0):
                    stock[later] += added
                change, room, due = change + added, room - added, due - 1
        return True

    cdef double _order(self, Py_ssize_t i, const Item* item, Py_ssize_t due, double short,
                       double room) noexcept nogil:
        """Adds to the order due then what is short, or what fits, and returns how much that was."""
        cdef const Network* net = &self.net
        cdef double* order = self.flow + i * net.periods + due
        cdef double was = order[0], wanted, fitting
        cdef Py_ssize_t line
        book(&self.booked, i, due, was, -1)
        wanted = allowed_above(item, was + short, self.noise[i])
        fitting = most_that_fits(&self.booked, i, due, wanted)
        if fitting < wanted and self.cause == -1:
            self.cause = -2 - self._fullest_resource(i, due, wanted)
        fitting = min(fitting, was + room)
        if fitting < wanted:
            fitting = allowed_below(item, round_down(fitting, _digit(fitting, 9), 0), self.noise[i])
        order[0] = fitting if fitting > was + 1e-8 * wanted or fitting == wanted else was
        book(&self.booked, i, due, order[0], 1)
        for line in range(net.components.first[i], net.components.first[i + 1] if order[0] > was else 0):
            self._take(
                net.components.other[line], release_period(net, i, due),
                net.components.quantity[line] * (order[0] - was),
            )
        return order[0] - was

    cdef int64_t _fullest_resource(self, Py_ssize_t i, Py_ssize_t due, double order) noexcept nogil:
        """Of the item's resources and its family's, the one that the order takes furthest over capacity."""
        cdef const Network* net = &self.net
        cdef Py_ssize_t kind, line, slot, fullest = 0
        cdef int64_t[2] owners = [i, self.booked.families.of_item[i]]
        cdef Links routes
        cdef double most = -INFINITY
        book(&self.booked, i, due, order, 1)
        for kind in range(1 + (owners[1] >= 0)):
            routes = self.booked.families.routes if kind else net.routes
            for line in range(routes.first[owners[kind]], routes.first[owners[kind] + 1]):
                slot = routes.other[line] * net.periods + release_period(net, i, due)
                if self.booked.load[slot] - net.capacity[slot] > most:
                    most, fullest = self.booked.load[slot] - net.capacity[slot], routes.other[line]
        book(&self.booked, i, due, order, -1)
        return fullest

    cdef void _finish(self, Py_ssize_t i, bint keep) noexcept nogil:
        cdef Py_ssize_t cell, first = i * self.net.periods
        cdef double change = 0
        for cell in range(first, first + self.net.periods):
            if keep:
                change += self.flow[cell] - self.before[cell] - self.taken[cell]
                self.stock[cell] += change
            elif self.flow[cell] != self.before[cell]:
                book(&self.booked, i, cell - first, self.flow[cell], -1)
                book(&self.booked, i, cell - first, self.before[cell], 1)
                self.flow[cell] = self.before[cell]
        memset(self.taken + first, 0, self.net.periods * sizeof(double))
        self.is_reached[i] = False
