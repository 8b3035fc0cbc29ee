# What a maximum lot, price breaks and a shelf life mean for one period's quantity.

from libc.math cimport INFINITY, ceil, floor

from lotwise._core.single.item cimport Break, Costs, Item, Series, at
from lotwise._core.single.quantities cimport least_lot, multiples, residue, round_down, round_up


cdef struct LotTerms:
    # Those of every item of a batch or a plant. Here a Series runs over items.
    Series max_lot
    Series shelf_life
    const Break* breaks
    Py_ssize_t most_breaks
    Py_ssize_t breaks_step


cdef LotTerms open_lot_terms(owner) except *
cdef void keep_fresh(Item* item, double shelf_life, const double* gross, Series expiring,
                     double* max_stock) noexcept nogil
cdef void price_lot_terms(const Item* item, const double* production, Costs* costs) noexcept nogil
cdef double snapped(const Item* item, double quantity, double slack) noexcept nogil


cdef inline void take_lot_terms(Item* item, const LotTerms* terms, Py_ssize_t i, const double* gross,
                                Series expiring, double* max_stock) noexcept nogil:
    """Completes item i, whose unit cost is still its own. `max_stock` is a row that a shelf life may fill."""
    item.max_lot, item.list_price = at(terms.max_lot, i), item.unit
    item.further_setup = item.capacity = item.lost_sale = Series(NULL, 0)
    item.sales, item.is_off_grid, item.keeps_backlog = NULL, False, False
    item.breaks, item.break_count = terms.breaks + i * terms.breaks_step, 0
    while item.break_count < terms.most_breaks and item.breaks[item.break_count].quantity < INFINITY:
        item.break_count += 1
    if at(terms.shelf_life, i) <= item.periods:
        keep_fresh(item, at(terms.shelf_life, i), gross, expiring, max_stock)


cdef inline bint has_breaks(const LotTerms* terms, Py_ssize_t i) noexcept nogil:
    return terms.most_breaks > 0 and terms.breaks[i * terms.breaks_step].quantity < INFINITY


cdef inline bint has_lot_terms(const Item* item) noexcept nogil:
    """A shelf life does not count: it has become a maximum stock."""
    return item.max_lot < INFINITY or item.break_count > 0


cdef inline double further_setup(const Item* item, Py_ssize_t t) noexcept nogil:
    return at(item.setup if item.further_setup.first == NULL else item.further_setup, t)


cdef inline double capacity_in(const Item* item, Py_ssize_t t) noexcept nogil:
    """In whole multiples."""
    if item.capacity.first == NULL or at(item.capacity, t) == INFINITY:
        return INFINITY
    return round_down(at(item.capacity, t), item.lot_multiple, residue(at(item.capacity, t)))


cdef inline double droppable(const Item* item, Py_ssize_t t) noexcept nogil:
    return 0 if item.lost_sale.first == NULL or at(item.lost_sale, t) == INFINITY else item.sales[t]


cdef inline bint has_gaps(const Item* item) noexcept nogil:
    """Whether some quantities are too large for one order and too small for two."""
    return item.max_lot < INFINITY and 2 * least_lot(item) > item.max_lot + item.lot_multiple


cdef inline double order_count(double quantity, double max_lot) noexcept nogil:
    """The orders that a period's quantity takes. What a linear program leaves over a full one is no more."""
    if quantity <= max_lot:
        return quantity > 0
    return ceil(quantity / max_lot * (1 - 1e-13) - 1e-9)


cdef inline double allowed_above(const Item* item, double quantity, double slack) noexcept nogil:
    """The least quantity from `quantity - slack` up that splits into orders within the lot limits."""
    cdef double lot = least_lot(item)
    quantity = max(round_up(quantity, item.lot_multiple, slack), lot)
    if quantity <= item.max_lot or lot == 0:
        return quantity
    return max(quantity, multiples(order_count(quantity - slack, item.max_lot), lot))


cdef inline double allowed_below(const Item* item, double quantity, double slack) noexcept nogil:
    """The greatest such quantity up to `quantity + slack`, or 0."""
    cdef double lot = least_lot(item)
    quantity = round_down(quantity, item.lot_multiple, slack)
    if quantity < lot - slack:
        return 0
    return min(quantity, floor((quantity + slack) / lot) * item.max_lot) if lot > 0 else quantity


cdef inline Py_ssize_t breaks_reached(const Item* item, double quantity) noexcept nogil:
    cdef Py_ssize_t count = 0
    while count < item.break_count and quantity >= item.breaks[count].quantity * (1 - 1e-9):
        count += 1
    return count


cdef inline double least_for_breaks(const Item* item, Py_ssize_t reached) noexcept nogil:
    """The least allowed quantity that reaches so many breaks."""
    if reached == 0:
        return least_lot(item)
    cdef double quantity = item.breaks[reached - 1].quantity
    return allowed_above(item, quantity, residue(quantity))


cdef inline double unit_price(const Item* item, Py_ssize_t t, Py_ssize_t reached) noexcept nogil:
    """A break replaces the list price where it is lower. Whatever else `unit` charges stays."""
    if reached == 0 or item.breaks[reached - 1].price >= at(item.list_price, t):
        return at(item.unit, t)
    return at(item.unit, t) - at(item.list_price, t) + item.breaks[reached - 1].price
