"""The least cost with each period's setup forced on, and forced off, for every mix of features.

A pass forward keeps the curves of piecewise.pyx as each period begins. A pass back takes the same steps with
levels counted down from the greatest total, and so has the least cost from each period to the end. The lowest
sum of two such curves is the optimum of the plans that they describe.
"""

from libc.math cimport INFINITY
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

from lotwise._core.common.buffer cimport Buffer, grow
from lotwise._core.single.curve cimport (
    Curve, Piece, add_line, append, copy, cost_at, move_origin, pieces, restart, take_lower,
)
from lotwise._core.single.curve_steps cimport close_period, place_orders, start_up
from lotwise._core.single.item cimport SOLVED, TOO_LARGE, Item, Outcome, Series, at
from lotwise._core.single.lot_terms cimport droppable
from lotwise._core.single.netting cimport find_levels
from lotwise._core.single.quantities cimport residue
from lotwise._core.single.split_orders cimport drop_sales
from lotwise._core.single.step cimport Step, step_in
from lotwise._core.single.workspace cimport Workspace, is_stopped


cdef struct Kept:
    # Two curves a period, one after another: the cheapest plans, and those with the machine ready for it.
    Buffer pieces
    Py_ssize_t* first  # of each curve, and then the end
    Py_ssize_t count


cdef Outcome weigh_setups(const Item* item, Series fixed, Workspace* work, double* cost_if_on,
                          double* cost_if_off) noexcept nogil:
    """Setup costs have any sign. A period's own entry in `fixed` does not count for its two results."""
    cdef size_t size = (2 * item.periods + 1) * sizeof(Py_ssize_t)
    cdef Kept kept = Kept(Buffer(NULL, 0), <Py_ssize_t*>malloc(size), 0)
    cdef Curve spare
    cdef bint is_done = kept.first != NULL
    cdef Py_ssize_t t
    memset(&spare, 0, sizeof(Curve))
    for t in range(item.periods):
        cost_if_on[t] = cost_if_off[t] = INFINITY
    if is_done and find_levels(item, work):
        is_done = _pass_forward(item, fixed, work, &kept)
        is_done = is_done and _pass_back(item, fixed, work, &kept, &spare, cost_if_on, cost_if_off)
    free(kept.first)
    free(kept.pieces.data)
    free(spare.memory.data)
    return SOLVED if is_done else TOO_LARGE


cdef inline bint _pass_forward(const Item* item, Series fixed, Workspace* work, Kept* kept) noexcept nogil:
    cdef Curve* cheapest = &work.cheapest
    cdef Curve* set_up = &work.set_up
    cdef Step step
    cdef Py_ssize_t t
    if not restart(cheapest, 1):
        return False
    append(cheapest, Piece(0, 0, 0, 0, -1), 0, 0)
    set_up.count = work.order_count = kept.first[0] = 0
    for t in range(item.periods):
        step = step_in(item, work, t)
        move_origin(cheapest, step.origin - (work.need[t - 1] if t else 0))
        move_origin(set_up, step.origin - (work.need[t - 1] if t else 0))
        if not start_up(set_up, cheapest, at(item.startup, t), work, step.origin):
            return False
        if not (_keep(kept, cheapest) and _keep(kept, set_up) and _decide(item, work, step)):
            return False
        _fix(work, at(fixed, t))
        if not take_lower(cheapest, set_up, &work.spare, step.origin):
            return False
        if not (close_period(cheapest, item, work, &step) and close_period(set_up, item, work, &step)):
            return False
    return True


cdef inline bint _pass_back(const Item* item, Series fixed, Workspace* work, const Kept* kept, Curve* spare,
                            double* cost_if_on, double* cost_if_off) noexcept nogil:
    """Here `cheapest` is the cost to the end after a period with no setup, and `set_up` after one with."""
    cdef Curve* cold = &work.cheapest
    cdef Curve* warm = &work.set_up
    cdef Py_ssize_t t, last = item.periods - 1
    cdef double total = work.highest[last], origin
    cdef Step step = _mirrored(item, work, last, total)
    if not restart(cold, 1):
        return False
    append(cold, Piece(0, 0, 0, 0, -1), 0, step.highest)
    if not copy(warm, cold):
        return False
    for t in range(last, -1, -1):
        if not (close_period(cold, item, work, &step) and close_period(warm, item, work, &step)):
            return False
        origin, step = step.origin, _mirrored(item, work, t - 1, total)
        step.period, step.fixed, step.unit = t, at(item.setup, t), at(item.unit, t)
        move_origin(cold, step.origin - origin)
        move_origin(warm, step.origin - origin)
        if not _decide(item, work, step):
            return False
        cost_if_off[t] = _lowest_sum(kept, 2 * t, work.need[t], cold, &step, total)
        cost_if_on[t] = _lowest_sum(kept, 2 * t + 1, work.need[t], warm, &step, total)
        _fix(work, at(fixed, t))
        if not (copy(spare, cold) and start_up(cold, warm, at(item.startup, t), work, step.origin)):
            return False
        if not take_lower(warm, spare, &work.spare, step.origin):
            return False
    return True


cdef inline Step _mirrored(const Item* item, const Workspace* work, Py_ssize_t t,
                           double total) noexcept nogil:
    """The close of period t, where -1 is the start."""
    cdef Step step = step_in(item, work, max(t, 0))
    if t < 0:
        step.origin = step.lowest = step.highest = 0
    step.origin, step.lowest, step.highest = total - step.origin, total - step.highest, total - step.lowest
    step.above, step.below = step.below, step.above
    step.slack = step.low_slack = work.slack[item.periods - 1] + residue(total)
    return step


cdef bint _decide(const Item* item, Workspace* work, Step step) noexcept nogil:
    """Lets both curves lose sales, and `set_up` pay for the period's setup and order."""
    if droppable(item, step.period) > 0 and not drop_sales(item, work, &step):
        return False
    if step.fixed == INFINITY:
        work.set_up.count = 0
        return True
    add_line(&work.set_up, step.fixed, 0)
    step.fixed = 0
    return not is_stopped(work) and place_orders(&work.set_up, item, work, step)


cdef inline void _fix(Workspace* work, double state) noexcept nogil:
    work.cheapest.count *= state != 1
    work.set_up.count *= state != 0


cdef inline bint _keep(Kept* kept, const Curve* curve) noexcept nogil:
    cdef Py_ssize_t first = kept.first[kept.count]
    if not grow(&kept.pieces, (first + curve.count + 1) * sizeof(Piece)):
        return False
    if curve.count:
        memcpy(<Piece*>kept.pieces.data + first, pieces(curve), curve.count * sizeof(Piece))
    kept.count += 1
    kept.first[kept.count] = first + curve.count
    return True


cdef double _lowest_sum(const Kept* kept, Py_ssize_t which, double origin, const Curve* onward,
                        const Step* step, double total) noexcept nogil:
    """Of a kept curve and a mirrored one. Pieces that miss each other by float residue count as meeting."""
    cdef const Piece* before
    cdef const Piece* after = pieces(onward)
    cdef double least = INFINITY, left, right
    cdef Py_ssize_t i, j, first = onward.count - 1
    for i in range(kept.first[which], kept.first[which + 1]):
        before = <const Piece*>kept.pieces.data + i
        while first >= 0 and total - after[first].left < before.left - step.slack:
            first -= 1
        j = first
        while j >= 0 and total - after[j].right <= before.right + step.slack:
            left, right = max(before.left, total - after[j].right), min(before.right, total - after[j].left)
            least = min(
                least,
                cost_at(before, left, origin) + cost_at(after + j, total - left, step.origin),
                cost_at(before, right, origin) + cost_at(after + j, total - right, step.origin),
            )
            j -= 1
    return least
