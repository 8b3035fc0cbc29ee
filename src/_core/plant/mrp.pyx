"""Passes down a bill of materials: sizing every item's lots, following a proposed plan, and pricing one."""

from cpython.exc cimport PyErr_CheckSignals
from cython.parallel cimport prange, threadid
from libc.math cimport INFINITY
from libc.string cimport memcmp, memcpy, memset

from lotwise._core.plant.component_prices cimport ComponentPrices, charge_components
from lotwise._core.plant.item_sizing cimport (
    THREADED_FROM, Desk, close_desks, describe, limit, open_desks, size_lots,
)
from lotwise._core.plant.network cimport Network, Table, add_load, explode, flags, floats, open_network, row
from lotwise._core.plant.proposals cimport follow_proposal
from lotwise._core.single.item cimport SOLVED, TOO_LARGE, Costs, Item, Outcome, Series, at
from lotwise._core.single.item_costs cimport price_item
from lotwise._core.single.rules cimport LOT_FOR_LOT, apply_rule_item

import numpy as np


cpdef enum Verdict:
    WITHIN_LIMITS
    UNCHANGED  # and within limits
    ABOVE_MAXIMUM
    ABOVE_CEILING
    UNSOLVED


cdef double UNLIMITED = INFINITY
cdef Py_ssize_t BETWEEN_SIGNALS = 1 << 19  # item-periods


cdef struct Pass:
    Network net
    double* flow
    double* gross
    const double* proposal
    ComponentPrices prices
    const unsigned char* kept
    bint revise


ctypedef Verdict (*Visit)(const Pass*, Py_ssize_t, Desk*) noexcept nogil


def lot_for_lot(network, double[:, ::1] flow, double[:, ::1] gross, int threads):
    """Runs every item lot-for-lot within its lot limits, whatever its rule and maximum stock."""
    cdef Pass state
    return _descend(&state, network, flow, gross, _order_shortages, threads)


def size_levels(network, double[:, ::1] flow, double[:, ::1] gross, int threads, *, prices=None,
                fees=None, kept=None, bint revise=False):
    """Sizes each item's lots, parents first, and returns each item's Verdict.

    `prices` and `fees` are what a unit and an order cost in each component, by period. To `revise` is to keep
    every row of `flow` whose requirement stands and that is under its ceiling. Items flagged `kept` keep
    their rows in any case.
    """
    cdef Pass state
    state.prices.price = NULL if prices is None else floats(prices)
    state.prices.fee = NULL if fees is None else floats(fees)
    state.kept, state.revise = NULL if kept is None else flags(kept), revise
    return _descend(&state, network, flow, gross, _size, threads)


def follow(network, proposal, double[:, ::1] flow, double[:, ::1] gross, int threads):
    """The plan nearest to `proposal` that covers every need and no more, in allowed lots, under the rules."""
    cdef Pass state
    state.proposal = floats(proposal)
    return _descend(&state, network, flow, gross, _follow, threads)


def price(network, const double[:, ::1] flow, const double[:, ::1] gross, int threads):
    """A plan's stock, set-up states, (items, 5) costs and load."""
    cdef Network net
    open_network(&net, network)
    shape = (net.items, net.periods)
    results = (
        np.empty(shape), np.empty(shape, bool), np.empty((net.items, 5)),
        np.zeros((net.resources, net.periods)),
    )
    cdef double[:, ::1] stock = results[0], costs = results[2], load = results[3]
    cdef unsigned char[:, ::1] setups = results[1]
    cdef Desk* desks = open_desks(threads, net.periods)
    cdef Py_ssize_t i
    with nogil:
        for i in prange(
            net.items, num_threads=threads, schedule="static",
            use_threads_if=net.items * net.periods >= THREADED_FROM,
        ):
            _price(&net, i, &flow[i, 0], &gross[i, 0], desks + threadid(), &stock[i, 0], &setups[i, 0],
                   <Costs*>&costs[i, 0])
        for i in range(net.items if net.resources else 0):
            add_load(&net, i, 1, &flow[i, 0], &load[0, 0])
    close_desks(desks, threads)
    return results


cdef void _price(const Network* net, Py_ssize_t i, const double* production, const double* gross, Desk* desk,
                 double* stock, unsigned char* setups, Costs* costs) noexcept nogil:
    cdef Item item = describe(net, i, gross, desk)
    price_item(&item, production, &desk.work, stock, setups, costs)
    if net.phantom[i]:
        memset(setups, 0, net.periods)


cdef _descend(Pass* state, network, double[:, ::1] flow, double[:, ::1] gross, Visit visit, int threads):
    """Visits a level's items in parallel: each reads its parents' rows and writes its own."""
    cdef const Network* net = &state.net
    open_network(&state.net, network)
    verdicts = np.empty(net.items, np.uint8)
    cdef unsigned char[::1] verdict = verdicts
    state.flow, state.gross = &flow[0, 0], &gross[0, 0]
    cdef Desk* desks = open_desks(threads, net.periods)
    cdef Py_ssize_t position, start = 0, stop
    try:
        while start < net.items:
            with nogil:
                stop = start + 1
                while (
                    stop < net.items and net.level[net.order[stop]] == net.level[net.order[start]]
                    and (stop - start) * net.periods < BETWEEN_SIGNALS
                ):
                    stop += 1
                for position in prange(
                    start, stop, num_threads=threads, schedule="dynamic", chunksize=64,
                    use_threads_if=(stop - start) * net.periods >= THREADED_FROM,
                ):
                    verdict[net.order[position]] = visit(state, net.order[position], desks + threadid())
                start = stop
            PyErr_CheckSignals()
    finally:
        close_desks(desks, threads)
    return verdicts


cdef Item _requirement(const Pass* state, Py_ssize_t i, Desk* desk) noexcept nogil:
    cdef double* gross = state.gross + i * state.net.periods
    explode(&state.net, i, state.flow, gross)
    return describe(&state.net, i, gross, desk)


cdef Verdict _order_shortages(const Pass* state, Py_ssize_t i, Desk* desk) noexcept nogil:
    cdef Item item = _requirement(state, i, desk)
    item.max_stock = Series(&UNLIMITED, 0)
    if apply_rule_item(&item, LOT_FOR_LOT, 0, &desk.work, state.flow + i * item.periods) != SOLVED:
        return UNSOLVED
    return WITHIN_LIMITS


cdef Verdict _size(const Pass* state, Py_ssize_t i, Desk* desk) noexcept nogil:
    cdef const Network* net = &state.net
    cdef double* production = state.flow + i * net.periods
    cdef size_t row_bytes = net.periods * sizeof(double)
    if state.revise:
        memcpy(desk.gross, state.gross + i * net.periods, row_bytes)
    cdef Item item = _requirement(state, i, desk)
    if state.kept != NULL and state.kept[i]:
        return UNCHANGED
    if state.revise and memcmp(desk.gross, state.gross + i * net.periods, row_bytes) == 0:
        if _is_under(net.ceiling, i, production):
            return UNCHANGED
    if state.prices.price != NULL and not net.rule[i]:
        charge_components(net, i, state.prices, &item, desk)
    return _size_or_give_way(net, i, item, desk, production)


cdef Verdict _size_or_give_way(const Network* net, Py_ssize_t i, Item own, Desk* desk,
                               double* production) noexcept nogil:
    """Where no plan keeps every limit, maximum stock gives way by steps, and the ceiling last."""
    cdef Item item
    cdef Outcome outcome
    cdef int attempt
    for attempt in range(5):
        item = own
        if attempt == 1:
            memset(production, 0, item.periods * sizeof(double))
            _make_room(&item, production, desk)
        elif attempt == 2:
            item.max_stock = Series(&UNLIMITED, 0)
            if apply_rule_item(&item, LOT_FOR_LOT, 0, &desk.work, production) != SOLVED:
                continue
            item = own
            _make_room(&item, production, desk)
        elif attempt > 2:
            item.max_stock = Series(&UNLIMITED, 0)
        if attempt < 4:
            limit(&item, net.ceiling, i, desk)
        outcome = size_lots(net, i, &item, desk, production)
        if outcome == SOLVED:
            return WITHIN_LIMITS if attempt == 0 else ABOVE_MAXIMUM if attempt < 4 else ABOVE_CEILING
        if outcome == TOO_LARGE:
            break
    memset(production, 0, item.periods * sizeof(double))
    return UNSOLVED if outcome == TOO_LARGE else ABOVE_CEILING  # a need before the first open period


cdef void _make_room(Item* item, const double* production, Desk* desk) noexcept nogil:
    """Raises maximum stock to what `production` leaves."""
    cdef double stock = item.initial_stock
    cdef Py_ssize_t t
    for t in range(item.periods):
        stock += production[t] - item.demand[t]
        desk.room[t] = max(at(item.max_stock, t), stock)
    item.max_stock = Series(desk.room, 1)


cdef bint _is_under(Table ceiling, Py_ssize_t i, const double* production) noexcept nogil:
    cdef double made = 0
    cdef Py_ssize_t t
    for t in range(ceiling.width):
        made += production[t]
        if made * (1 - 1e-13) > at(row(ceiling, i), t):
            return False
    return True


cdef Verdict _follow(const Pass* state, Py_ssize_t i, Desk* desk) noexcept nogil:
    cdef const Network* net = &state.net
    cdef double* production = state.flow + i * net.periods
    cdef Item item = _requirement(state, i, desk)
    if net.rule[i]:
        return _size_or_give_way(net, i, item, desk, production)
    if follow_proposal(net, i, &item, desk, state.proposal + i * net.periods, production):
        return WITHIN_LIMITS
    return UNSOLVED
