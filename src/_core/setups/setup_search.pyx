"""Anneals the setups of a subplant, pricing each pattern exactly by the linear program for its quantities.

The threshold that a move must beat is drawn first. Most moves fail on a bound from the current duals, and
most others within a few dual simplex pivots. A hard capacity is softened by a penalty, which rises where an
overload persists and sinks elsewhere, so the search can pass through plans that do not quite fit.
"""

from libc.math cimport INFINITY, log
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from lotwise._core.common.random_numbers cimport below, uniform
from lotwise._core.plant.network cimport Links, Network, flags, floats, ints, open_network, row, slot_of
from lotwise._core.setups.flips cimport MOST_FLIPS, Move, draw_move, flip_back, open_move
from lotwise._core.setups.quantity_lp cimport (
    QuantityLp, add_needed_setups, least_change, open_program, setup_bill, solve_afresh,
)
from lotwise._core.setups.simplex cimport (
    TRIAL_BOUNDS, Simplex, begin, commit, dual, primal, reprice, set_bounds, undo,
)
from lotwise._core.single.item cimport at

import numpy as np


cdef double PROHIBITIVE = 1e5  # a penalty that outweighs any cost, in the subplant's units
cdef double NO_OVERLOAD = 1e-9
cdef int64_t OVERRUN = 30_000_000  # work that the last move of a call may still take


cdef class SetupSearch:
    """`setups` is the pattern in hand, and `best` the best so far by overload and then cost."""

    cdef readonly object setups, best
    cdef readonly double least_overload, least_cost
    cdef QuantityLp program
    cdef Move move
    cdef unsigned char* best_setups
    cdef double[:, ::1] best_orders
    cdef const double* heat
    cdef double* penalty  # by slot; the overtime cost where there is one
    cdef const double* least_penalty
    cdef const double* strict  # with every penalty prohibitive
    cdef double setup_cost  # of the pattern in hand
    cdef Py_ssize_t free_items
    cdef bint starts_up
    cdef int64_t review_move, review_work
    cdef list held

    # The slots whose setup time a move changes, and by how much.
    cdef Py_ssize_t slots
    cdef Py_ssize_t slot[TRIAL_BOUNDS]
    cdef double* added_time

    def __init__(self, subplant, double surcharge, uint64_t seed):
        """A penalty never sinks below the Lagrangian price plus `surcharge`."""
        plant = subplant.network.plant
        hard = np.isinf(plant.overtime_cost)
        strict = np.where(hard, PROHIBITIVE, plant.overtime_cost)
        least_penalty = np.where(hard, np.minimum(subplant.prices + surcharge, strict), strict)
        penalty, added_time = least_penalty.copy(), np.zeros_like(strict)
        self.setups, self.best = subplant.setups.copy(), subplant.setups.copy()
        self.best_orders = np.zeros(subplant.setups.shape)
        self.held = [subplant, penalty, least_penalty, strict, added_time]
        open_network(&self.program.net, subplant.network)
        open_program(&self.program, self.held, np.isfinite(plant.backlog_cost).any())
        open_move(&self.move, self.held, &self.program)
        self.program.set_up, self.best_setups = flags(self.setups), flags(self.best)
        self.penalty, self.least_penalty = floats(penalty), floats(least_penalty)
        self.strict, self.added_time = floats(strict), floats(added_time)
        self.move.users = Links(ints(subplant.users.first), ints(subplant.users.other), NULL)
        self.move.locked, self.move.prices = flags(subplant.locked), floats(subplant.prices)
        self.move.random, self.heat = seed, floats(subplant.heat)
        self.free_items, self.starts_up = len(subplant.free), plant.startup_cost.any()
        self.least_overload = self.least_cost = INFINITY

    @property
    def work(self):
        return self.program.lp.tableau.work

    def best_flow(self, int64_t work):
        """The best pattern's quantities, found afresh if that much work is enough. `resume` must follow."""
        cdef bint solved
        self.program.set_up = flags(self.best)
        with nogil:
            self._allow(work)
            solved = work > 0 and solve_afresh(&self.program, self.strict)
            if solved:
                self._copy_orders()
        self.program.set_up = flags(self.setups)
        return np.array(self.best_orders)

    def resume(self, int64_t work):
        """Solves for `setups` afresh, which clears accumulated rounding. False if that takes more work."""
        cdef bint solved
        with nogil:
            solved = work > 0 and self._solve(self.penalty, work)
        return solved

    def repair(self, int64_t work):
        """Adds the setups that lessen an overload, and says if there were any. `resume` must follow."""
        cdef bint added
        with nogil:
            added = work > 0 and self._solve(self.strict, work) and self._overload() > NO_OVERLOAD
            added = added and add_needed_setups(&self.program)
        return added

    def anneal(self, int64_t work, double temperature, double relief):
        """Tries moves for that much work. `relief` is how fast the penalties sink."""
        cdef Py_ssize_t cells = self.program.net.items * self.program.net.periods
        cdef int64_t* done = &self.program.lp.tableau.work
        self._allow(work + OVERRUN)
        work += done[0]
        with nogil:
            while done[0] < work:
                self._step(temperature)
                if self.move.number > self.review_move and done[0] > self.review_work:
                    self._review_penalties(relief)
                    self.review_move, self.review_work = self.move.number + cells // 4, done[0] + 400 * cells

    cdef void _allow(self, int64_t work) noexcept nogil:
        self.program.lp.deadline = self.program.lp.tableau.work + work

    cdef void _copy_orders(self) noexcept nogil:
        cdef size_t size = self.program.net.items * self.program.net.periods * sizeof(double)
        memcpy(&self.best_orders[0, 0], self.program.lp.value + self.program.order, size)

    cdef bint _solve(self, const double* excess_cost, int64_t work) noexcept nogil:
        cdef Py_ssize_t i
        self._allow(work)
        self.setup_cost = 0
        for i in range(self.program.net.items):
            self.setup_cost += setup_bill(&self.program, i)
        if not solve_afresh(&self.program, excess_cost):
            return False
        self._keep_if_best()
        return True

    cdef void _step(self, double temperature) noexcept nogil:
        cdef Move* move = &self.move
        cdef Simplex* lp = &self.program.lp
        cdef Py_ssize_t k, i = below(&move.random, self.free_items)
        cdef double added, allowed, cutoff, heat = 0
        lp.tableau.work += 40
        draw_move(move, i, temperature * self.heat[i])
        if move.flips == 0:
            return
        added = self._added_setup_cost()
        for k in range(move.flips):
            heat = max(heat, self.heat[move.flip[k] // self.program.net.periods])
        allowed = -temperature * heat * log(1 - uniform(&move.random)) - added
        if not self._list_setup_times() or self._least_change() > allowed:
            flip_back(move)
            return
        cutoff = lp.objective + allowed
        begin(lp)
        for k in range(move.flips):
            if self.program.set_up[move.flip[k]]:
                set_bounds(lp, self.program.order + move.flip[k], 0, INFINITY)
        if primal(lp) and self._tighten(cutoff):
            commit(lp)
            self.setup_cost += added
            self._keep_if_best()
        else:
            undo(lp)
            flip_back(move)

    cdef double _added_setup_cost(self) noexcept nogil:
        cdef double added = 0
        cdef Py_ssize_t k, cell
        if self.starts_up:
            added = self._bill_of_flipped_items()
            flip_back(&self.move)
            added -= self._bill_of_flipped_items()
            flip_back(&self.move)
            return added
        for k in range(self.move.flips):
            cell = self.move.flip[k]
            added += _setup_cost(&self.program.net, cell) * (1 if self.program.set_up[cell] else -1)
        return added

    cdef double _bill_of_flipped_items(self) noexcept nogil:
        cdef Py_ssize_t k, earlier, i, periods = self.program.net.periods
        cdef double bill = 0
        for k in range(self.move.flips):
            i = self.move.flip[k] // periods
            for earlier in range(k):
                if self.move.flip[earlier] // periods == i:
                    break
            else:
                bill += setup_bill(&self.program, i)
                self.program.lp.tableau.work += 3 * periods
        return bill

    cdef bint _list_setup_times(self) noexcept nogil:
        """False if the move changes more bounds than a trial can."""
        cdef const Network* net = &self.program.net
        cdef Py_ssize_t k, cell, i, line, slot
        for k in range(self.slots):
            self.added_time[self.slot[k]] = 0
        self.slots = 0
        for k in range(self.move.flips):
            cell = self.move.flip[k]
            i = cell // net.periods
            for line in range(net.routes.first[i], net.routes.first[i + 1]):
                if net.setup_time[line] > 0:
                    if self.slots + 2 * MOST_FLIPS == TRIAL_BOUNDS:
                        return False
                    slot = self.slot[self.slots] = slot_of(net, i, line, cell - i * net.periods)
                    self.slots += self.added_time[slot] == 0
                    self.added_time[slot] += net.setup_time[line] * (1 if self.program.set_up[cell] else -1)
        return True

    cdef double _least_change(self) noexcept nogil:
        cdef double change = least_change(&self.program, self.move.flip, self.move.flips)
        cdef Py_ssize_t k
        cdef const double* price = self.program.lp.reduced + self.program.idle
        for k in range(self.slots):
            change += self.added_time[self.slot[k]] * price[self.slot[k]]
        return change

    cdef bint _tighten(self, double cutoff) noexcept nogil:
        """Imposes dropped setups, minimum lots and setup times. False if the optimum passes `cutoff`."""
        cdef Simplex* lp = &self.program.lp
        cdef Py_ssize_t k, cell, idle
        cdef double lot
        for k in range(self.move.flips):
            cell = self.move.flip[k]
            lot = self.program.net.min_lot[cell // self.program.net.periods]
            if not self.program.set_up[cell]:
                set_bounds(lp, self.program.order + cell, 0, 0)
            elif lot:
                set_bounds(lp, self.program.order + cell, lot, INFINITY)
        for k in range(self.slots):
            idle = self.program.idle + self.slot[k]
            set_bounds(lp, idle, lp.lower[idle] + self.added_time[self.slot[k]], INFINITY)
            self.added_time[self.slot[k]] = 0  # a slot may be listed twice
        return dual(lp, cutoff)

    cdef void _review_penalties(self, double relief) noexcept nogil:
        cdef const Network* net = &self.program.net
        cdef Simplex* lp = &self.program.lp
        cdef Py_ssize_t slot
        for slot in range(net.resources * net.periods):
            if net.overtime_cost[slot] < INFINITY:
                continue
            if lp.value[self.program.excess + slot] > NO_OVERLOAD:
                self.penalty[slot] = min(self.penalty[slot] * 1.2, PROHIBITIVE)
            else:
                self.penalty[slot] = max(self.penalty[slot] * (1 - relief), self.least_penalty[slot])
            lp.cost[self.program.excess + slot] = self.penalty[slot]
        reprice(lp)
        primal(lp)
        self._keep_if_best()

    cdef double _overload(self, double* penalties=NULL) noexcept nogil:
        cdef const Network* net = &self.program.net
        cdef const double* excess = self.program.lp.value + self.program.excess
        cdef double overload = 0
        cdef Py_ssize_t slot
        for slot in range(net.resources * net.periods):
            if net.overtime_cost[slot] == INFINITY:
                overload += excess[slot]
                if penalties != NULL:
                    penalties[0] += self.program.lp.cost[self.program.excess + slot] * excess[slot]
        return overload

    cdef void _keep_if_best(self) noexcept nogil:
        cdef const Network* net = &self.program.net
        cdef double penalties = 0
        cdef double overload = self._overload(&penalties)
        cdef double cost = self.setup_cost + self.program.lp.objective - penalties
        if overload < self.least_overload - NO_OVERLOAD or (
            overload < self.least_overload + NO_OVERLOAD and cost < self.least_cost - 1e-9
        ):
            self.least_overload, self.least_cost = overload, cost
            memcpy(self.best_setups, self.program.set_up, net.items * net.periods)
            self._copy_orders()


cdef inline double _setup_cost(const Network* net, Py_ssize_t cell) noexcept nogil:
    return at(row(net.setup, cell // net.periods), cell % net.periods)
