"""One period of the piecewise kernel, where a maximum lot, a capacity or the sales limit a quantity.

n orders pay n setups for any quantity from n least lots to n full ones, so they lower the curve by a minimum
over a sliding window. Only the few n that lead to a useful level are tried, and where there are many, they
are built by doubling. So the time does not grow with the number of orders that a period takes.
"""

from libc.math cimport INFINITY, ceil
from libc.string cimport memset

from lotwise._core.common.buffer cimport grow
from lotwise._core.single.curve cimport Curve, Piece, copy, pieces, swap, take_lower
from lotwise._core.single.item cimport Item, at
from lotwise._core.single.lot_terms cimport capacity_in, further_setup, least_for_breaks, unit_price
from lotwise._core.single.offers cimport Offer, reach
from lotwise._core.single.orders cimport Order, note_order
from lotwise._core.single.step cimport Step
from lotwise._core.single.workspace cimport Workspace, is_stopped


cdef struct Lots:
    # The orders of one period.
    double least
    double greatest
    double capacity  # of them all
    double first  # what the first pays, and each of the others
    double further


cdef bint drop_sales(const Item* item, Workspace* work, const Step* step) noexcept nogil:
    return _drop(&work.cheapest, item, work, step) and _drop(&work.set_up, item, work, step)


cdef bint _drop(Curve* curve, const Item* item, Workspace* work, const Step* step) noexcept nogil:
    """Lowers the curve wherever losing some of the period's sales is cheaper. A tie keeps the sales."""
    cdef Py_ssize_t t = step.period, first_new = work.order_count
    cdef Offer offer = Offer(
        ~t, 0, item.sales[t], 0, 0, at(item.lost_sale, t), step.origin, 0, step.highest, step.slack
    )
    if curve.count == 0:
        return True
    if not (reach(curve, work, &offer) and take_lower(&work.ordered, curve, &work.spare, step.origin)):
        return False
    swap(curve, &work.ordered)
    return _forget_unused_orders(curve, work, first_new)


cdef bint order_in_lots(Curve* curve, const Item* item, Workspace* work, const Step* step) noexcept nogil:
    """Lowers the curve wherever orders reach a level more cheaply."""
    if curve.count == 0:
        return True
    cdef double left = pieces(curve)[0].left, right = pieces(curve)[curve.count - 1].right
    cdef double least, most, fewest, count
    cdef Py_ssize_t reached, t = step.period, first_new = work.order_count
    cdef Lots lots = Lots(step.lot, item.max_lot, capacity_in(item, t), step.fixed, further_setup(item, t))
    cdef Offer offer = Offer(
        t, 0, 0, item.lot_multiple * item.is_off_grid, 0, 0, step.origin, step.lowest, step.highest,
        step.slack,
    )
    cdef const Curve* unordered = curve
    if lots.capacity == 0:
        return True
    if item.max_lot < INFINITY or item.break_count:  # each of several offers starts from the curve as it was
        unordered = &work.unordered
        if not copy(&work.unordered, curve):
            return False

    for reached in range(item.break_count + 1):
        least, most = least_for_breaks(item, reached), min(offer.highest - left, lots.capacity)
        if least > most + offer.slack:
            break
        if reached < item.break_count:
            most = min(most, item.breaks[reached].quantity)
        fewest = max(ceil((max(offer.lowest - right, least) - offer.slack) / item.max_lot), 1.0)
        count = max(ceil((most - step.low_slack) / item.max_lot), 1.0)
        offer.unit = unit_price(item, t, reached)
        if count > fewest and count * item.max_lot > lots.capacity:
            if not _order_so_many(curve, unordered, work, &offer, &lots, least, count):
                return False
            count -= 1
        if count >= fewest and not _order_so_many(curve, unordered, work, &offer, &lots, least, fewest):
            return False
        if count > fewest:
            _size(&offer, &lots, least, fewest + 1)
            if not _order_several(curve, work, offer, lots, count - fewest):
                return False
    return _forget_unused_orders(curve, work, first_new)


cdef inline bint _size(Offer* offer, const Lots* lots, double least, double orders) noexcept nogil:
    """Whether so many orders fit."""
    least = max(orders * lots.least, least)
    offer.most = min(orders * lots.greatest, lots.capacity)
    offer.least = min(least, offer.most)
    offer.fixed = orders * lots.first
    if lots.first != lots.further:
        offer.fixed = lots.first + (orders - 1) * lots.further
    return least <= offer.most + offer.slack


cdef bint _order_so_many(Curve* curve, const Curve* unordered, Workspace* work, Offer* offer,
                         const Lots* lots, double least, double orders) noexcept nogil:
    if not _size(offer, lots, least, orders):
        return True
    return reach(unordered, work, offer) and take_lower(curve, &work.ordered, &work.spare, offer.origin)


cdef bint _order_several(Curve* curve, Workspace* work, Offer offer, Lots lots, double counts) noexcept nogil:
    """Tries the offer's number of orders and the next ones, `counts` in all, which the capacity allows."""
    cdef double done = 1, more
    if counts > 1:
        offer.lowest = 0  # further orders can still lift a level
    if not reach(&work.unordered, work, &offer):
        return False
    swap(&work.several, &work.ordered)
    lots.first = lots.further
    while done < counts:
        more = done if lots.capacity == INFINITY else min(done, counts - done)
        _size(&offer, &lots, 0, more)
        if is_stopped(work) or not reach(&work.several, work, &offer):
            return False
        if not take_lower(&work.several, &work.ordered, &work.spare, offer.origin):
            return False
        done += more
    return take_lower(curve, &work.several, &work.spare, offer.origin)


cdef bint _forget_unused_orders(Curve* curve, Workspace* work, Py_ssize_t first_new) noexcept nogil:
    """Keeps the new orders that a piece leads back to, directly or through a later one."""
    cdef Py_ssize_t i, end = work.order_count
    if not grow(&work.scratch, (end - first_new + 1) * sizeof(Py_ssize_t)):
        return False
    cdef Py_ssize_t* place = <Py_ssize_t*>work.scratch.data  # 1 where used, and then the new position
    cdef Order* orders = <Order*>work.orders.data
    cdef Piece* piece = pieces(curve)
    memset(place, 0, (end - first_new) * sizeof(Py_ssize_t))
    for i in range(curve.count):
        if piece[i].order >= first_new:
            place[piece[i].order - first_new] = 1
    for i in range(end - 1, first_new - 1, -1):
        if place[i - first_new] and orders[i].previous >= first_new:
            place[orders[i].previous - first_new] = 1
    work.order_count = first_new
    for i in range(first_new, end):
        if place[i - first_new]:
            if orders[i].previous >= first_new:
                orders[i].previous = place[orders[i].previous - first_new]
            place[i - first_new] = note_order(work, orders[i])
    for i in range(curve.count):
        if piece[i].order >= first_new:
            piece[i].order = place[piece[i].order - first_new]
    return True
