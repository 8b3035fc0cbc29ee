# One item's quantities for given order periods, where leaving a previous quantity has a price.
#
# A resized order makes the least that carries the kept ones after it through their needs. So a plan is a
# path from one resized order to the next, and the cheapest takes O(orders^2). The path is priced by holding,
# unit and setup costs alone, so the caller prices the result in full.

from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from lotwise._core.single.item cimport Item, at
from lotwise._core.single.lot_terms cimport allowed_above


cdef struct Order:
    Py_ssize_t period
    double least  # cumulative production, from this order until the next
    double most
    double largest  # that there is time for
    double kept  # the previous quantity, or 0 if that cannot stand
    double rate  # what each unit of cumulative production costs until the next order
    double price  # of another quantity
    # The cheapest path on which this order is resized:
    double cost
    double made  # before it
    double resized  # the quantity of the last resized order before it,
    Py_ssize_t source  # and its position; -1 for none


cdef struct Orders:
    Order* each  # and one more, at which every path ends
    Py_ssize_t count
    double total  # the item's need
    double surplus  # the most that kept orders may leave beyond it
    double noise


cdef inline double tolerance(double quantity) noexcept nogil:
    """An order that changes by no more than this is the same order, also in the table of changes."""
    return 1e-6 * quantity


cdef inline bint differs(double one, double other) noexcept nogil:
    return fabs(one - other) > tolerance(max(one, other))


cdef inline bint keep_quantities(const Item* item, Orders* orders, double weight,
                                 double* production) noexcept nogil:
    """The cheapest quantities, with resizing at `weight` times its price. False if none keep the limits."""
    cdef Order* each = orders.each
    cdef Py_ssize_t k, end = orders.count
    for k in range(end + 1):
        each[k].cost = INFINITY
    each[0].cost, each[0].made, each[0].source = 0, 0, -1
    for k in range(-1, end):
        if k < 0 or each[k].cost < INFINITY:
            _leave_from(item, orders, k, weight)
    if each[end].cost == INFINITY:
        return False

    memset(production, 0, item.periods * sizeof(double))
    while end > 0:
        for k in range(each[end].source + 1, end):
            production[each[k].period] = each[k].kept
        if each[end].source >= 0:
            production[each[each[end].source].period] = each[end].resized
        end = each[end].source
    return True


cdef inline void _leave_from(const Item* item, Orders* orders, Py_ssize_t k, double weight) noexcept nogil:
    """Resizes order k, or none if that is -1, and keeps ever more of those after it."""
    cdef Order* each = orders.each
    cdef double before = each[k].made if k >= 0 else 0, largest = each[k].largest if k >= 0 else 0
    cdef double kept = 0, least = 0, most = INFINITY, rate = 0, fixed = each[k].cost if k >= 0 else 0
    cdef double quantity, level, cost, noise = orders.noise
    cdef Py_ssize_t last
    for last in range(max(k, 0), orders.count):
        if last > k:
            if not each[last].kept:
                return
            kept += each[last].kept
            fixed += at(item.setup, each[last].period)
        least, most = max(least, each[last].least - kept), min(most, each[last].most - kept)
        rate, fixed = rate + each[last].rate, fixed + kept * each[last].rate
        quantity = allowed_above(item, least - before, noise) if least - before > noise else 0
        level = before + quantity
        if quantity > largest + noise or level > most + noise:
            return
        if last > k and not _is_wanted(orders, level + kept, each[last].kept):
            return
        cost = fixed + level * rate
        if k >= 0:
            cost += at(item.setup, each[k].period) if quantity else 0
            cost += weight * each[k].price if differs(quantity, each[k].kept) else 0
        if cost < each[last + 1].cost:
            each[last + 1].cost, each[last + 1].made = cost, level + kept
            each[last + 1].source, each[last + 1].resized = k, quantity


cdef inline bint _is_wanted(const Orders* orders, double level, double quantity) noexcept nogil:
    """Whether some of a kept order is needed, and what it leaves over is small."""
    return level - quantity < orders.total - orders.noise and level <= orders.total + orders.surplus
