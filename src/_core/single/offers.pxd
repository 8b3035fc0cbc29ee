# What a range of quantities at one price reaches from a cost curve. Serves split_orders.pyx alone.

from libc.math cimport floor

from lotwise._core.common.buffer cimport grow
from lotwise._core.single.curve cimport Curve, Piece, append, extend, pieces, restart, swap, take_lower
from lotwise._core.single.orders cimport Order, note_order, reserve_orders
from lotwise._core.single.workspace cimport Workspace, is_stopped


cdef enum Which:  # of a curve's pieces
    EVERY
    STEEP  # those that are more than a point, and rise at least as fast as the price
    SHALLOW


cdef struct Offer:
    # Any quantity from `least` to `most`, at one price.
    Py_ssize_t period
    double least
    double most
    double multiple  # if not 0, only its multiples: the curve's own levels do not see to that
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


cdef inline bint reach(const Curve* curve, Workspace* work, const Offer* offer) noexcept nogil:
    """work.ordered(x) = fixed + the least of curve(y) + unit (x - y) over x - most <= y <= x - least.

    The best y is a corner inside that window, or one of its ends.
    """
    if offer.multiple > 0:
        return _reach_in_multiples(curve, work, offer[0])
    if not (restart(&work.ordered, 2 * curve.count) and reserve_orders(work, curve.count)):
        return False
    if not grow(&work.scratch, curve.count * sizeof(Corner)):
        return False
    _from_corners(curve, work, offer)
    if not _from_window_end(curve, work, offer, True):
        return False
    return offer.least == 0 or _from_window_end(curve, work, offer, False)


cdef inline bint _reach_in_multiples(const Curve* curve, Workspace* work, Offer offer) noexcept nogil:
    """Shifts the curve by the least quantity, then by 1, 2, 4... multiples, each time keeping the lower."""
    cdef double done = 1, more, most = offer.most
    offer.lowest = 0
    if not _shift(curve, work, &offer, offer.least, EVERY):
        return False
    swap(&work.on_grid, &work.shifted)
    if work.on_grid.count:
        most = min(most, offer.least + offer.highest - pieces(&work.on_grid)[0].left)
    cdef double count = floor((most - offer.least + offer.slack) / offer.multiple) + 1
    offer.fixed = 0
    while done < count and work.on_grid.count:
        more = min(done, count - done)
        if is_stopped(work) or not _shift(&work.on_grid, work, &offer, more * offer.multiple, EVERY):
            return False
        if not take_lower(&work.on_grid, &work.shifted, &work.spare, offer.origin):
            return False
        done += more
    swap(&work.ordered, &work.on_grid)
    return True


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
    if not _shift(curve, work, offer, offer.most if is_full else offer.least, STEEP if is_full else SHALLOW):
        return False
    return work.shifted.count == 0 or take_lower(&work.ordered, &work.shifted, &work.spare, offer.origin)


cdef inline bint _shift(const Curve* curve, Workspace* work, const Offer* offer, double quantity,
                        Which which) noexcept nogil:
    """work.shifted is an order of exactly that quantity on top of some pieces."""
    cdef double left, right
    cdef Py_ssize_t i
    cdef Piece piece
    if not (restart(&work.shifted, curve.count) and reserve_orders(work, curve.count)):
        return False
    for i in range(curve.count):
        piece = pieces(curve)[i]
        left, right = piece.left + quantity, piece.right + quantity
        if which != EVERY and (left == right or (piece.slope >= offer.unit) != (which == STEEP)):
            continue
        if _is_useful(offer, left, right):
            piece.base += offer.fixed + (offer.unit - piece.slope) * quantity
            piece.order = note_order(work, Order(offer.period, piece.order, -quantity))
            append(&work.shifted, piece, min(left, offer.highest), min(right, offer.highest))
    return True


cdef inline bint _is_useful(const Offer* offer, double left, double right) noexcept nogil:
    return left <= offer.highest + offer.slack and right >= offer.lowest - offer.slack
