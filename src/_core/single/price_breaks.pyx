"""Price breaks and a minimum lot, for non-negative demand with no backlog, start-up cost or upper limit.

This is the queue of min_lot.h with a least lot and a price for each tier. Between two moments of zero stock
every order but the last is the least lot of its tier, and each is cheaper by the unit than the one before.
A step waits with the period whose demand passes its level. It can then be followed, or stretched to zero
stock.
"""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t
from libc.string cimport memset

from lotwise._core.common.branchless cimport either, only_if
from lotwise._core.common.buffer cimport reserve
from lotwise._core.single.item cimport SOLVED, TOO_LARGE, Item, Outcome, at
from lotwise._core.single.lot_terms cimport least_for_breaks, unit_price
from lotwise._core.single.quantities cimport opening_flow, residue
from lotwise._core.single.window cimport STRETCH
from lotwise._core.single.workspace cimport RAN_QUEUE, Workspace


cdef extern from "single/min_lot.h" nogil:
    enum:
        STEPS_A_PERIOD
        MOST_OFFERS
        MOST_STRETCHES
    ctypedef struct Offer:
        double setup, price, record
        int32_t period
    int add_offer(Offer* offers, int count, Offer offer, double lot)

cdef enum:
    NONE = -1
    MOST_FOLLOWED = 32
    BEYOND = 5  # periods after the horizon's end, whose level is inf


cdef struct Step:
    # Stretched to a level, its plan costs base + price * level. A price includes holding to the end.
    double level
    double base
    double price
    int32_t follows  # a step, or ~t for zero stock before period t
    int32_t next  # of those that wait with it
    int32_t period
    int32_t tier


cdef struct Period:
    double level  # of zero stock before it
    double held  # the cost of holding a unit from here to the end
    int32_t waiting  # one of the steps that its demand passes
    int32_t won  # the last step of the cheapest plan with zero stock before it


cdef struct Tier:
    double lot
    Py_ssize_t passes  # no step of this tier that is still to come is passed before this period
    int count
    Offer offers[MOST_OFFERS + 1]


cdef struct Queue:
    Period* periods
    Tier* tiers
    Step* steps
    Py_ssize_t count
    Py_ssize_t room
    Py_ssize_t stretched
    double slack
    # The steps that can be stretched, and the one that was cheapest last.
    int32_t stretches[MOST_STRETCHES]
    double bases[MOST_STRETCHES]
    double prices[MOST_STRETCHES]
    double won_base
    double won_price


cdef Outcome solve_price_breaks(const Item* item, const double* demand, Workspace* work,
                                double* production) noexcept nogil:
    """Plans for net `demand`, with any surplus allowed. TOO_LARGE means that it gave up or found no plan."""
    cdef Queue queue
    cdef Py_ssize_t k, t, periods = item.periods, tiers = item.break_count + 1
    cdef double common = 0, best = 0  # `common` is what the prices overcharge every plan
    queue.count, queue.stretched, queue.room = 0, 0, STEPS_A_PERIOD * tiers * (periods + 4)
    cdef size_t size = (periods + BEYOND) * sizeof(Period) + tiers * sizeof(Tier) + queue.room * sizeof(Step)
    if periods > STRETCH or tiers > MOST_OFFERS or not reserve(&work.scratch, size):
        return TOO_LARGE
    queue.periods = <Period*>work.scratch.data
    queue.tiers = <Tier*>(queue.periods + periods + BEYOND)
    queue.steps = <Step*>(queue.tiers + tiers)
    queue.periods[0] = Period(0, 0, NONE, NONE)
    for t in range(periods):
        queue.periods[t + 1] = Period(queue.periods[t].level + demand[t], 0, NONE, NONE)
        common += at(item.holding, t) * queue.periods[t + 1].level
    for t in range(periods + 1, periods + BEYOND):
        queue.periods[t].level = INFINITY
    queue.won_base, queue.won_price = INFINITY, 0
    for t in range(periods - 1, -1, -1):
        queue.periods[t].held = queue.periods[t + 1].held + at(item.holding, t)
    for k in range(tiers):
        queue.tiers[k].lot, queue.tiers[k].passes, queue.tiers[k].count = least_for_breaks(item, k), 0, 0
    queue.slack = residue(opening_flow(item) + queue.periods[periods].level + queue.tiers[tiers - 1].lot)

    for t in range(periods):
        if at(item.setup, t) < INFINITY and not _add_offers(&queue, item, t):
            return TOO_LARGE
        queue.periods[t + 1].won = queue.periods[t].won
        if demand[t] > 0 and not _pass_period(&queue, tiers, t, &best):
            return TOO_LARGE
    if not _trace_cheapest(&queue, periods, best, common, production):
        return TOO_LARGE
    work.kernel = RAN_QUEUE
    return SOLVED


cdef inline bint _add_offers(Queue* queue, const Item* item, Py_ssize_t t) noexcept nogil:
    cdef Tier* tier
    cdef Py_ssize_t k
    cdef double setup = at(item.setup, t), price
    for k in range(item.break_count + 1):
        tier, price = queue.tiers + k, unit_price(item, t, k) + queue.periods[t].held
        if tier.count == 1 and tier.offers[0].setup == setup:
            tier.offers[0].period = <int32_t>either(price <= tier.offers[0].price, t, tier.offers[0].period)
            tier.offers[0].price = min(price, tier.offers[0].price)
        else:
            tier.count = add_offer(tier.offers, tier.count, Offer(setup, price, 0, <int32_t>t), tier.lot)
            if tier.count == MOST_OFFERS:
                return False
    return True


cdef inline bint _pass_period(Queue* queue, Py_ssize_t tiers, Py_ssize_t t, double* best) noexcept nogil:
    """A level is followed at a price only if no lower one reaches it as cheaply at that price."""
    cdef Period* period = queue.periods + t
    cdef double before = period.level, record, base, level
    cdef const Offer* offer
    cdef const Step* step
    cdef Tier* tier
    cdef int32_t followed[MOST_FOLLOWED + 1]
    cdef Py_ssize_t k, n, j, passes, later, count = _pass_steps(queue, period, followed)
    if count < 0:
        return False
    for k in range(tiers):
        tier = queue.tiers + k
        if tier.count * (count + 1) >= min(MOST_STRETCHES - queue.stretched, queue.room - queue.count):
            return False
        tier.passes = passes = _passing_period(queue, max(tier.passes, t), before + tier.lot)
        for n in range(tier.count):
            offer = tier.offers + n
            record = best[0] - offer.price * before
            _add_step(queue, t, passes, k, offer, before + tier.lot, record, <int32_t>~t)
            for j in range(count):
                step = queue.steps + followed[j]
                base = step.base + (step.price - offer.price) * step.level
                if (base < record) & (offer.price < step.price):
                    record, level = base, max(step.level, before) + tier.lot
                    later = _passing_period(queue, passes, level)
                    _add_step(queue, t, later, k, offer, level, base, followed[j])
    best[0] = _cheapest_stretch(queue, period + 1)
    return True


cdef inline Py_ssize_t _pass_steps(Queue* queue, const Period* period, int32_t* followed) noexcept nogil:
    """Lists by level those that the last winner does not reach as cheaply. Returns their number, or -1."""
    cdef const Step* step
    cdef Py_ssize_t k, j, count = 0
    cdef int32_t passed = period.waiting
    while passed != NONE:
        if count == MOST_FOLLOWED or queue.stretched == MOST_STRETCHES:
            return -1
        step, followed[count] = queue.steps + passed, passed
        count += step.base + step.price * step.level < queue.won_base + queue.won_price * step.level
        _stretch(queue, step.base, step.price, passed)
        passed = step.next
    for k in range(1, count):
        for j in range(k, 0, -1):
            if queue.steps[followed[j]].level >= queue.steps[followed[j - 1]].level:
                break
            followed[j], followed[j - 1] = followed[j - 1], followed[j]
    return count


cdef inline Py_ssize_t _passing_period(const Queue* queue, Py_ssize_t period, double level) noexcept nogil:
    """The first from `period` on whose demand passes the level. The usual number of tries takes no branch."""
    cdef const Period* after = queue.periods + period + 1
    cdef Py_ssize_t k
    level += queue.slack
    for k in range(BEYOND - 1):
        period += after[k].level <= level
    while queue.periods[period + 1].level <= level:
        period += 1
    return period


cdef inline void _add_step(Queue* queue, Py_ssize_t t, Py_ssize_t passes, Py_ssize_t tier, const Offer* offer,
                           double level, double base, int32_t follows) noexcept nogil:
    """One that this very period passes is not followed, since the two orders would merge."""
    cdef Step* step = queue.steps + queue.count
    step.level, step.base, step.price = level, base + offer.setup, offer.price
    step.follows, step.period, step.tier = follows, offer.period, <int32_t>tier
    if passes == t:
        _stretch(queue, step.base, step.price, queue.count)
    else:
        step.next, queue.periods[passes].waiting = queue.periods[passes].waiting, <int32_t>queue.count
    queue.count += 1


cdef inline void _stretch(Queue* queue, double base, double price, Py_ssize_t step) noexcept nogil:
    queue.bases[queue.stretched], queue.prices[queue.stretched] = base, price
    queue.stretches[queue.stretched] = <int32_t>step
    queue.stretched += 1


cdef inline double _cheapest_stretch(Queue* queue, Period* after) noexcept nogil:
    """Drops those that the last winner beats in both cost and price, since they cannot win again."""
    cdef double level = after.level, least = INFINITY, cost, base, price
    cdef double won_price = queue.won_price, won_cost = queue.won_base + won_price * level
    cdef Py_ssize_t k, winner = 0, kept = 0
    for k in range(queue.stretched):
        base, price = queue.bases[k], queue.prices[k]
        queue.bases[kept], queue.prices[kept], queue.stretches[kept] = base, price, queue.stretches[k]
        cost = base + price * level
        winner, least = either(cost <= least, kept, winner), min(least, cost)
        kept += (price < won_price) | (cost <= won_cost)
    queue.stretched = kept
    if least < INFINITY:
        queue.won_base, queue.won_price = queue.bases[winner], queue.prices[winner]
        after.won = queue.stretches[winner]
    return least


cdef inline bint _trace_cheapest(const Queue* queue, Py_ssize_t periods, double best, double common,
                                 double* production) noexcept nogil:
    """False without a plan, or if the costs that count are too small beside the prices."""
    cdef const Period* end = queue.periods + periods
    cdef const Step* step
    cdef double level = end.level, cost, beyond
    cdef int32_t last = end.won, left = end.waiting
    while left != NONE:
        step = queue.steps + left
        cost = step.base + step.price * step.level
        if cost + residue(fabs(cost)) < best:
            best, level, last = cost, step.level, left
        left = step.next
    if not 1e-5 * fabs(common) <= best - common < INFINITY:
        return False
    memset(production, 0, periods * sizeof(double))
    while last != NONE:
        step = queue.steps + last
        beyond = level - step.level
        production[step.period] += queue.tiers[step.tier].lot + only_if(beyond > queue.slack, beyond)
        last = queue.periods[~step.follows].won if step.follows < 0 else step.follows
        level = queue.periods[~step.follows].level if step.follows < 0 else queue.steps[last].level
    return True
