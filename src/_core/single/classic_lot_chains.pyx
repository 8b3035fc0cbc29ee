"""The slower algorithms for backlog and for start-up costs, compiled, to compare against.
Each takes what `solve_chain` takes, and describes its plan by the same links.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from lotwise._core.common.buffer cimport reserve
from lotwise._core.single.envelope cimport NO_LINE, Line, clear_envelope
from lotwise._core.single.item cimport INFEASIBLE, SOLVED, TOO_LARGE, Item, Outcome, at
from lotwise._core.single.lot_chains cimport ANY, Link, Track, serve, trace_chain
from lotwise._core.single.workspace cimport Workspace, is_stopped


cdef Outcome solve_by_updates(const Item* item, const double* demand, Workspace* work,
                              double* production) noexcept nogil:
    """Backlog in O(T²): the cost S of waiting since each earlier period is updated in every period."""
    cdef Py_ssize_t t, since, oldest = 0, periods = item.periods
    cdef double best, cost, unit, backlog
    cdef Track track
    if not reserve(&work.scratch, periods * (sizeof(Line) + sizeof(Link))):
        return TOO_LARGE
    cdef Link* links = <Link*>(<Line*>work.scratch.data + periods)
    cdef double* waiting_cost = work.lowest
    cdef double* waiting = work.highest
    clear_envelope(&track.lots, <Line*>work.scratch.data)
    track.settled, track.last_order = 0, NO_LINE
    for t in range(periods):
        if is_stopped(work):
            return TOO_LARGE
        waiting_cost[t], waiting[t] = track.settled, 0
        best, unit, backlog = INFINITY, at(item.unit, t), at(item.backlog, t)
        for since in range(oldest, t + 1):
            waiting[since] += demand[t]
            cost = waiting_cost[since] + unit * waiting[since]
            if cost <= best:
                best, links[t].serves_from = cost, <int32_t>since
            waiting_cost[since] += backlog * waiting[since]
        if backlog == INFINITY:
            oldest = t + 1
        links[t].follows = ANY
        links[t].order[ANY] = serve(&track, item, t, demand[t], best + at(item.setup, t))
    if track.settled == INFINITY:
        return INFEASIBLE
    trace_chain(periods, demand, links, production)
    return SOLVED


cdef Outcome solve_zangwill(const Item* item, const double* demand, Workspace* work,
                            double* production) noexcept nogil:
    """Backlog in O(T³): tries every order period within every span between two moments of zero stock."""
    cdef Py_ssize_t since, order, last, periods = item.periods
    cdef double late, late_cost, cost, rate
    if not reserve(&work.scratch, periods * sizeof(Link)):
        return TOO_LARGE
    cdef Link* links = <Link*>work.scratch.data
    cdef double* settled = work.lowest
    cdef double* serves_from = work.highest  # by last period; the links want it by order
    for last in range(periods):
        settled[last] = INFINITY
    for since in range(periods):
        late, late_cost = 0, settled[since - 1] if since else 0
        if demand[since] == 0 and late_cost <= settled[since]:
            links[since].order[ANY], settled[since] = NO_LINE, late_cost
        for order in range(since, periods):
            if is_stopped(work):
                return TOO_LARGE
            rate = at(item.unit, order)
            cost = late_cost + at(item.setup, order) + rate * late
            for last in range(order, periods):
                cost += rate * demand[last]
                rate += at(item.holding, last)
                if cost <= settled[last] and (last > since or demand[since] > 0):
                    settled[last], serves_from[last] = cost, since
                    links[last].order[ANY] = <int32_t>order
            if at(item.backlog, order) == INFINITY:
                break
            late += demand[order]
            late_cost += at(item.backlog, order) * late
    if settled[periods - 1] == INFINITY:
        return INFEASIBLE
    last = periods - 1
    while last >= 0:
        order = links[last].order[ANY]
        since = last if order == NO_LINE else <Py_ssize_t>serves_from[last]
        if order != NO_LINE:
            links[order].serves_from, links[order].follows = <int32_t>since, ANY
        last = since - 1
    trace_chain(periods, demand, links, production)
    return SOLVED


cdef Outcome solve_karmarkar(const Item* item, const double* demand, Workspace* work,
                             double* production) noexcept nogil:
    """Start-up costs in O(T³): tries every pair of successive orders, and every start-up between them."""
    cdef Py_ssize_t t, order, following, periods = item.periods
    cdef double cost, rate, total = INFINITY, served = 0
    if not reserve(&work.scratch, periods * sizeof(Link)):
        return TOO_LARGE
    cdef Link* links = <Link*>work.scratch.data
    cdef double* ready = work.lowest  # the least cost of being set up in a period that opens with no stock
    for t in range(periods):
        if is_stopped(work):
            return TOO_LARGE
        links[t] = Link([NO_LINE, NO_LINE], <int32_t>t, ANY)
        ready[t] = _cost_of_readiness(item, -1, t) if served == 0 else INFINITY
        served += demand[t]
    if served == 0:
        total = 0
    for order in range(periods):
        cost, rate = ready[order], at(item.unit, order)
        for following in range(order + 1, periods + 1):
            if is_stopped(work):
                return TOO_LARGE
            cost += rate * demand[following - 1]
            rate += at(item.holding, following - 1)
            if following < periods:
                served = cost + _cost_of_readiness(item, order, following)
                if served < ready[following]:
                    ready[following], links[following - 1].order[ANY] = served, <int32_t>order
            elif cost < total:
                total, links[periods - 1].order[ANY] = cost, <int32_t>order
    if total == INFINITY:
        return INFEASIBLE
    trace_chain(periods, demand, links, production)
    return SOLVED


cdef inline double _cost_of_readiness(const Item* item, Py_ssize_t order,
                                      Py_ssize_t following) noexcept nogil:
    """The least cost of being set up in `following`, given a setup in `order`, or none if that is -1."""
    cdef double least = INFINITY, reserved = 0
    cdef Py_ssize_t start
    for start in range(following, order, -1):
        reserved += at(item.setup, start)
        least = min(least, reserved + at(item.startup, start))
    return min(least, reserved) if order >= 0 else least
