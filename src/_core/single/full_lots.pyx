"""A maximum lot, or a constant capacity, where every open period has the same setup cost.

Where a later unit is never dearer than an earlier one held until then, every order that finds stock is full,
and comes as late as it can. So a stretch between two moments of zero stock follows from its last period:
going backwards, what is still to be made grows with demand and gives up full lots, and the stretch can begin
wherever one more order makes the rest. That takes O(T W) for W stretches that can still win.

Under a maximum lot any prices will do, since each order can go to the cheapest period so far.
Both kernels plan for net demand that has a plan without the limit, and return TOO_LARGE if they do not apply.
"""

from libc.math cimport INFINITY, ceil
from libc.string cimport memset

from lotwise._core.common.branchless cimport either, only_if
from lotwise._core.common.buffer cimport reserve
from lotwise._core.single.item cimport SOLVED, TOO_LARGE, Item, Outcome, at
from lotwise._core.single.lot_terms cimport capacity_in, further_setup
from lotwise._core.single.quantities cimport residue
from lotwise._core.single.workspace cimport RAN_FULL_LOTS, Workspace


cdef enum:
    MOST_STRETCHES = 256


cdef struct Period:
    double price  # the least, of a unit that is there by this period
    Py_ssize_t source  # the period in which it is made at that price
    Py_ssize_t last  # of the best stretch that begins here


cdef struct Stretch:
    double rest  # still to be made in earlier periods
    double cost  # of everything else from here on
    Py_ssize_t last


cdef struct Lots:
    double size
    double setup
    double slack
    Py_ssize_t first  # open period


cdef Outcome solve_full_lots(const Item* item, const double* demand, Workspace* work,
                             double* production) noexcept nogil:
    return _solve(item, demand, work, production, False)


cdef Outcome solve_full_periods(const Item* item, const double* demand, Workspace* work,
                                double* production) noexcept nogil:
    return _solve(item, demand, work, production, True)


cdef inline Outcome _solve(const Item* item, const double* demand, Workspace* work, double* production,
                           bint is_capacity) noexcept nogil:
    cdef Lots lots
    if not reserve(&work.scratch, item.periods * sizeof(Period)):
        return TOO_LARGE
    cdef Period* periods = <Period*>work.scratch.data
    if not _applies(item, demand, is_capacity, periods, &lots):
        return TOO_LARGE
    if not _link(item, demand, is_capacity, periods, lots):
        return TOO_LARGE
    _trace(item, demand, is_capacity, periods, lots, production)
    work.kernel = RAN_FULL_LOTS
    return SOLVED


cdef inline bint _applies(const Item* item, const double* demand, bint is_capacity, Period* periods,
                          Lots* lots) noexcept nogil:
    cdef Py_ssize_t t, first = 0, source = 0
    cdef double price = INFINITY, total = 0
    while first < item.periods - 1 and at(item.setup, first) == INFINITY:
        first += 1
    cdef double setup = at(item.setup, first)
    for t in range(first, item.periods):
        if at(item.setup, t) < INFINITY:
            if at(item.setup, t) != setup:
                return False
            if is_capacity:
                if at(item.unit, t) > price or at(item.capacity, t) != at(item.capacity, first):
                    return False
            elif further_setup(item, t) != setup:
                return False
            source, price = either(at(item.unit, t) <= price, t, source), min(price, at(item.unit, t))
        periods[t].price, periods[t].source = price, source
        price += at(item.holding, t)
        total += demand[t]
    lots[0] = Lots(capacity_in(item, first) if is_capacity else item.max_lot, setup, residue(total), first)
    return lots.slack < lots.size < INFINITY


cdef inline double _full_lots(double rest, Lots lots, double wanted, bint is_capacity) noexcept nogil:
    """How many a period gives up, to leave one lot at most. `wanted` is that for its demand alone."""
    if is_capacity:
        return rest > lots.size + lots.slack
    return wanted + (rest > (wanted + 1) * lots.size + lots.slack)


cdef inline double _wanted(double demand, Lots lots, bint is_capacity) noexcept nogil:
    return 0 if is_capacity or demand <= lots.size else max(ceil((demand - lots.slack) / lots.size) - 1, 0.0)


cdef inline bint _link(const Item* item, const double* demand, bint is_capacity, Period* periods,
                       Lots lots) noexcept nogil:
    """A stretch is dropped once zero stock costs no more than its cost and the bare price of its rest."""
    cdef Stretch stretches[MOST_STRETCHES + 1]
    cdef Stretch stretch
    cdef double best = 0, beaten = INFINITY, price = 0, earlier, holding, full, wanted, made, cost, least
    cdef Py_ssize_t t, k, kept, winner, count = 0
    cdef bint is_open, stays
    for t in range(item.periods - 1, lots.first - 1, -1):
        if count == MOST_STRETCHES:
            return False
        stretches[count] = Stretch(0, best, t)
        is_open = not is_capacity or periods[t].source == t
        holding, earlier, least, winner, kept = at(item.holding, t), periods[t].price, INFINITY, t, 0
        full, wanted = lots.setup + earlier * lots.size, _wanted(demand[t], lots, is_capacity)
        for k in range(count + 1):
            stretch = stretches[k]
            stays = (stretch.cost + price * stretch.rest < beaten) | (k == count)
            stretch.cost += holding * stretch.rest
            stretch.rest += demand[t]
            made = only_if(is_open, _full_lots(stretch.rest, lots, wanted, is_capacity))
            stretch.rest -= made * lots.size
            stretch.cost += made * full
            cost = stretch.cost + earlier * stretch.rest + only_if(stretch.rest > 0, lots.setup)
            if is_capacity:
                cost += only_if((made > 0) | (not is_open) & (stretch.rest > 0), INFINITY)
            winner, least = either(cost <= least, stretch.last, winner), min(least, cost)
            stretches[kept] = stretch
            kept += stays & (stretch.cost < INFINITY)
        periods[t].last, count, price = winner, kept, earlier
        best = beaten = least
    return best < INFINITY


cdef inline void _trace(const Item* item, const double* demand, bint is_capacity, const Period* periods,
                        Lots lots, double* production) noexcept nogil:
    cdef Py_ssize_t t, first = lots.first
    cdef double rest, made
    memset(production, 0, item.periods * sizeof(double))
    while first < item.periods:
        rest = 0
        for t in range(periods[first].last, first - 1, -1):
            rest += demand[t]
            if not is_capacity or periods[t].source == t:
                made = _full_lots(rest, lots, _wanted(demand[t], lots, is_capacity), is_capacity) * lots.size
                production[periods[t].source] += made
                rest -= made
        production[periods[first].source] += lots.size if rest >= lots.size - lots.slack else rest
        first = periods[first].last + 1
