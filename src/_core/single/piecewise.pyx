"""The kernel for every mix of features: dynamic programming on piecewise-linear cost curves.

After period t, `cheapest` gives the least cost of periods 0..t for each level of cumulative production,
and `set_up` the same among plans that leave the machine set up. A period takes a few sweeps over the
pieces, so an item takes O(T P) for curves of P pieces. P follows the number of periods a lot can span,
or a backlog can last, and not the size of the quantities.

Lot multiples need no integer steps. With every limit and every kink of the stock cost on a multiple, the
choice of quantities for given setups is a network flow, whose optimum is whole.
"""

from libc.math cimport INFINITY
from libc.string cimport memcpy

from lotwise._core.single.curve cimport (
    Curve, Piece, add_line, append, cost_at, drop_below, move_origin, pieces, restart, swap, take_lower,
)
from lotwise._core.single.item cimport INFEASIBLE, SOLVED, TOO_LARGE, Item, Outcome, at, is_always
from lotwise._core.single.lot_terms cimport (
    allowed_above, breaks_reached, has_lot_terms, least_for_breaks, snapped, unit_price,
)
from lotwise._core.single.netting cimport find_levels
from lotwise._core.single.orders cimport Order, note_order, reserve_orders, trace_orders
from lotwise._core.single.quantities cimport least_lot, residue, round_down, round_nearest, round_up
from lotwise._core.single.split_orders cimport order_in_lots
from lotwise._core.single.workspace cimport Workspace, is_stopped


cdef struct Step:
    # What an order in one period costs, and where it may lead.
    Py_ssize_t period
    double fixed
    double unit
    double lot
    double origin
    double highest
    double slack


cdef Outcome solve_piecewise(const Item* item, Workspace* work, double* production) noexcept nogil:
    cdef bint starts_up = not is_always(item.startup, item.periods, 0)
    cdef Step step
    cdef Py_ssize_t t
    if not find_levels(item, work):
        return INFEASIBLE
    if not restart(&work.cheapest, 1):
        return TOO_LARGE
    append(&work.cheapest, Piece(0, 0, 0, 0, -1), 0, 0)
    work.set_up.count = work.order_count = 0
    step.lot, step.origin = least_lot(item), 0
    for t in range(item.periods):
        if is_stopped(work):
            return TOO_LARGE
        move_origin(&work.cheapest, work.need[t] - step.origin)
        move_origin(&work.set_up, work.need[t] - step.origin)
        step.period, step.fixed, step.unit = t, at(item.setup, t), at(item.unit, t)
        step.origin, step.highest = work.need[t], work.highest[t]
        step.slack = work.slack[item.periods - 1] + residue(step.highest)
        if step.fixed == INFINITY:
            work.set_up.count = 0
        elif starts_up:
            if not _order_after_startup(item, work, step, at(item.startup, t)):
                return TOO_LARGE
        elif not _order_on_terms(&work.cheapest, item, work, step, False):
            return TOO_LARGE
        if not (_close_period(&work.cheapest, item, work, t) and _close_period(&work.set_up, item, work, t)):
            return TOO_LARGE
        if work.cheapest.count == 0:
            return INFEASIBLE
    return SOLVED if _trace_cheapest(item, work, production) else TOO_LARGE


cdef inline bint _order_after_startup(const Item* item, Workspace* work, Step step,
                                      double startup) noexcept nogil:
    if startup < INFINITY:
        if not restart(&work.ordered, work.cheapest.count):
            return False
        work.ordered.count = work.cheapest.count
        memcpy(pieces(&work.ordered), pieces(&work.cheapest), work.cheapest.count * sizeof(Piece))
        add_line(&work.ordered, startup, 0)
        if not take_lower(&work.set_up, &work.ordered, &work.spare, step.origin):
            return False
    add_line(&work.set_up, step.fixed, 0)
    step.fixed = 0
    return (
        _order_on_terms(&work.set_up, item, work, step, True)
        and take_lower(&work.cheapest, &work.set_up, &work.spare, step.origin)
    )


cdef inline bint _order_on_terms(Curve* curve, const Item* item, Workspace* work, Step step,
                                 bint is_set_up) noexcept nogil:
    """Each break is an order with a least lot and a price of its own. Two never cost less than their sum."""
    cdef Py_ssize_t reached
    if item.max_lot < INFINITY:
        return order_in_lots(curve, item, work, step.period, is_set_up)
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


cdef inline bint _close_period(Curve* curve, const Item* item, Workspace* work, Py_ssize_t t) noexcept nogil:
    """Drops the levels that leave too little stock, and charges holding or backlog on the others."""
    cdef double holding = at(item.holding, t), backlog = at(item.backlog, t), origin = work.need[t]
    cdef double below, above, slope, base
    cdef Py_ssize_t i
    cdef Piece piece
    drop_below(curve, work.lowest[t], work.slack[t])
    if backlog == INFINITY:
        add_line(curve, 0, holding)
        return True

    # Between the multiples on either side of zero stock, the cost is the chord that joins them.
    below = round_down(origin, item.lot_multiple, work.slack[t])
    above = round_up(origin, item.lot_multiple, work.slack[t])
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


cdef inline bint _trace_cheapest(const Item* item, const Workspace* work, double* production) noexcept nogil:
    """Follows the orders back from the cheapest closing level, the lowest on a tie. False on overflow."""
    cdef const Piece* piece
    cdef double best = INFINITY, level = 0, end
    cdef Py_ssize_t i, last = -1
    for i in range(work.cheapest.count):
        piece = pieces(&work.cheapest) + i
        end = piece.left if piece.slope >= 0 else piece.right
        if cost_at(piece, end, work.need[item.periods - 1]) < best:
            best, level, last = cost_at(piece, end, work.need[item.periods - 1]), end, piece.order
    trace_orders(item, work, last, level, production)
    for i in range(item.periods if has_lot_terms(item) else 0):
        if production[i] > 0:
            production[i] = round_nearest(production[i], item.lot_multiple)
            production[i] = snapped(item, production[i], work.slack[i] + residue(level))
    if item.surplus == INFINITY:
        _trim_surplus(item, work, level, production)
    return best < INFINITY


cdef inline void _trim_surplus(const Item* item, const Workspace* work, double level,
                               double* production) noexcept nogil:
    """Where a surplus costs nothing, rounding can make it look the cheaper. The last orders give it back."""
    cdef double useful = work.lowest[item.periods - 1], least
    cdef double slack = work.slack[item.periods - 1] + residue(level)
    cdef Py_ssize_t t
    for t in range(item.periods):
        useful = max(useful, work.need[t])
    for t in range(item.periods - 1, -1, -1):
        if level - production[t] < useful - slack:
            least = least_for_breaks(item, breaks_reached(item, production[t]))
            if production[t] > least and level > useful + slack:
                production[t] = max(allowed_above(item, production[t] - (level - useful), slack), least)
            return
        level -= production[t]
        production[t] = 0
