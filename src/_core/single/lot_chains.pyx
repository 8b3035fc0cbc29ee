"""Backlog, start-up costs or both, in O(T log T), for non-negative demand and no limits.

Some optimal plan is a chain of lots, each of which serves the periods between two moments of zero stock:
those before it from backlog, the others from stock. Two envelopes of lines choose a lot's ends:
  `lots` has a line for each period that can order: the cost so far, against the quantity still to serve;
  `waits` has a line for each period in which backlog can begin: the cost so far, against the unit cost
          of the order that will clear it. Its slope is the backlog.
Start-up costs double both. One pair holds all plans, the other those whose machine has stayed set up
since their last order, which need no start-up for the next.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t
from libc.string cimport memset

from lotwise._core.common.branchless cimport either, only_if
from lotwise._core.common.buffer cimport reserve
from lotwise._core.single.envelope cimport (
    NO_LINE, Line, Lowest, add_line, advance, clear_envelope, lift, lowest_at, lowest_onward, tilt,
)
from lotwise._core.single.item cimport INFEASIBLE, SOLVED, TOO_LARGE, Item, Outcome, at, is_always
from lotwise._core.single.workspace cimport Workspace, is_stopped


cdef Outcome solve_chain(const Item* item, const double* demand, Workspace* work,
                         double* production) noexcept nogil:
    """Plans for `demand`, which is net of opening stock and is not `production`."""
    cdef Py_ssize_t k, t, periods = item.periods
    cdef Py_ssize_t count = 1 if is_always(item.startup, periods, 0) else 2
    cdef bint backlogs = not is_always(item.backlog, periods, INFINITY)
    cdef Track tracks[2]
    cdef Lowest entry, warm
    cdef double setup, startup = INFINITY
    if not reserve(&work.scratch, periods * (sizeof(Link) + 2 * count * sizeof(Line))):
        return TOO_LARGE
    cdef Line* lines = <Line*>work.scratch.data
    cdef Link* links = <Link*>(lines + 2 * count * periods)
    cdef double* least_price = production
    for k in range(count):
        clear_envelope(&tracks[k].lots, lines + 2 * k * periods)
        clear_envelope(&tracks[k].waits, lines + (2 * k + 1) * periods)
        tracks[k].last_order = NO_LINE
    tracks[ANY].settled, tracks[WARM].settled = 0, INFINITY
    if backlogs:
        find_least_prices(item, least_price)

    for t in range(periods):
        if is_stopped(work):
            return TOO_LARGE
        setup = at(item.setup, t)
        entry = _cheapest_entry(&tracks[ANY], item, t, demand[t], least_price if backlogs else NULL)
        links[t].follows = ANY
        if count == 2:
            startup = min(startup, at(item.startup, t))  # it may pay to start early and wait set up
            entry.value += startup
            startup += setup
            warm = _cheapest_entry(&tracks[WARM], item, t, demand[t], least_price if backlogs else NULL)
            links[t].follows = WARM * (warm.value <= entry.value)
            entry.label += links[t].follows * (warm.label - entry.label)
            entry.value = min(entry.value, warm.value)
            # Idling through t cannot win if a start-up in the next period costs no more.
            _charge(&tracks[WARM], setup if setup < at(item.startup, min(t + 1, periods - 1)) else INFINITY)
        links[t].serves_from = entry.label
        for k in range(count):
            links[t].order[k] = serve(&tracks[k], item, t, demand[t], entry.value + setup)
        if t % RESTART_EVERY == RESTART_EVERY - 1 and tracks[ANY].settled < INFINITY:
            for k in range(count - 1, -1, -1):
                _charge(&tracks[k], -tracks[ANY].settled)
    if tracks[ANY].settled == INFINITY:
        return INFEASIBLE
    trace_chain(periods, demand, links, production)
    return SOLVED


cdef void trace_chain(Py_ssize_t periods, const double* demand, const Link* links,
                      double* production) noexcept nogil:
    cdef Py_ssize_t t, order, end = periods, track = ANY
    cdef double lot
    memset(production, 0, periods * sizeof(double))
    while end > 0:
        order = links[end - 1].order[track]
        if order == NO_LINE:
            end -= 1
            continue
        lot = 0
        for t in range(links[order].serves_from, end):
            lot += demand[t]
        production[order] = lot
        end, track = links[order].serves_from, links[order].follows


cdef void find_least_prices(const Item* item, double* least_price) noexcept nogil:
    """The least that a unit in backlog in each period can still cost. `waits` is never read left of it."""
    cdef double later = INFINITY
    cdef Py_ssize_t t
    for t in range(item.periods - 1, -1, -1):
        later = min(at(item.unit, t), later + at(item.backlog, t))
        least_price[t] = later


cdef inline Lowest _cheapest_entry(Track* track, const Item* item, Py_ssize_t t, double demand,
                                   const double* least_price) noexcept nogil:
    """The least cost, before its setup, of an order in t that just meets all demand so far."""
    cdef double unit = at(item.unit, t)
    cdef Lowest entry
    if least_price == NULL:
        return Lowest(track.settled + unit * demand, <int32_t>t)
    add_line(&track.waits, track.settled, 0, <int32_t>t)
    tilt(&track.waits, demand)
    entry = lowest_onward(&track.waits, least_price[t])
    if least_price[t] < unit:
        entry = lowest_at(&track.waits, unit)
    if at(item.backlog, t) < INFINITY:
        advance(&track.waits, at(item.backlog, t))
    else:
        clear_envelope(&track.waits, track.waits.lines)
    return entry


cdef int32_t serve(Track* track, const Item* item, Py_ssize_t t, double demand,
                   double order_cost) noexcept nogil:
    """Meets the demand of t from the best lot, the new one included, and returns the plan's last order."""
    advance(&track.lots, demand)
    add_line(&track.lots, order_cost, at(item.unit, t), <int32_t>t)
    cdef Lowest best = lowest_onward(&track.lots, 0)
    tilt(&track.lots, at(item.holding, t))
    # Without demand the plan stands unless it is beaten: the lot that won a tie may have left the envelope.
    cdef double standing = track.settled + only_if(demand > 0, INFINITY)
    track.last_order = <int32_t>either(standing <= best.value, track.last_order, best.label)
    track.settled = min(standing, best.value)
    return track.last_order


cdef inline void _charge(Track* track, double cost) noexcept nogil:
    track.settled += cost
    if cost < INFINITY:
        lift(&track.lots, cost)
        lift(&track.waits, cost)
    else:
        clear_envelope(&track.lots, track.lots.lines)
        clear_envelope(&track.waits, track.waits.lines)
