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


cdef struct Step:
    # Stretched to a level, its plan costs base + price * level. A price includes holding to the end.
    double level
    double base
    double price
    int32_t follows  # a step, or ~t for zero stock before period t
    int32_t next  # of those that wait with it, by level
    int32_t period
    int32_t tier


cdef struct Period:
    double level  # of zero stock before it
    double held  # the cost of holding a unit from here to the end
    int32_t waiting  # the lowest step that its demand passes
    int32_t won  # the last step of the cheapest plan with zero stock before it


cdef struct Tier:
    double lot
    Py_ssize_t passes  # no step of this tier that is still to come is passed before this period
    int count
    Offer offers[MOST_OFFERS + 1]


cdef struct Stretch:
    double base
    double price
    Py_ssize_t step


cdef struct Queue:
    Period* periods
    Tier* tiers
    Step* steps
    Py_ssize_t count
    Py_ssize_t room
    Py_ssize_t stretched
    double slack
    Stretch stretches[MOST_STRETCHES]


cdef Outcome solve_price_breaks(const Item* item, const double* demand, Workspace* work,
                                double* production) noexcept nogil:
    """Plans for net `demand`, with any surplus allowed. TOO_LARGE means that it gave up or found no plan."""
    cdef Queue queue
    cdef Py_ssize_t k, t, periods = item.periods, tiers = item.break_count + 1
    cdef double common = 0, best = 0  # `common` is what the prices overcharge every plan
    queue.count, queue.stretched, queue.room = 0, 0, STEPS_A_PERIOD * tiers * (periods + 4)
    cdef size_t size = (periods + 2) * sizeof(Period) + tiers * sizeof(Tier) + queue.room * sizeof(Step)
    if periods > STRETCH or tiers > MOST_OFFERS or not reserve(&work.scratch, size):
        return TOO_LARGE
    queue.periods = <Period*>work.scratch.data
    queue.tiers = <Tier*>(queue.periods + periods + 2)
    queue.steps = <Step*>(queue.tiers + tiers)
    queue.periods[0] = Period(0, 0, NONE, NONE)
    for t in range(periods):
        queue.periods[t + 1] = Period(queue.periods[t].level + demand[t], 0, NONE, NONE)
        common += at(item.holding, t) * queue.periods[t + 1].level
    queue.periods[periods + 1].level = INFINITY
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
    cdef Offer offer = Offer(at(item.setup, t), 0, 0, <int32_t>t)
    for k in range(item.break_count + 1):
        tier, offer.price = queue.tiers + k, unit_price(item, t, k) + queue.periods[t].held
        tier.count = add_offer(tier.offers, tier.count, offer, tier.lot)
        if tier.count == MOST_OFFERS:
            return False
    return True


cdef inline bint _pass_period(Queue* queue, Py_ssize_t tiers, Py_ssize_t t, double* best) noexcept nogil:
    """A level is followed at a price only if no lower one reaches it as cheaply at that price."""
    cdef Period* period = queue.periods + t
    cdef double before = period.level, record, base
    cdef const Offer* offer
    cdef const Step* step
    cdef Tier* tier
    cdef Py_ssize_t k, n
    cdef int32_t passed = period.waiting
    while passed != NONE:
        if not _stretch(queue, passed):
            return False
        passed = queue.steps[passed].next
    for k in range(tiers):
        tier = queue.tiers + k
        while queue.periods[tier.passes + 1].level - queue.slack <= before + tier.lot:
            tier.passes += 1
        for n in range(tier.count):
            offer = tier.offers + n
            record = best[0] - offer.price * before
            if record < INFINITY and not _add_step(queue, t, k, offer, before, record, <int32_t>~t):
                return False
            passed = period.waiting
            while passed != NONE:
                step = queue.steps + passed
                base = step.base + (step.price - offer.price) * step.level
                if (base < record) & (offer.price < step.price):
                    record = base
                    if not _add_step(queue, t, k, offer, max(step.level, before), base, passed):
                        return False
                passed = step.next
    best[0] = _cheapest_stretch(queue, period + 1)
    return True


cdef inline bint _add_step(Queue* queue, Py_ssize_t t, Py_ssize_t k, const Offer* offer, double level,
                           double base, int32_t follows) noexcept nogil:
    """One that this very period passes is not followed, since the two orders would merge."""
    cdef int32_t new = <int32_t>queue.count
    cdef Py_ssize_t passes = queue.tiers[k].passes
    if queue.count == queue.room:
        return False
    level += queue.tiers[k].lot
    queue.steps[new] = Step(level, base + offer.setup, offer.price, follows, NONE, offer.period, <int32_t>k)
    queue.count += 1
    while queue.periods[passes + 1].level - queue.slack <= level:
        passes += 1
    if passes == t:
        return _stretch(queue, new)
    cdef int32_t* link = &queue.periods[passes].waiting
    while link[0] != NONE and queue.steps[link[0]].level < level:
        link = &queue.steps[link[0]].next
    queue.steps[new].next, link[0] = link[0], new
    return True


cdef inline bint _stretch(Queue* queue, Py_ssize_t step) noexcept nogil:
    queue.stretches[queue.stretched] = Stretch(queue.steps[step].base, queue.steps[step].price, step)
    queue.stretched += 1
    return queue.stretched < MOST_STRETCHES


cdef inline double _cheapest_stretch(Queue* queue, Period* after) noexcept nogil:
    """Only those with a lower price than the winner's can win again."""
    cdef double least = INFINITY, cost
    cdef Py_ssize_t k, winner = 0, kept = 0
    if queue.stretched == 0:
        return INFINITY
    for k in range(queue.stretched):
        cost = queue.stretches[k].base + queue.stretches[k].price * after.level
        winner, least = either(cost <= least, k, winner), min(least, cost)
    cdef Stretch won = queue.stretches[winner]
    for k in range(queue.stretched):
        queue.stretches[kept] = queue.stretches[k]
        kept += (queue.stretches[kept].price < won.price) | (k == winner)
    after.won, queue.stretched = <int32_t>won.step, kept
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
