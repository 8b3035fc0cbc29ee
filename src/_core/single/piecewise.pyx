"""The kernel for every mix of features: dynamic programming on piecewise-linear cost curves.

After period t, `cheapest` gives the least cost of periods 0..t for each level of cumulative production,
and `set_up` the same among plans that leave the machine set up. A period takes a few sweeps over the
pieces, so an item takes O(T P) for curves of P pieces. P follows the number of periods a lot can span,
or a backlog can last, and not the size of the quantities.

With a capacity this is the method of Chen, Hearn and Lee.

Lot multiples need no integer steps. With every limit and every kink of the stock cost on a multiple, the
choice of quantities for given setups is a network flow, whose optimum is whole.
"""

from libc.math cimport INFINITY

from lotwise._core.single.curve cimport (
    Curve, Piece, add_line, append, cost_at, move_origin, pieces, restart, take_lower,
)
from lotwise._core.single.curve_steps cimport close_period, place_orders, start_up
from lotwise._core.single.item cimport INFEASIBLE, SOLVED, TOO_LARGE, Item, Outcome, at, is_always
from lotwise._core.single.lot_terms cimport (
    allowed_above, breaks_reached, capacity_in, droppable, has_lot_terms, least_for_breaks, snapped,
)
from lotwise._core.single.netting cimport find_levels
from lotwise._core.single.orders cimport trace_orders
from lotwise._core.single.quantities cimport residue, round_nearest
from lotwise._core.single.split_orders cimport drop_sales
from lotwise._core.single.step cimport Step, step_in
from lotwise._core.single.useful_levels cimport highest_for_lots, lower_highest_levels
from lotwise._core.single.workspace cimport RAN_PIECEWISE, Workspace, is_stopped


cdef Outcome solve_piecewise(const Item* item, Workspace* work, double* production) noexcept nogil:
    cdef bint starts_up = not is_always(item.startup, item.periods, 0)
    cdef Step step
    cdef double origin = 0
    cdef Py_ssize_t t
    work.kernel = RAN_PIECEWISE
    if not find_levels(item, work):
        return INFEASIBLE
    if item.capacity.first != NULL or not item.is_derived and (item.sales != NULL or item.max_lot < INFINITY):
        lower_highest_levels(item, work)
    if not restart(&work.cheapest, 1):
        return TOO_LARGE
    append(&work.cheapest, Piece(0, 0, 0, 0, -1), 0, 0)
    work.set_up.count = work.order_count = 0
    for t in range(item.periods):
        step = step_in(item, work, t)
        move_origin(&work.cheapest, step.origin - origin)
        move_origin(&work.set_up, step.origin - origin)
        origin = step.origin
        if is_stopped(work) or not _pass_period(item, work, step, starts_up):
            return TOO_LARGE
        if work.cheapest.count == 0:
            return INFEASIBLE
    return SOLVED if _trace_cheapest(item, work, production) else TOO_LARGE


cdef inline bint _pass_period(const Item* item, Workspace* work, Step step, bint starts_up) noexcept nogil:
    if droppable(item, step.period) > 0 and not drop_sales(item, work, &step):
        return False
    if step.fixed == INFINITY:
        work.set_up.count = 0
    elif not _order(item, work, step, starts_up):
        return False
    if starts_up and not close_period(&work.set_up, item, work, &step):
        return False
    return close_period(&work.cheapest, item, work, &step)


cdef inline bint _order(const Item* item, Workspace* work, Step step, bint starts_up) noexcept nogil:
    cdef Curve* curve = &work.set_up if starts_up else &work.cheapest
    cdef double right
    if starts_up:
        if not start_up(curve, &work.cheapest, at(item.startup, step.period), work, step.origin):
            return False
        add_line(curve, step.fixed, 0)
        step.fixed = 0
    if item.max_lot < INFINITY and item.capacity.first == NULL and curve.count:
        right = pieces(curve)[curve.count - 1].right
        step.highest = highest_for_lots(item, work, step.period, right, starts_up)
        step.slack = work.slack[item.periods - 1] + residue(step.highest)
    if not place_orders(curve, item, work, step):
        return False
    return not starts_up or take_lower(&work.cheapest, curve, &work.spare, step.origin)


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
    for i in range(item.periods if has_lot_terms(item) or item.is_off_grid else 0):
        if production[i] > 0:
            production[i] = round_nearest(production[i], item.lot_multiple)
            production[i] = snapped(item, production[i], work.slack[i] + residue(level))
    for i in range(item.periods if item.capacity.first != NULL else 0):
        production[i] = _within(production[i], capacity_in(item, i), work.slack[i] + residue(level))
    for i in range(item.periods if item.lost_sale.first != NULL else 0):
        work.lost_sales[i] = _within(work.lost_sales[i], item.sales[i], work.slack[i] + residue(level))
    if item.surplus == INFINITY and item.lost_sale.first == NULL:
        _trim_surplus(item, work, level, production)
    return best < INFINITY


cdef inline double _within(double quantity, double limit, double slack) noexcept nogil:
    """A quantity that misses its limit by float residue becomes that limit."""
    return limit if quantity > 0 and quantity >= limit - slack else quantity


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
