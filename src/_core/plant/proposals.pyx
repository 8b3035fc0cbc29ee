"""The valid orders for one item that are nearest to proposed ones."""

from libc.math cimport INFINITY
from libc.string cimport memset

from lotwise._core.plant.item_sizing cimport ItemSpace, limit, size_lots
from lotwise._core.plant.network cimport Network, row
from lotwise._core.single.item cimport SOLVED, Item, at
from lotwise._core.single.lot_terms cimport allowed_above, breaks_reached, has_lot_terms, least_for_breaks
from lotwise._core.single.netting cimport find_lowest_levels
from lotwise._core.single.quantities cimport least_lot, round_down, round_up


cdef inline double _noise(double quantity) noexcept nogil:
    """What a solver of linear programs may leave in a quantity."""
    return 1e-9 * quantity


cdef bint follow_proposal(const Network* net, Py_ssize_t i, const Item* item, ItemSpace* space,
                          const double* proposal, double* production) noexcept nogil:
    """Covers every need and no more, in allowed lots, or applies the item's rule. False if a limit breaks."""
    cdef Item limited = item[0]
    if net.rule[i]:
        limit(&limited, net.ceiling, i, space)
        return size_lots(net, i, &limited, space, production) == SOLVED
    find_lowest_levels(item, &space.work, True)
    _cover_needs(item, proposal, space.work.lowest, space.work.slack, production)

    cdef double made = 0
    cdef double noise = _noise(space.work.lowest[net.periods - 1]) + space.work.slack[net.periods - 1]
    cdef Py_ssize_t t
    for t in range(net.periods):
        made += production[t]
        if (
            at(item.setup, t) == INFINITY and production[t] > 0
            or t < net.ceiling.width and made - _noise(made) > at(row(net.ceiling, i), t)
            or made - space.work.need[t] > at(item.max_stock, t) + noise
        ):
            return False
    return True


cdef inline void _cover_needs(const Item* item, const double* proposal, const double* lowest,
                              const double* slack, double* production) noexcept nogil:
    """Orders where the proposal does: up to its level, or to what is needed until its next order.

    An order that is needed at all keeps the price break that the proposal reaches.
    """
    cdef Py_ssize_t t = 0, following, last = item.periods - 1
    cdef double total = lowest[last], noise = _noise(total), lot = least_lot(item), step = item.lot_multiple
    cdef double proposed = 0, made = 0, target
    memset(production, 0, item.periods * sizeof(double))
    while t <= last:
        following = t + 1
        if proposal[t] > noise or lowest[t] > made + slack[t]:
            while following <= last and proposal[following] <= noise:
                following += 1
            proposed += max(proposal[t], 0)
            target = lowest[following - 1]
            if proposed > target + noise:
                target = total if proposed > total - noise else round_down(proposed, step, noise)
                target = max(target, lowest[following - 1])
            if target > made + slack[following - 1]:
                production[t] = max(round_up(target - made, step, slack[following - 1]), lot)
                if has_lot_terms(item):
                    production[t] = max(
                        allowed_above(item, production[t], slack[following - 1]),
                        least_for_breaks(item, breaks_reached(item, proposal[t] + noise)),
                    )
                made += production[t]
        t = following
