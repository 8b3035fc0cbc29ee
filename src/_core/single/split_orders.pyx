"""One period of the piecewise kernel, for an item with a maximum lot.

n orders pay n setups for any quantity from n least lots to n full ones, so they lower the curve by a minimum
over a sliding window. Only the few n that lead to a useful level are tried, and where there are many, they
are built by doubling. So the time does not grow with the number of orders that a period takes.
"""

from libc.math cimport INFINITY, ceil
from libc.string cimport memcpy, memset

from lotwise._core.common.buffer cimport grow
from lotwise._core.single.curve cimport Curve, Piece, append, extend, pieces, restart, swap, take_lower
from lotwise._core.single.item cimport Item, at
from lotwise._core.single.lot_terms cimport least_for_breaks, order_count, unit_price
from lotwise._core.single.orders cimport Order, note_order, reserve_orders
from lotwise._core.single.quantities cimport least_lot, residue, round_up
from lotwise._core.single.workspace cimport Workspace, is_stopped


cdef struct Offer:
    # Any quantity from `least` to `most`, at one price.
    Py_ssize_t period
    double least
    double most
    double fixed
    double unit
    double origin
    double lowest  # levels outside these two are of no use
    double highest
    double slack


cdef struct Corner:
    # The end of a piece at which cost, less the price of the level, is lower.
    double level
    double cost
    Py_ssize_t order  # the piece's own, and once `is_noted` the new order from there
    bint is_noted


cdef bint order_in_lots(Curve* curve, const Item* item, Workspace* work, Py_ssize_t t,
                        bint is_set_up) noexcept nogil:
    """Lowers the curve wherever orders reach a level more cheaply. `is_set_up` has paid for the first."""
    if curve.count == 0:
        return True
    cdef double left = pieces(curve)[0].left, right = pieces(curve)[curve.count - 1].right
    cdef double least, most, fewest, count, lot = least_lot(item)
    cdef Py_ssize_t reached, first_new = work.order_count
    cdef Offer offer
    offer.period, offer.origin, offer.lowest = t, work.need[t], work.lowest[t]
    offer.highest = _highest_useful(item, work, t, right, is_set_up)
    offer.slack = work.slack[item.periods - 1] + residue(offer.highest)
    if not restart(&work.unordered, curve.count):
        return False
    work.unordered.count = curve.count
    memcpy(pieces(&work.unordered), pieces(curve), curve.count * sizeof(Piece))

    for reached in range(item.break_count + 1):
        least, most = least_for_breaks(item, reached), offer.highest - left
        if least > most + offer.slack:
            break
        if reached < item.break_count:
            most = min(most, item.breaks[reached].quantity)
        fewest = max(ceil((max(offer.lowest - right, least) - offer.slack) / item.max_lot), 1.0)
        count = max(ceil((most - work.slack[t]) / item.max_lot), 1.0)
        offer.unit = unit_price(item, t, reached)
        if count >= fewest:
            _size(&offer, item, lot, least, fewest, is_set_up)
            if not (_reach(&work.unordered, work, &offer) and _lower(curve, work, &offer)):
                return False
        if count > fewest:
            _size(&offer, item, lot, least, fewest + 1, is_set_up)
            if not _order_several(curve, item, work, offer, count - fewest):
                return False
    return _forget_unused_orders(curve, work, first_new)


cdef inline void _size(Offer* offer, const Item* item, double lot, double least, double orders,
                       bint is_set_up) noexcept nogil:
    offer.most, offer.fixed = orders * item.max_lot, (orders - is_set_up) * at(item.setup, offer.period)
    offer.least = min(max(orders * lot, least), offer.most)


cdef inline bint _lower(Curve* curve, Workspace* work, const Offer* offer) noexcept nogil:
    return take_lower(curve, &work.ordered, &work.spare, offer.origin)


cdef bint _order_several(Curve* curve, const Item* item, Workspace* work, Offer offer,
                         double counts) noexcept nogil:
    """Tries the offer's number of orders and the next ones, `counts` in all."""
    cdef double more = 1
    if counts > 1:
        offer.lowest = 0  # further orders can still lift a level
    if not _reach(&work.unordered, work, &offer):
        return False
    swap(&work.several, &work.ordered)
    while more < counts:
        _size(&offer, item, least_lot(item), 0, more, False)
        if is_stopped(work) or not _reach(&work.several, work, &offer):
            return False
        if not _lower(&work.several, work, &offer):
            return False
        more *= 2
    return take_lower(curve, &work.several, &work.spare, offer.origin)


cdef double _highest_useful(const Item* item, const Workspace* work, Py_ssize_t t, double right,
                            bint starts_up) noexcept nogil:
    """A level that the orders of period t need not pass, where the curve ends at `right`.

    If the level is a `block` above all that is needed before a later period, orders can move there: all of
    them, where that period's setup is no dearer, or some of a quantity above `block`, where what more than
    half a lot saves pays the difference. A block is one lot, or so large that both parts keep every break.
    """
    cdef double top = least_for_breaks(item, item.break_count), block = item.max_lot
    cdef double highest = work.highest[t], needed = 0, held = 0, saved, dearer, level
    cdef Py_ssize_t later, reached
    if item.break_count:
        block = (order_count(top, item.max_lot) + 1) * item.max_lot + top
    for later in range(t + 1, item.periods):
        needed = max(needed, work.lowest[later - 1], work.need[later - 1])
        level = round_up(needed, item.lot_multiple, work.slack[later - 1]) + block
        if level >= highest:
            break
        held += at(item.holding, later - 1)
        saved = INFINITY
        for reached in range(item.break_count + 1):
            saved = min(saved, held + unit_price(item, t, reached) - unit_price(item, later, reached))
        dearer = at(item.setup, later) + at(item.startup, later) - at(item.setup, t)
        if saved < 0:
            continue
        if dearer <= 0 and not starts_up:
            return level
        if dearer <= saved * item.max_lot / 2:
            highest = min(highest, max(level, round_up(right, item.lot_multiple, work.slack[t]) + block))
    return highest


cdef bint _reach(const Curve* curve, Workspace* work, const Offer* offer) noexcept nogil:
    """work.ordered(x) = fixed + the least of curve(y) + unit (x - y) over x - most <= y <= x - least.

    The best y is a corner inside that window, or one of its ends.
    """
    if not (restart(&work.ordered, 2 * curve.count) and reserve_orders(work, 2 * curve.count)):
        return False
    if not grow(&work.scratch, curve.count * sizeof(Corner)):
        return False
    _from_corners(curve, work, offer)
    if not _from_window_end(curve, work, offer, True):
        return False
    return offer.least == 0 or _from_window_end(curve, work, offer, False)


cdef inline void _from_corners(const Curve* curve, Workspace* work, const Offer* offer) noexcept nogil:
    """The queue holds the corners in the window that no later one beats, so its first is the best."""
    cdef Corner* queue = <Corner*>work.scratch.data
    cdef const Piece* piece
    cdef Py_ssize_t i, first = 0, end = 0
    cdef double done = 0, level, cost, enters, leaves
    for i in range(curve.count):
        piece = pieces(curve) + i
        level = piece.left if piece.slope >= offer.unit else piece.right
        cost = piece.base + (piece.slope - offer.unit) * (level - offer.origin)
        enters = level + offer.least
        while first < end:
            leaves = queue[first].level + offer.most
            _offer_corner(work, offer, queue + first, done, min(leaves, enters))
            if leaves >= enters:
                break
            done, first = leaves, first + 1
        while first < end and queue[end - 1].cost >= cost:
            end -= 1
        queue[end], done = Corner(level, cost, piece.order, False), enters
        end += 1
    for i in range(first, end):
        _offer_corner(work, offer, queue + i, done, queue[i].level + offer.most)
        done = queue[i].level + offer.most


cdef inline void _offer_corner(Workspace* work, const Offer* offer, Corner* corner, double left,
                               double right) noexcept nogil:
    cdef Piece piece
    if not _is_useful(offer, left, right):
        return
    if not corner.is_noted:
        corner.order = note_order(work, Order(offer.period, corner.order, corner.level))
        corner.is_noted = True
    piece = Piece(0, 0, corner.cost + offer.fixed, offer.unit, corner.order)
    extend(&work.ordered, &piece, min(left, offer.highest), min(right, offer.highest), offer.origin)


cdef inline bint _from_window_end(const Curve* curve, Workspace* work, const Offer* offer,
                                  bint is_full) noexcept nogil:
    """The most is ordered on top of pieces that rise faster than the price, and the least on the others."""
    cdef double quantity = offer.most if is_full else offer.least, left, right
    cdef Py_ssize_t i
    cdef Piece piece
    if not restart(&work.shifted, curve.count):
        return False
    for i in range(curve.count):
        piece = pieces(curve)[i]
        left, right = piece.left + quantity, piece.right + quantity
        if left < right and (piece.slope >= offer.unit) == is_full and _is_useful(offer, left, right):
            piece.base += offer.fixed + (offer.unit - piece.slope) * quantity
            piece.order = note_order(work, Order(offer.period, piece.order, -quantity))
            append(&work.shifted, piece, min(left, offer.highest), min(right, offer.highest))
    return work.shifted.count == 0 or take_lower(&work.ordered, &work.shifted, &work.spare, offer.origin)


cdef inline bint _is_useful(const Offer* offer, double left, double right) noexcept nogil:
    return left <= offer.highest + offer.slack and right >= offer.lowest - offer.slack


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
