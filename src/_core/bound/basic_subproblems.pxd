# The items of the Lagrangian relaxation that keep nothing but their least production, a block at a time.
#
# Of the ceilings, they keep those that leave no room: these cut the horizon into stretches. The last stretch
# is solved in the lanes.

from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from lotwise._core.bound.row_sums cimport sum_orders
from lotwise._core.bound.subproblem cimport Range
from lotwise._core.common.branchless cimport only_if
from lotwise._core.lanes.block cimport Block, Items, Strided
from lotwise._core.lanes.blocks cimport solve_basic_block
from lotwise._core.plant.item_sizing cimport ItemSpace
from lotwise._core.plant.network cimport Network, row
from lotwise._core.single.basic cimport solve_basic
from lotwise._core.single.item cimport SOLVED, Series, at


cdef struct Bench:
    # One thread's items that wait for the lanes. The arrays have a row of periods for each lane.
    Block block
    double* unit  # the caller fills these two
    double* setup
    double* last_setup  # of the last stretch alone
    double* last_demand
    void* scratch


cdef inline void solve_bench(const Network* net, const Range* allowed, Bench* bench, int lanes,
                             ItemSpace* space, double* flow, double* costs) noexcept nogil:
    """Fills the items' rows of `flow`, and by lane their true `costs`, holding apart, or -inf."""
    cdef Py_ssize_t k, t, i, free_from, periods = net.periods
    cdef double zero = 0
    cdef Items items
    for k in range(bench.block.count):
        i = bench.block.item[k]
        memcpy(bench.last_setup + k * periods, bench.setup + k * periods, periods * sizeof(double))
        memcpy(bench.last_demand + k * periods, allowed.least + i * periods, periods * sizeof(double))
        free_from = _last_cut(allowed, i, periods)
        for t in range(k * periods, k * periods + free_from):
            bench.last_demand[t], bench.last_setup[t] = 0, INFINITY
    memset(&items, 0, sizeof(Items))
    items.count, items.periods, items.production = net.items, periods, flow
    items.demand = Strided(bench.last_demand, periods, 1, True)
    items.setup = Strided(bench.last_setup, periods, 1, True)
    items.unit, items.holding = Strided(bench.unit, periods, 1, True), Strided(&zero, 0, 0, False)
    cdef unsigned unsolved = solve_basic_block(&items, &bench.block, lanes, bench.scratch)
    for k in range(bench.block.count):
        i = bench.block.item[k]
        costs[k] = -INFINITY if unsolved >> k & 1 else _complete(
            net, allowed, i, Series(bench.setup + k * periods, 1), Series(bench.unit + k * periods, 1), space,
            flow + i * periods,
        )
        if costs[k] == -INFINITY:
            memcpy(flow + i * periods, allowed.least + i * periods, periods * sizeof(double))


cdef inline bint _is_cut(const Range* allowed, Py_ssize_t i, Py_ssize_t t, double made) noexcept nogil:
    return at(row(allowed.ceiling, i), t) <= made * (1 + 1e-14)


cdef inline Py_ssize_t _last_cut(const Range* allowed, Py_ssize_t i, Py_ssize_t periods) noexcept nogil:
    cdef Py_ssize_t t, free_from = 0
    cdef double made = 0
    for t in range(allowed.ceiling.width):
        made += allowed.least[i * periods + t]
        free_from = t + 1 if _is_cut(allowed, i, t, made) else free_from
    return free_from


cdef inline double _complete(const Network* net, const Range* allowed, Py_ssize_t i, Series setup,
                             Series unit, ItemSpace* space, double* production) noexcept nogil:
    """Adds the earlier stretches, and any surplus that pays."""
    cdef const double* least = allowed.least + i * net.periods
    cdef Py_ssize_t t, free_from = 0, periods = net.periods
    cdef void* scratch = space.scratch
    cdef double made = 0, cheapest = INFINITY
    for t in range(allowed.ceiling.width):
        made += least[t]
        if _is_cut(allowed, i, t, made):
            if not _solve_stretch(least, setup, unit, free_from, t + 1, scratch, production):
                return -INFINITY
            free_from = t + 1

    # The cost is concave in the total, so it is least at one end of the total's range.
    if allowed.surplus[i] > 0 and free_from < periods:
        for t in range(free_from, periods):
            cheapest = min(cheapest, at(unit, t))
        if cheapest < 0:
            memcpy(space.plan, least, periods * sizeof(double))
            memcpy(space.plan, production, free_from * sizeof(double))
            space.plan[periods - 1] += allowed.surplus[i]
            if _solve_stretch(space.plan, setup, unit, free_from, periods, scratch, space.plan) and (
                _order_costs(space.plan, setup, unit, periods)
                < _order_costs(production, setup, unit, periods)
            ):
                memcpy(production, space.plan, periods * sizeof(double))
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
    if not (setup.step or unit.step):
        return sum_orders(periods, production, setup.first[0], unit.first[0])
    for t in range(periods):
        total += only_if(production[t] > 0, at(setup, t)) + at(unit, t) * production[t]
    return total
