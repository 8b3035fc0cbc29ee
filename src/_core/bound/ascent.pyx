"""The volume algorithm on a plant's Lagrangian dual.

A component's stock is linear in its own and its parents' cumulative production. Pricing that stock's limits,
and each resource's capacity, leaves one lot-sizing problem per item: the echelon form. A step starts from
the best prices so far and follows the violations of an average of past solutions, which converges to a
solution of the relaxed primal. Each part of the plant has its own step length and average.
"""

from cython.parallel cimport prange, threadid
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from lotwise._core.bound.family_shares cimport Shares, charge_share, measure_shares, step_shares
from lotwise._core.bound.subproblem cimport Range, open_range, solve_subproblem
from lotwise._core.bound.sums cimport Sums
from lotwise._core.common.branchless cimport only_if
from lotwise._core.plant.families cimport open_families
from lotwise._core.plant.item_sizing cimport THREADED_FROM, Desk, close_desks, open_desks
from lotwise._core.plant.network cimport (
    Network, add_at_due, add_load, explode, flags, floats, has_lines, ints, open_network, row,
)
from lotwise._core.single.item cimport Series, at

import numpy as np


cdef enum:
    PATIENCE = 4  # failures before the step shrinks
    SETTLING = 12  # in these first rounds every failure shrinks it
    REVIEW = 40  # rounds between looks at whether the average should lengthen


cdef struct Course:
    # One part's progress.
    double best
    double step
    double boldness  # the step as a share of what would close the gap to the target
    double blend  # the latest solution's weight in the average
    double most_blend
    double checkpoint  # the best value when most_blend was last reviewed
    int64_t rounds
    int64_t failures
    bint improved


cdef struct Rows:
    # (rows, periods) arrays for one family of priced constraints.
    double* best  # prices
    double* trial
    double* latest  # a component's stock, or a resource's load
    double* average
    const double* weight  # (rows,)


cdef class Ascent:
    """Works on the arrays of a planning.bound.relaxation.Relaxation, which it keeps alive."""

    cdef Network net
    cdef Range allowed
    cdef Rows links, resources, members
    cdef Shares shares
    cdef Course* course
    cdef Sums* sums  # by item, then by part
    cdef Desk* desks
    cdef double* worth
    cdef double* flow
    cdef const double* most_stock
    cdef const unsigned char* in_full
    cdef const int64_t* part_of_item
    cdef const int64_t* part_of_resource
    cdef const int64_t* part_of_family
    cdef Py_ssize_t parts
    cdef int threads
    cdef object arrays

    def __init__(self, network, limits, parts, links, resources, members, in_full, most_stock, flow,
                 int threads):
        open_network(&self.net, network)
        self.allowed = open_range(limits)
        self.links, self.resources = _rows(links), _rows(resources)
        self.parts = len(parts.sizes)
        self.part_of_item, self.part_of_resource = ints(parts.of_item), ints(parts.of_resource)
        self.in_full, self.most_stock, self.flow = flags(in_full), floats(most_stock), floats(flow)
        own = (
            np.zeros(self.parts * sizeof(Course) // sizeof(double)),
            np.zeros((self.net.items + self.parts) * sizeof(Sums) // sizeof(double)),
            np.zeros((len(parts.of_family), self.net.periods)),
        )
        self.members, self.part_of_family = _rows(members), ints(parts.of_family)
        self.shares = Shares(
            open_families(network), self.members.best, self.members.trial, self.members.latest,
            self.members.average, self.members.weight, floats(own[2]),
        )
        self.course, self.sums = <Course*>floats(own[0]), <Sums*>floats(own[1])
        self.worth = self.links.latest  # the two are never needed at once
        self.arrays = network, limits, parts, links, resources, members, in_full, most_stock, flow, own
        self.desks, self.threads = open_desks(threads, self.net.periods), threads
        cdef Py_ssize_t part
        for part in range(self.parts):
            self.course[part] = Course(-INFINITY, 0, 0.1, 1, 0.3, -INFINITY, 0, 0, False)

    def __dealloc__(self):
        close_desks(self.desks, self.threads)

    def run(self, const int64_t[::1] items, const unsigned char[::1] active, const double[::1] target,
            Py_ssize_t rounds, double[::1] best):
        """Steps the `active` parts, whose items are `items`, toward `target`, and updates their `best`."""
        cdef Py_ssize_t k, _, periods = self.net.periods, families = self.shares.families.count
        cdef bint threaded = items.shape[0] * periods >= THREADED_FROM
        with nogil:
            for _ in range(rounds):
                for k in range(self.net.resources):
                    if active[self.part_of_resource[k]]:
                        self._price_resource(k)
                for k in prange(families, num_threads=self.threads, use_threads_if=threaded):
                    step_shares(&self.shares, &self.net, k, self.course[self.part_of_family[k]].step,
                                self.resources.trial)
                for k in prange(items.shape[0], num_threads=self.threads, use_threads_if=threaded):
                    self._price_stock(items[k])
                for k in prange(items.shape[0], num_threads=self.threads, use_threads_if=threaded,
                                schedule="dynamic", chunksize=64):
                    self._solve(items[k], self.desks + threadid())
                for k in prange(items.shape[0], num_threads=self.threads, use_threads_if=threaded):
                    self._measure_stock(items[k], self.desks + threadid())
                self._total(items, active)
                for k in range(self.parts):
                    if active[k]:
                        _steer(self.course + k, self.sums + self.net.items + k, target[k])
                        best[k] = self.course[k].best
                for k in range(self.net.resources):
                    if active[self.part_of_resource[k]]:
                        _remember(&self.resources, k, periods, self.course + self.part_of_resource[k])
                for k in prange(items.shape[0], num_threads=self.threads, use_threads_if=threaded):
                    self._remember_item(items[k])

    def stand_still(self):
        """Makes the next round solve at the best prices."""
        cdef Py_ssize_t part
        for part in range(self.parts):
            self.course[part].step = 0

    cdef void _price_resource(self, Py_ssize_t r) noexcept nogil:
        cdef Rows rows = self.resources
        cdef double step = self.course[self.part_of_resource[r]].step * rows.weight[r], price
        cdef Py_ssize_t cell
        for cell in range(r * self.net.periods, (r + 1) * self.net.periods):
            rows.trial[cell] = rows.latest[cell] = 0
            if self.net.capacity[cell] < INFINITY:
                price = rows.best[cell] + step * (rows.average[cell] - self.net.capacity[cell])
                rows.trial[cell] = min(max(price, 0), self.net.overtime_cost[cell])

    cdef void _price_stock(self, Py_ssize_t i) noexcept nogil:
        """A positive price is on the minimum and a negative one on the maximum.

        `worth` becomes the net cost of holding a unit from each period to the end.
        """
        cdef Py_ssize_t t, cell, periods = self.net.periods
        cdef Rows rows = self.links
        cdef Series holding = row(self.net.holding, i), lowest = row(self.net.min_stock, i)
        cdef double step = self.course[self.part_of_item[i]].step * rows.weight[i], onward = 0, price
        cdef double most = self.most_stock[i]
        cdef bint linked = has_lines(self.net.parents, i)
        for t in range(periods if linked else 0):
            cell = i * periods + t
            price = max(rows.best[cell] + step * (at(lowest, t) - rows.average[cell]), 0)
            if most < INFINITY:
                price += min(rows.best[cell] + step * (most - rows.average[cell]), 0)
            rows.trial[cell] = price
        for t in range(periods - 1, -1, -1):
            onward += at(holding, t) - (rows.trial[i * periods + t] if linked else 0)
            self.worth[i * periods + t] = onward

    cdef void _solve(self, Py_ssize_t i, Desk* desk) noexcept nogil:
        cdef const Network* net = &self.net
        cdef Py_ssize_t t, line, periods = net.periods
        cdef Series setup = row(net.setup, i), unit = row(net.unit, i)
        cdef const double* prices
        cdef double* production = self.flow + i * periods
        for t in range(periods):
            desk.unit[t] = at(unit, t) + self.worth[i * periods + t]
        for line in range(net.components.first[i], net.components.first[i + 1]):
            prices = self.worth + net.components.other[line] * periods
            add_at_due(net, i, -net.components.quantity[line], prices, desk.unit)
        if has_lines(net.routes, i) or self.shares.families.of_item[i] >= 0:
            for t in range(periods):
                desk.setup[t] = at(setup, t)
            setup = Series(desk.setup, 1)
            charge_share(&self.shares, net, i, desk.setup)
            for line in range(net.routes.first[i], net.routes.first[i + 1]):
                prices = self.resources.trial + net.routes.other[line] * periods
                add_at_due(net, i, net.routes.quantity[line], prices, desk.unit)
                add_at_due(net, i, net.setup_time[line], prices, desk.setup)
        unit = Series(desk.unit, 1)
        self.sums[i].value = solve_subproblem(
            net, &self.allowed, i, self.in_full[i], setup, unit, desk, production
        )

    cdef void _measure_stock(self, Py_ssize_t i, Desk* desk) noexcept nogil:
        cdef const Network* net = &self.net
        cdef Py_ssize_t t, cell
        cdef Series holding = row(net.holding, i), lowest = row(net.min_stock, i)
        cdef Sums sums = Sums(self.sums[i].value, 0, 0, 0)
        cdef Rows rows = self.links
        cdef double stock = net.initial_stock[i], price, usual, limit, most = self.most_stock[i]
        cdef bint linked = has_lines(net.parents, i)
        cdef bint first = self.course[self.part_of_item[i]].rounds == 0
        explode(net, i, self.flow, desk.gross)
        for t in range(net.periods):
            cell = i * net.periods + t
            stock += self.flow[cell] + net.receipts[cell] - desk.gross[t]
            sums.value += at(holding, t) * stock
            if linked:
                rows.latest[cell], price = stock, rows.trial[cell]
                usual = stock if first else rows.average[cell]
                limit = min(max(usual, at(lowest, t)), most)
                limit = at(lowest, t) if price > 0 else limit
                limit = most if price < 0 else limit
                sums.value += price * (limit - stock)
                _count(&sums, (price != 0) | (limit != usual), limit - stock, limit - usual)
        self.sums[i] = sums

    cdef void _total(self, const int64_t[::1] items, const unsigned char[::1] active) noexcept nogil:
        """Adds up by part in a fixed order, so that the thread count cannot change a rounding."""
        cdef const Network* net = &self.net
        cdef Sums* by_part = self.sums + net.items
        cdef Py_ssize_t k, i, part
        cdef Sums sums
        memset(by_part, 0, self.parts * sizeof(Sums))
        for k in range(items.shape[0]):
            i = items[k]
            _add(by_part + self.part_of_item[i], self.sums[i], self.links.weight[i])
            add_load(net, i, 1, self.flow + i * net.periods, self.resources.latest)
        for k in range(self.shares.families.count):
            part = self.part_of_family[k]
            if active[part]:
                sums = measure_shares(
                    &self.shares, net, k, self.flow, self.course[part].rounds == 0, self.resources.latest
                )
                _add(by_part + part, sums, 1)
        for k in range(net.resources):
            if active[self.part_of_resource[k]]:
                _add(by_part + self.part_of_resource[k], self._measure_load(k), self.resources.weight[k])

    cdef Sums _measure_load(self, Py_ssize_t r) noexcept nogil:
        cdef const Network* net = &self.net
        cdef Rows rows = self.resources
        cdef Sums sums = Sums(0, 0, 0, 0)
        cdef bint first = self.course[self.part_of_resource[r]].rounds == 0
        cdef double price, excess, usual
        cdef Py_ssize_t cell
        for cell in range(r * net.periods, (r + 1) * net.periods):
            if net.capacity[cell] < INFINITY:
                price, excess = rows.trial[cell], rows.latest[cell] - net.capacity[cell]
                usual = excess if first else rows.average[cell] - net.capacity[cell]
                sums.value += price * excess
                _count(&sums, price < net.overtime_cost[cell] if usual > 0 else price > 0, excess, usual)
        return sums

    cdef void _remember_item(self, Py_ssize_t i) noexcept nogil:
        cdef const Course* course = self.course + self.part_of_item[i]
        if has_lines(self.net.parents, i):
            _remember(&self.links, i, self.net.periods, course)
        if self.shares.families.of_item[i] >= 0:
            _remember(&self.members, i, self.net.periods, course)


cdef void _steer(Course* course, const Sums* sums, double target) noexcept nogil:
    """Bolder after a gain along the average, more timid after a run of failures."""
    cdef double spread = sums.latest_latest - 2 * sums.latest_average + sums.average_average, blend, norm
    course.improved = sums.value > course.best
    if course.improved:
        course.best, course.failures = sums.value, 0
        if sums.latest_average >= 0 and course.rounds:
            course.boldness = min(course.boldness * 1.2, 2)
    else:
        course.failures += 1
        if course.failures == PATIENCE or course.rounds < SETTLING:
            course.boldness, course.failures = max(course.boldness * 0.66, 1e-6), 0

    # The blend that makes the new average's violations least.
    blend = (sums.average_average - sums.latest_average) / spread if spread > 0 else 1
    blend = min(max(blend, course.most_blend / 10), course.most_blend) if course.rounds else 1
    course.blend = blend
    course.rounds += 1
    if course.best <= -INFINITY:
        return
    if target <= course.best:  # no plan is known to cost this little
        target = course.best + 0.05 * fabs(course.best)
    if course.rounds % REVIEW == 0:
        if course.best - course.checkpoint < 0.1 * (target - course.best):
            course.most_blend = max(course.most_blend / 2, 1e-3)
        course.checkpoint = course.best
    norm = (
        blend * blend * sums.latest_latest + 2 * blend * (1 - blend) * sums.latest_average
        + (1 - blend) * (1 - blend) * sums.average_average
    )
    course.step = course.boldness * (target - course.best) / norm if norm > 1e-12 * target else course.step


cdef inline void _count(Sums* sums, bint binds, double latest, double average) noexcept nogil:
    """A row whose price rests on a bound that the average pushes it against has no say in the step."""
    latest, average = only_if(binds, latest), only_if(binds, average)
    sums.latest_latest += latest * latest
    sums.latest_average += latest * average
    sums.average_average += average * average


cdef inline void _add(Sums* total, Sums sums, double weight) noexcept nogil:
    total.value += sums.value
    total.latest_latest += weight * sums.latest_latest
    total.latest_average += weight * sums.latest_average
    total.average_average += weight * sums.average_average


cdef inline void _remember(Rows* rows, Py_ssize_t k, Py_ssize_t periods, const Course* course) noexcept nogil:
    cdef Py_ssize_t cell
    if course.improved:
        memcpy(rows.best + k * periods, rows.trial + k * periods, periods * sizeof(double))
    for cell in range(k * periods, (k + 1) * periods):
        rows.average[cell] += course.blend * (rows.latest[cell] - rows.average[cell])


cdef Rows _rows(rows):
    return Rows(
        floats(rows.best), floats(rows.trial), floats(rows.latest), floats(rows.average), floats(rows.weight)
    )
