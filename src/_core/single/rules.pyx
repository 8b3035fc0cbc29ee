"""The lot-sizing rules of MRP systems, kept within an item's limits. Each takes O(T).

A rule only proposes how far a lot should reach. The limits then have the last word: the lot is
shortened or lengthened to a level from which the rest of the horizon can still be planned.
"""

from libc.math cimport INFINITY, fabs, floor, sqrt

from lotwise._core.single.dispatch cimport solve_item
from lotwise._core.single.item cimport INFEASIBLE, SOLVED, Item, Outcome, Series, at
from lotwise._core.single.lot_terms cimport allowed_above, has_gaps, order_count
from lotwise._core.single.netting cimport (
    avoids_closed_periods, find_highest_levels, find_lowest_levels, keeps_max_stock, net_requirements,
)
from lotwise._core.single.quantities cimport least_lot, residue, round_nearest, round_up
from lotwise._core.single.workspace cimport Workspace


cdef Outcome apply_rule_item(const Item* item, int rule, Py_ssize_t cover, Workspace* work,
                             double* production) noexcept nogil:
    """INFEASIBLE only if no plan without backlog keeps the limits. `surplus` is not read."""
    cdef double level = 0, lot = least_lot(item), quantity = 0, mean_demand = 0, target
    cdef Py_ssize_t t, last
    cdef bint gaps = has_gaps(item), splits = item.max_lot == INFINITY or (rule == PERIODIC and cover > 0)
    if item.periods == 0:
        return SOLVED
    if rule == LOT_FOR_LOT and not gaps:
        net_requirements(item, lot, production)
        if avoids_closed_periods(item, production) and keeps_max_stock(item, production):
            return SOLVED
    if not _find_viable_levels(item, work):
        return INFEASIBLE
    if rule == EOQ or (rule == PERIODIC and cover == 0):
        quantity = _economic_quantity(item, &mean_demand)
        cover = <Py_ssize_t>min(quantity / mean_demand + 0.5, <double>item.periods) if mean_demand else 1
        quantity = max(floor(quantity + 0.5), 1.0) if _has_whole_demand(item) else quantity
        quantity = min(quantity, item.max_lot)

    for t in range(item.periods):
        production[t] = 0
        if _covers(work, level, t):
            continue
        if rule == EOQ and mean_demand:
            target = min(level + quantity, work.lowest[item.periods - 1], work.highest[t])
            target = max(target, work.lowest[t])
        else:
            last = _last_period_covered(item, work, rule, cover, splits, t, level)
            target = work.lowest[last]
        target = max(round_up(target, item.lot_multiple, work.slack[t] + residue(target)), level + lot)
        target = _next_viable_level(item, work, target, t)
        production[t] = max(round_nearest(target - level, item.lot_multiple), lot)
        if gaps and production[t] > item.max_lot:
            production[t] = allowed_above(item, production[t], work.slack[t] + residue(target))
            target = level + production[t]
        level = target
    if gaps and not keeps_max_stock(item, production):
        return _solve_without_backlog(item[0], work, production)
    return SOLVED


cdef Outcome _solve_without_backlog(Item item, Workspace* work, double* production) noexcept nogil:
    """Between narrow lot limits, only a search can tell which levels are viable."""
    cdef double never = INFINITY
    item.backlog, item.break_count, item.surplus = Series(&never, 0), 0, INFINITY
    return solve_item(&item, work, production)


cdef inline bint _covers(const Workspace* work, double level, Py_ssize_t t) noexcept nogil:
    return level >= work.lowest[t] - work.slack[t]


cdef inline bint _has_room(const Item* item, const Workspace* work, double level,
                           Py_ssize_t t) noexcept nogil:
    return level <= work.highest[t] + work.slack[item.periods - 1] + residue(level)


cdef inline bint _find_viable_levels(const Item* item, Workspace* work) noexcept nogil:
    """Moves the needs of closed periods earlier, and lowers work.highest to levels that are viable.

    A level is viable if it lasts to the end, or a least lot still fits on top of it when it runs out.
    """
    cdef double level = INFINITY, lot = least_lot(item)
    cdef Py_ssize_t t, runs_out = item.periods
    find_lowest_levels(item, work, False)
    for t in range(item.periods - 1, 0, -1):
        if at(item.setup, t) == INFINITY:
            work.lowest[t - 1], work.slack[t - 1] = work.lowest[t], work.slack[t]
    if at(item.setup, 0) == INFINITY and work.lowest[0] > 0:
        return False
    if not find_highest_levels(item, work, INFINITY):
        return False
    for t in range(item.periods - 1, -1, -1):
        level = min(level, work.highest[t])
        while True:
            while runs_out > t and not _covers(work, level + work.slack[item.periods - 1], runs_out - 1):
                runs_out -= 1
            if runs_out == t:
                return False
            if runs_out == item.periods or _has_room(item, work, level + lot, runs_out):
                break
            level = work.highest[runs_out] - lot
        work.highest[t] = max(level, work.lowest[t])
    for t in range(item.periods):
        if not _covers(work, 0, t):
            return _has_room(item, work, lot, t)
    return True


cdef inline double _next_viable_level(const Item* item, const Workspace* work, double level,
                                      Py_ssize_t t) noexcept nogil:
    cdef double lot = least_lot(item)
    for t in range(t + 1, item.periods):
        if not _covers(work, level, t):
            if _has_room(item, work, level + lot, t):
                break
            level = round_up(work.lowest[t], item.lot_multiple, work.slack[t])
    return level


cdef inline Py_ssize_t _last_period_covered(const Item* item, const Workspace* work, int rule,
                                            Py_ssize_t cover, bint splits, Py_ssize_t first,
                                            double level) noexcept nogil:
    """Extends a lot made in `first` one period at a time, until the rule or the maximum stock objects.

    Unless it `splits`, it also stops short of taking one more order.
    """
    cdef double fixed = at(item.setup, first) + at(item.startup, first)
    cdef double units = work.lowest[first] - level
    cdef double rate = 0, held = 0  # the cost of holding a unit from `first` to t; of holding the lot so far
    cdef double more, extra, orders = order_count(units, item.max_lot)
    cdef Py_ssize_t t, span
    cdef bint extends
    for t in range(first + 1, item.periods):
        span = t - first
        rate += at(item.holding, t - 1)
        more = work.lowest[t] - work.lowest[t - 1]
        extra = rate * more
        if rule == PERIODIC:
            extends = span < cover
        elif rule == SILVER_MEAL:
            extends = _at_most(extra * span, fixed + held)
        elif rule == LEAST_UNIT_COST:
            extends = _at_most(extra * units, (fixed + held) * more)
        elif rule == PART_PERIOD:
            extends = more == 0 or _at_most(held + extra / 2, fixed)
        elif rule == GROFF:
            extends = _at_most(extra * (span + 1), 2 * fixed)
        else:
            extends = False
        extends = extends and (splits or order_count(units + more, item.max_lot) <= orders)
        if not (extends and _has_room(item, work, work.lowest[t], first)):
            return t - 1
        held += extra
        units += more
    return item.periods - 1


cdef inline bint _at_most(double cost, double limit) noexcept nogil:
    """So that decimal data breaks ties as whole numbers do."""
    return cost <= limit + residue(fabs(limit))


cdef inline double _economic_quantity(const Item* item, double* mean_demand) noexcept nogil:
    """sqrt(2 K D / h), from the means over the horizon. Closed periods do not count towards K."""
    cdef double fixed = 0, holding = 0, demand = 0
    cdef Py_ssize_t t, open_periods = 0
    for t in range(item.periods):
        demand += max(item.demand[t], 0.0)
        holding += at(item.holding, t)
        if at(item.setup, t) < INFINITY:
            fixed += at(item.setup, t) + at(item.startup, t)
            open_periods += 1
    mean_demand[0] = demand / item.periods
    if fixed == 0 or demand == 0:
        return 0
    return sqrt(2 * (fixed / open_periods) * demand / holding) if holding > 0 else INFINITY


cdef inline bint _has_whole_demand(const Item* item) noexcept nogil:
    cdef Py_ssize_t t
    for t in range(item.periods):
        if item.demand[t] != floor(item.demand[t]):
            return False
    return True
