# The linear program for a subplant's best quantities, given the periods in which its items are set up.
#
# A subplant is a small plant in units near 1 (planning/capacity/subplant.py). Its parents come before their
# components, and it has no lot multiples or rules. A cell is an item's period, and a slot a resource's.

from libc.math cimport INFINITY, fabs

from lotwise._core.common.memory cimport zeros
from lotwise._core.plant.network cimport Network, add_at_due, release_period, row, slot_of
from lotwise._core.setups.simplex cimport (
    Simplex, exchange, open_simplex, optimize, primal, relate, reprice, reset, set_bounds,
)
from lotwise._core.single.item cimport at


cdef struct QuantityLp:
    Network net
    Simplex lp
    unsigned char* set_up  # by cell
    double* need  # by cell: what the stock's lower limits call for, apart from the parents' use

    # Where each block of variables starts. The first three are basic at first.
    Py_ssize_t stock  # by cell
    Py_ssize_t idle  # by slot: capacity less running time; setup times are its lower bound
    Py_ssize_t headroom  # by item: what is left under its ceiling
    Py_ssize_t order  # by cell: zero without a setup, and at least the minimum lot with one
    Py_ssize_t excess  # by slot
    Py_ssize_t backlog  # by cell, in a subplant that allows any
    bint backlogs

    # Scratch for `least_change`.
    unsigned char* marked
    double* price_change  # (items + 1, periods)


cdef inline int open_program(QuantityLp* program, list held, bint backlogs) except -1:
    """For the network that `program` already holds."""
    cdef Py_ssize_t items = program.net.items, cells = items * program.net.periods
    cdef Py_ssize_t slots = program.net.resources * program.net.periods
    program.stock, program.idle, program.headroom = 0, cells, cells + slots
    program.order = program.headroom + items
    program.excess = program.order + cells
    program.backlog, program.backlogs = program.excess + slots, backlogs
    program.need = <double*>zeros(held, cells, sizeof(double))
    program.marked = <unsigned char*>zeros(held, items, 1)
    program.price_change = <double*>zeros(held, cells + program.net.periods, sizeof(double))
    return open_simplex(&program.lp, held, program.order, program.backlog + backlogs * cells)


cdef inline bint solve_afresh(QuantityLp* program, const double* excess_cost) noexcept nogil:
    """Starts from the basis in which each lot lasts until the next, which is optimal if it fits."""
    cdef const Network* net = &program.net
    cdef Simplex* lp = &program.lp
    cdef Py_ssize_t slot, cell, i, t, last
    reset(lp)
    for slot in range(net.resources * net.periods):
        if net.capacity[slot] < INFINITY:
            lp.value[program.idle + slot] = net.capacity[slot]
        else:
            lp.lower[program.idle + slot] = -INFINITY
        lp.upper[program.idle + slot] = lp.upper[program.excess + slot] = INFINITY
        lp.cost[program.excess + slot] = excess_cost[slot]
        relate(lp, program.idle + slot, program.excess + slot, 1)
    for i in range(net.items):
        _state_stocks(program, i)
        _state_orders(program, i)
    for i in range(net.items):
        last = net.periods - 1
        for t in range(net.periods - 1, -1, -1):
            cell = i * net.periods + t
            if program.set_up[cell]:
                exchange(lp, program.stock + i * net.periods + last, program.order + cell)
                set_bounds(lp, program.order + cell, net.min_lot[i], INFINITY)
                last = t - 1
    return optimize(lp)


cdef inline bint add_needed_setups(QuantityLp* program) noexcept nogil:
    """Lets orders fall without a setup, at a surcharge a unit, and flags those that do. False if none does.

    The program must be solved, and has to be solved afresh afterwards.
    """
    cdef const Network* net = &program.net
    cdef Simplex* lp = &program.lp
    cdef Py_ssize_t cell, cells = net.items * net.periods
    cdef double setup
    cdef bint added = False
    for cell in range(cells):
        setup = at(row(net.setup, cell // net.periods), cell % net.periods)
        if setup < INFINITY and not program.set_up[cell]:
            lp.upper[program.order + cell] = INFINITY
            lp.cost[program.order + cell] += 1 + 2 * setup
    reprice(lp)
    primal(lp)
    for cell in range(cells):
        if lp.value[program.order + cell] > 1e-9 and not program.set_up[cell]:
            program.set_up[cell] = added = True
    return added


cdef inline void _state_stocks(QuantityLp* program, Py_ssize_t i) noexcept nogil:
    cdef const Network* net = &program.net
    cdef Simplex* lp = &program.lp
    cdef Py_ssize_t t, cell, variable
    cdef double stock = net.initial_stock[i], short = 0
    for t in range(net.periods):
        cell = i * net.periods + t
        variable = program.stock + cell
        stock += net.receipts[cell] - net.demand[cell]
        lp.value[variable], lp.cost[variable] = stock, at(row(net.holding, i), t)
        lp.lower[variable], lp.upper[variable] = at(row(net.min_stock, i), t), at(row(net.max_stock, i), t)
        program.need[cell] = lp.lower[variable] - stock - short
        program.need[cell] *= fabs(program.need[cell]) > 1e-9
        short = lp.lower[variable] - stock
        if at(row(net.backlog, i), t) < INFINITY:
            lp.upper[program.backlog + cell] = INFINITY
            lp.cost[program.backlog + cell] = at(row(net.backlog, i), t)
            relate(lp, variable, program.backlog + cell, 1)


cdef inline void _state_orders(QuantityLp* program, Py_ssize_t i) noexcept nogil:
    cdef const Network* net = &program.net
    cdef Simplex* lp = &program.lp
    cdef Py_ssize_t t, later, line, order, stock, idle
    lp.upper[program.headroom + i] = INFINITY
    for t in range(net.periods):
        order = program.order + i * net.periods + t
        if t < net.ceiling.width and at(row(net.ceiling, i), t) < INFINITY:
            lp.value[program.headroom + i] = at(row(net.ceiling, i), t)
            relate(lp, program.headroom + i, order, -1)
        if at(row(net.setup, i), t) == INFINITY:
            continue
        lp.cost[order] = at(row(net.unit, i), t)
        for later in range(t, net.periods):
            relate(lp, program.stock + i * net.periods + later, order, 1)
        for line in range(net.components.first[i], net.components.first[i + 1]):
            stock = program.stock + net.components.other[line] * net.periods
            for later in range(release_period(net, i, t), net.periods):
                relate(lp, stock + later, order, -net.components.quantity[line])
        for line in range(net.routes.first[i], net.routes.first[i + 1]):
            idle = program.idle + slot_of(net, i, line, t)
            relate(lp, idle, order, -net.routes.quantity[line])
            lp.lower[idle] += net.setup_time[line] * program.set_up[i * net.periods + t]


cdef inline double least_change(QuantityLp* program, const Py_ssize_t* cells,
                                Py_ssize_t count) noexcept nogil:
    """A lower bound on the change in the optimum, setup times apart, now that those cells have been flipped.

    It is the value of a dual solution that keeps the prices of capacity. Each changed item's units are
    priced again by their cheapest way from a setup, and so on up the bill of materials.
    """
    cdef const Network* net = &program.net
    cdef double* change = program.price_change + net.items * net.periods
    cdef double total = 0, lot, moved
    cdef Py_ssize_t k, t, line, item, parent, i = 0, waiting = 0
    for k in range(count):
        item = cells[k] // net.periods
        waiting += not program.marked[item]
        program.marked[item], i = True, max(i, item)
        lot = net.min_lot[item] if program.set_up[cells[k]] else -net.min_lot[item]
        total += lot * program.lp.reduced[program.order + cells[k]]
    while waiting:
        while not program.marked[i]:
            i -= 1
        program.marked[i] = False
        waiting -= 1
        total += _reprice_units(program, i, change)
        moved = 0
        for t in range(net.periods):
            moved += fabs(change[t])
        program.lp.tableau.work += 4 * net.periods
        for line in range(net.parents.first[i], net.parents.first[i + 1] if moved > 1e-9 else 0):
            parent = net.parents.other[line]
            waiting += not program.marked[parent]
            program.marked[parent] = True
            add_at_due(net, parent, net.parents.quantity[line], change,
                       program.price_change + parent * net.periods)
            program.lp.tableau.work += net.periods
    return total


cdef inline double _reprice_units(QuantityLp* program, Py_ssize_t i, double* change) noexcept nogil:
    """Shortest paths in reduced costs, using up the components' changes. Returns the dual's change."""
    cdef Py_ssize_t t, first = i * program.net.periods, periods = program.net.periods
    cdef const double* ordering = program.lp.reduced + program.order + first
    cdef const double* holding = program.lp.reduced + program.stock + first
    cdef double* components = program.price_change + first
    cdef double never = 1e30  # finite, since no need times never is nothing
    cdef double price = never, total = 0, lots = 0
    for t in range(periods):
        price = min(price, ordering[t] + components[t] + never * (1 - program.set_up[first + t]))
        if program.need[first + t] < 0:  # a supply, such as opening stock
            price = min(price, 0.0)
        change[t] = price
        price += max(holding[t], 0.0)
    for t in range(periods - 2 if program.backlogs else -1, -1, -1):
        if program.lp.upper[program.backlog + first + t] > 0:
            change[t] = min(change[t], change[t + 1] + program.lp.reduced[program.backlog + first + t])
    for t in range(periods):
        total += change[t] * program.need[first + t]
        lots += (components[t] - change[t]) * program.set_up[first + t]
        components[t] = 0
    return total + lots * program.net.min_lot[i]


cdef inline double setup_bill(const QuantityLp* program, Py_ssize_t i) noexcept nogil:
    """The least that setups and start-ups cost, if the item is set up at least in its flagged periods."""
    cdef const Network* net = &program.net
    cdef double cold = 0, warm = INFINITY
    cdef Py_ssize_t t
    for t in range(net.periods):
        cold, warm = min(cold, warm), min(cold + at(row(net.startup, i), t), warm) + at(row(net.setup, i), t)
        if program.set_up[i * net.periods + t]:
            cold = INFINITY
    return min(cold, warm)
