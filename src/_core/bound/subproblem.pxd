# One item of the Lagrangian relaxation. Holding costs and every price are folded into its unit costs.
#
# Any valid plan's production of the item is among the choices here, which is what makes the bound true.

from libc.math cimport INFINITY
from libc.string cimport memcpy

from lotwise._core.common.branchless cimport only_if
from lotwise._core.plant.item_sizing cimport Desk, cost_of, describe, limit
from lotwise._core.plant.network cimport Network, Table, floats, has_lines, row, table
from lotwise._core.single.basic cimport solve_basic
from lotwise._core.single.dispatch cimport solve_item
from lotwise._core.single.item cimport SOLVED, Item, Series, at
from lotwise._core.single.netting cimport find_lowest_levels


cdef struct Range:
    # planning/bound/subproblems.py
    const double* least
    Table ceiling
    const double* total
    const double* punctual
    const double* short_rate
    const double* passed_down


cdef inline Range open_range(subproblems) except *:
    return Range(
        floats(subproblems.least), table(subproblems.ceiling), floats(subproblems.total),
        floats(subproblems.punctual), floats(subproblems.short_rate), floats(subproblems.passed_down),
    )


cdef inline double solve_subproblem(const Network* net, const Range* allowed, Py_ssize_t i, bint in_full,
                                    Series setup, Series unit, Desk* desk, double* production) noexcept nogil:
    """Returns the true cost, holding apart, or -inf. Only `in_full` keeps lots, start-ups and ceilings."""
    cdef bint may_be_short = allowed.short_rate[i] < INFINITY
    if not (in_full or may_be_short):
        return _solve_as_basic(net, allowed, i, setup, unit, desk, production)

    cdef double zero = 0, unlimited = INFINITY, rate = allowed.short_rate[i] - allowed.passed_down[i]
    cdef Item item = describe(net, i, net.demand + i * net.periods, desk)
    cdef Py_ssize_t t
    if has_lines(net.parents, i):
        item.demand = (allowed.punctual if may_be_short else allowed.least) + i * net.periods
        item.receipts, item.initial_stock = item.receipts + item.initial_stock, 0
        item.min_stock, item.max_stock = Series(&zero, 0), Series(&unlimited, 0)
        item.backlog = Series(&rate, 0)
    else:
        for t in range(net.periods):
            desk.gross[t] = at(item.backlog, t) + at(item.holding, t) - allowed.passed_down[i]
        item.backlog = Series(desk.gross, 1)
    item.holding = Series(&zero, 0)
    if not in_full:
        item.min_lot = item.lot_multiple = 0
        item.startup, item.max_stock = Series(&zero, 0), Series(&unlimited, 0)
    item.setup, item.unit = setup, unit
    find_lowest_levels(&item, &desk.work, True)
    item.surplus = allowed.total[i] - desk.work.lowest[net.periods - 1]
    item.surplus = item.surplus if item.surplus > desk.work.slack[net.periods - 1] else 0
    if in_full:
        limit(&item, allowed.ceiling, i, desk)
    if solve_item(&item, &desk.work, production) != SOLVED:
        memcpy(production, allowed.least + i * net.periods, net.periods * sizeof(double))
        return -INFINITY
    item.setup, item.unit = row(net.setup, i), row(net.unit, i)
    return cost_of(&item, production, desk)


cdef inline double _solve_as_basic(const Network* net, const Range* allowed, Py_ssize_t i, Series setup,
                                   Series unit, Desk* desk, double* production) noexcept nogil:
    """Of the ceilings, this keeps those that leave no room: they cut the horizon into stretches."""
    cdef const double* least = allowed.least + i * net.periods
    cdef Py_ssize_t t, free_from = 0, periods = net.periods
    cdef void* scratch = desk.scratch
    cdef double made = 0, cheapest = INFINITY, extra
    for t in range(allowed.ceiling.width):
        made += least[t]
        if at(row(allowed.ceiling, i), t) <= made * (1 + 1e-14):
            if not _solve_stretch(least, setup, unit, free_from, t + 1, scratch, production):
                return -INFINITY
            free_from = t + 1
    if not _solve_stretch(least, setup, unit, free_from, periods, scratch, production):
        return -INFINITY

    # The cost is concave in the total, so it is least at one end of the total's range.
    for t in range(allowed.ceiling.width, periods):
        made += least[t]
    extra = allowed.total[i] - made
    if extra > 1e-12 * made and free_from < periods:
        for t in range(free_from, periods):
            cheapest = min(cheapest, at(unit, t))
        if cheapest < 0:
            memcpy(desk.plan, least, periods * sizeof(double))
            memcpy(desk.plan, production, free_from * sizeof(double))
            desk.plan[periods - 1] += extra
            if _solve_stretch(desk.plan, setup, unit, free_from, periods, scratch, desk.plan) and (
                _order_costs(desk.plan, setup, unit, periods) < _order_costs(production, setup, unit, periods)
            ):
                memcpy(production, desk.plan, periods * sizeof(double))
    return _order_costs(production, row(net.setup, i), row(net.unit, i), periods)


cdef inline bint _solve_stretch(const double* demand, Series setup, Series unit, Py_ssize_t start,
                                Py_ssize_t stop, void* scratch, double* production) noexcept nogil:
    cdef double zero = 0
    if stop == start + 1 and at(setup, start) < INFINITY:
        production[start] = demand[start]
        return True
    setup.first += start * setup.step
    unit.first += start * unit.step
    return SOLVED == solve_basic(
        stop - start, demand + start, setup, unit, Series(&zero, 0), scratch, production + start
    )


cdef inline double _order_costs(const double* production, Series setup, Series unit,
                                Py_ssize_t periods) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t t
    for t in range(periods):
        total += only_if(production[t] > 0, at(setup, t)) + at(unit, t) * production[t]
    return total
