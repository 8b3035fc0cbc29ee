"""Batches of items with any features: exact plans, rules and prices, item by item on threads."""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from lotwise._core.common.crew cimport share_out
from lotwise._core.common.stop_flag cimport StopFlag
from lotwise._core.single.classic_lot_chains cimport solve_by_updates, solve_karmarkar, solve_zangwill
from lotwise._core.single.dispatch cimport solve_item, solve_netted
from lotwise._core.single.item cimport (
    INFEASIBLE, SOLVED, TOO_LARGE, Costs, Item, Outcome, Series, at, is_always,
)
from lotwise._core.single.item_costs cimport price_item, price_quantities, price_setups
from lotwise._core.single.lot_chains cimport solve_chain
from lotwise._core.single.lot_terms cimport (
    LotTerms, has_lot_terms, open_lot_terms, price_lot_terms, take_lot_terms,
)
from lotwise._core.single.max_stock cimport solve_max_stock
from lotwise._core.single.quantities cimport residue
from lotwise._core.single.rules cimport apply_rule_item
from lotwise._core.single.workspace cimport (
    RAN_BASIC, RAN_ENVELOPE, RAN_PIECEWISE, RAN_QUEUE, RAN_WINDOW, Workspace, is_stopped, workspace_free,
    workspace_init,
)

import numpy as np


cdef enum Task:
    AUTO
    ENVELOPE
    QUADRATIC
    CUBIC
    RULE
    PRICE
    PRICE_WITH_SETUPS

cdef enum:
    RUN = 4096  # item-periods that a thread takes at a time

TASKS = {
    "auto": AUTO, "envelope": ENVELOPE, "quadratic": QUADRATIC, "cubic": CUBIC,
    "rule": RULE, "price": PRICE, "price_with_setups": PRICE_WITH_SETUPS,
}
KERNELS = {
    "basic": RAN_BASIC, "window": RAN_WINDOW, "queue": RAN_QUEUE, "envelope": RAN_ENVELOPE,
    "piecewise": RAN_PIECEWISE,
}
NO_PLAN = INFEASIBLE
RESIDUE = residue(1)

cdef const double[:, ::1] ZERO = np.zeros((1, 1)), ENDLESS = np.full((1, 1), np.inf)


cdef inline Series _row(const double[:, ::1] table, Py_ssize_t i) noexcept nogil:
    return Series(&table[i if table.shape[0] > 1 else 0, 0], table.shape[1] > 1)


cdef class Batch:
    """A checked `Problem`, and the arrays for its results: all (items, T), but `costs`, which is (6, items).

    After `run`, `outcomes` is 0 for each item that has a plan, and NO_PLAN for each that can have none.
    Where `only` flags some items, the others count as solved and their rows are left as they are.
    """

    cdef const double[:, ::1] demand, setup, unit, holding, startup, backlog, min_stock, max_stock
    cdef const double[:, ::1] initial_stock, min_lot, lot_multiple
    cdef LotTerms lot_terms
    cdef object problem  # which `lot_terms` points into
    cdef double[:, ::1] production, stock, costs
    cdef unsigned char[:, ::1] setups
    cdef unsigned char[::1] outcome
    cdef const int64_t[::1] cover
    cdef const unsigned char[::1] only
    cdef int rule
    cdef Task task
    cdef StopFlag* stop
    cdef readonly object outcomes
    cdef public double surplus  # as in item.pxd; if negative, the usual one for each item's lot limits

    def __init__(self, problem, production, stock, setups, costs, int rule=0, cover=None, only=None):
        self.demand, self.initial_stock = problem.demand, problem.initial_stock
        self.setup, self.unit, self.holding = problem.setup_cost, problem.list_price, problem.holding_cost
        self.problem, self.lot_terms = problem, open_lot_terms(problem)
        self.min_lot, self.lot_multiple = problem.min_lot, problem.lot_multiple
        self.min_stock, self.max_stock, self.startup, self.backlog = problem.min_stock, ENDLESS, ZERO, ENDLESS
        if problem.startup_cost is not None:
            self.startup = problem.startup_cost
        if problem.backlog_cost is not None:
            self.backlog = problem.backlog_cost
        if problem.max_stock is not None:
            self.max_stock = problem.max_stock
        self.production, self.stock, self.setups, self.costs = production, stock, setups, costs
        self.outcome = self.outcomes = np.zeros(self.demand.shape[0], np.uint8)
        self.rule, self.cover, self.surplus = rule, cover, -1
        self.only = None if only is None else only.view(np.uint8)

    def run(self, task, int threads, stop=None):
        """Returns the names of the kernels that "auto" chose. Setting the C int `stop` ends it early."""
        cdef Py_ssize_t items = self.demand.shape[0], periods = self.demand.shape[1]
        cdef Py_ssize_t run = RUN // max(periods, 1) + 1
        cdef int ran = 0
        cdef const int[::1] flag
        if stop is not None:
            flag = np.frombuffer(stop, np.intc)
            self.stop = <StopFlag*>&flag[0]
        self.task = TASKS[task]
        if items == 0 or periods == 0:
            self.costs[:, :] = 0
        else:
            with nogil:
                ran = share_out(_run_items, <void*>self, items, run, threads)
        self.stop = NULL
        return [name for name, bit in KERNELS.items() if ran & bit]

    cdef int _run_items(self, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
        cdef Workspace work
        cdef Item item
        cdef Py_ssize_t i
        cdef int ran = 0
        cdef bint has_memory = workspace_init(&work, self.demand.shape[1]) == 0
        work.stop = self.stop
        for i in range(first, end):
            if self.only is not None and not self.only[i]:
                continue
            self.outcome[i] = TOO_LARGE
            if has_memory and not is_stopped(&work):
                item = self._item(i, &work)
                self.outcome[i] = self._plan(&item, i, &work)
            if self.outcome[i] == SOLVED:
                ran |= work.kernel
                self._price(&item, i, &work)
        workspace_free(&work)
        return ran

    cdef Item _item(self, Py_ssize_t i, Workspace* work) noexcept nogil:
        cdef double min_lot = _row(self.min_lot, i).first[0], multiple = _row(self.lot_multiple, i).first[0]
        cdef Item item = Item(
            periods=self.demand.shape[1], demand=&self.demand[i, 0],
            setup=_row(self.setup, i), unit=_row(self.unit, i), holding=_row(self.holding, i),
            startup=_row(self.startup, i), backlog=_row(self.backlog, i),
            min_stock=_row(self.min_stock, i), max_stock=_row(self.max_stock, i),
            initial_stock=_row(self.initial_stock, i).first[0], receipts=0, is_derived=False,
            min_lot=min_lot, lot_multiple=multiple, surplus=self.surplus,
            max_lot=INFINITY, breaks=NULL, break_count=0, list_price=_row(self.unit, i),
        )
        take_lot_terms(&item, &self.lot_terms, i, item.demand, _row(ZERO, 0), work.fresh_stock)
        if item.surplus < 0:
            item.surplus = INFINITY if min_lot or multiple or item.break_count else 0
        return item

    cdef Outcome _plan(self, const Item* item, Py_ssize_t i, Workspace* work) noexcept nogil:
        """The caller has checked that the method serves every item's features."""
        cdef double* production = &self.production[i, 0]
        if self.task == AUTO:
            return solve_item(item, work, production)
        if self.task == ENVELOPE:
            return solve_netted(item, solve_chain, work, production)
        if self.task == QUADRATIC:
            if is_always(item.backlog, item.periods, INFINITY):
                return solve_max_stock(item, work, production)
            return solve_netted(item, solve_by_updates, work, production)
        if self.task == CUBIC:
            if is_always(item.startup, item.periods, 0):
                return solve_netted(item, solve_zangwill, work, production)
            return solve_netted(item, solve_karmarkar, work, production)
        if self.task == RULE:
            return apply_rule_item(item, self.rule, self.cover[i], work, production)
        return SOLVED

    cdef void _price(self, const Item* item, Py_ssize_t i, Workspace* work) noexcept nogil:
        cdef Costs costs
        if self.task == PRICE_WITH_SETUPS:
            price_quantities(item, &self.production[i, 0], &self.stock[i, 0], &costs)
            price_setups(item, &self.setups[i, 0], &costs)
            if has_lot_terms(item):
                price_lot_terms(item, &self.production[i, 0], &costs)
        else:
            price_item(item, &self.production[i, 0], work, &self.stock[i, 0], &self.setups[i, 0], &costs)
        self.costs[0, i] = costs.setup + costs.unit + costs.holding + costs.startup + costs.backlog
        self.costs[1, i], self.costs[2, i], self.costs[3, i] = costs.setup, costs.unit, costs.holding
        self.costs[4, i], self.costs[5, i] = costs.startup, costs.backlog


cdef int _run_items(void* batch, Py_ssize_t first, Py_ssize_t end, int seat) noexcept nogil:
    return (<Batch>batch)._run_items(first, end)


def tighten_limits(problem, bint fix_closing_stock, double[:, ::1] lower, double[:, ::1] upper):
    """Fills the least and the greatest stock that any plan can have. Returns an item with no plan, or -1."""
    cdef const double[:, ::1] demand = problem.demand, initial_stock = problem.initial_stock
    cdef const double[:, ::1] min_stock = problem.min_stock, max_stock = problem.max_stock
    cdef Py_ssize_t i, t, periods = demand.shape[1]
    cdef Series floor, ceiling
    cdef double stock, flow
    with nogil:
        for i in range(demand.shape[0] if periods else 0):
            floor, ceiling = _row(min_stock, i), _row(max_stock, i)
            stock = flow = _row(initial_stock, i).first[0]
            for t in range(periods):
                stock = max(stock - demand[i, t], at(floor, t))
                flow = max(flow, stock)
                if stock > at(ceiling, t) + residue(flow):
                    with gil:
                        return i
                lower[i, t] = at(floor, t) if stock <= at(floor, t) + residue(flow) else stock
                lower[i, t] = min(lower[i, t], at(ceiling, t))
            stock = lower[i, periods - 1] if fix_closing_stock else INFINITY
            for t in range(periods - 1, -1, -1):
                upper[i, t] = max(min(stock, at(ceiling, t)), lower[i, t])
                stock = upper[i, t] + demand[i, t]
    return -1
