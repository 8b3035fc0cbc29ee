"""What one period does to a cost curve. Each returns False if memory runs out."""

from libc.math cimport INFINITY

from lotwise._core.single.curve cimport (
    Curve, Piece, add_line, append, copy, drop_below, pieces, restart, swap, take_lower,
)
from lotwise._core.single.item cimport Item
from lotwise._core.single.lot_terms cimport capacity_in, least_for_breaks, unit_price
from lotwise._core.single.orders cimport Order, note_order, reserve_orders
from lotwise._core.single.quantities cimport grid_of, round_down, round_up
from lotwise._core.single.split_orders cimport order_in_lots
from lotwise._core.single.step cimport Step
from lotwise._core.single.workspace cimport Workspace


cdef bint start_up(Curve* set_up, const Curve* cheapest, double cost, Workspace* work,
                   double origin) noexcept nogil:
    """set_up = min(set_up, cheapest + cost)."""
    if cost == INFINITY:
        return True
    if not copy(&work.ordered, cheapest):
        return False
    add_line(&work.ordered, cost, 0)
    return take_lower(set_up, &work.ordered, &work.spare, origin)


cdef bint place_orders(Curve* curve, const Item* item, Workspace* work, Step step) noexcept nogil:
    """Each break is an order with a least lot and a price of its own. Two never cost less than their sum."""
    cdef Py_ssize_t reached
    if item.max_lot < INFINITY or item.is_off_grid or capacity_in(item, step.period) < INFINITY:
        return order_in_lots(curve, item, work, &step)
    for reached in range(item.break_count + 1):
        if reached:
            step.lot, step.unit = least_for_breaks(item, reached), unit_price(item, step.period, reached)
        if not _order(curve, work, step):
            return False
    return True


cdef inline bint _order(Curve* curve, Workspace* work, Step step) noexcept nogil:
    """Lowers the curve wherever an order in this period reaches a level more cheaply."""
    cdef Py_ssize_t first_new = work.order_count, room = 2 * curve.count + 1
    if not (restart(&work.ordered, room) and reserve_orders(work, room)):
        return False
    _offer_orders(curve, work, &step)
    if not take_lower(curve, &work.ordered, &work.spare, step.origin):
        return False
    _forget_unused_orders(curve, work, first_new)
    return True


cdef inline void _offer_orders(const Curve* curve, Workspace* work, const Step* step) noexcept nogil:
    """work.ordered(x) = fixed + the least of curve(y) + unit (x - y) over y <= x - lot.

    The best y is a running minimum of curve(y) - unit y. While that stands still, orders of any size start
    from one level; while it falls along a piece, they are as small as they may be.
    """
    cdef const Piece* piece
    cdef double best = INFINITY, start = 0, at_left, at_right, falls_from, base
    cdef Py_ssize_t i, previous = -1
    for i in range(curve.count):
        piece = pieces(curve) + i
        at_left = piece.base + (piece.slope - step.unit) * (piece.left - step.origin)
        at_right = piece.base + (piece.slope - step.unit) * (piece.right - step.origin)
        if min(at_left, at_right) >= best:
            continue
        falls_from = piece.left
        if at_left > best:
            falls_from += (piece.right - piece.left) * ((at_left - best) / (at_left - at_right))
            falls_from = falls_from if falls_from < piece.right else piece.right
        if best < INFINITY and start < falls_from:
            _offer(work, step, Piece(start, falls_from, best, step.unit, previous), start)
        best, start, previous = at_left, piece.left, piece.order
        if at_right < at_left:
            best, start = at_right, piece.right
            if step.lot > 0:
                base = piece.base + (step.unit - piece.slope) * step.lot
                _offer(work, step, Piece(falls_from, start, base, piece.slope, previous), -step.lot)
    if best < INFINITY:
        _offer(work, step, Piece(start, INFINITY, best, step.unit, previous), start)


cdef inline void _offer(Workspace* work, const Step* step, Piece piece, double start) noexcept nogil:
    """Adds a piece one least lot further right, for a new order that follows the piece's own."""
    cdef double left = piece.left + step.lot
    if left > step.highest + step.slack:
        return
    piece.order = note_order(work, Order(step.period, piece.order, start))
    piece.base += step.fixed
    append(&work.ordered, piece, min(left, step.highest), min(piece.right + step.lot, step.highest))


cdef inline void _forget_unused_orders(Curve* curve, Workspace* work, Py_ssize_t first_new) noexcept nogil:
    """New orders appear along the curve in the order they were offered, so they compact in place."""
    cdef Order* orders = <Order*>work.orders.data
    cdef Piece* piece = pieces(curve)
    cdef Py_ssize_t i, moved = -1
    work.order_count = first_new
    for i in range(curve.count):
        if piece[i].order >= first_new:
            if piece[i].order != moved:
                moved = piece[i].order
                note_order(work, orders[moved])
            piece[i].order = work.order_count - 1


cdef bint close_period(Curve* curve, const Item* item, Workspace* work, const Step* step) noexcept nogil:
    """Drops the levels that are too low, and charges holding or backlog on the others."""
    cdef double holding = step.above, backlog = step.below, origin = step.origin
    cdef double below, above, slope, base
    cdef Py_ssize_t i
    cdef Piece piece
    drop_below(curve, step.lowest, step.low_slack)
    if backlog == INFINITY or holding == INFINITY:
        add_line(curve, 0, holding if backlog == INFINITY else -backlog)
        return True

    # Between the multiples on either side of zero stock, the cost is the chord that joins them.
    below = round_down(origin, grid_of(item), step.low_slack)
    above = round_up(origin, grid_of(item), step.low_slack)
    if not restart(&work.spare, 3 * curve.count):
        return False
    for i in range(curve.count):
        piece = pieces(curve)[i]
        if piece.left < below:
            _append_charged(&work.spare, piece, piece.left, min(piece.right, below), 0, -backlog)
            if piece.right <= below:
                continue
        if below < above and piece.left < above:
            slope = (holding * (above - origin) - backlog * (origin - below)) / (above - below)
            base = (holding - slope) * (above - origin)
            _append_charged(&work.spare, piece, max(piece.left, below), min(piece.right, above), base, slope)
            if piece.right <= above:
                continue
        _append_charged(&work.spare, piece, max(piece.left, above), piece.right, 0, holding)
    swap(curve, &work.spare)
    return True


cdef inline void _append_charged(Curve* curve, Piece piece, double left, double right, double base,
                                 double slope) noexcept nogil:
    piece.base += base
    piece.slope += slope
    append(curve, piece, left, right)
