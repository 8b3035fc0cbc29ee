"""What a maximum lot, price breaks and a shelf life mean for one period's quantity."""

from libc.math cimport INFINITY, fabs, floor

from lotwise._core.single.item cimport Break, Costs, Item, Series, at
from lotwise._core.single.quantities cimport Sum, add, least_lot, multiples


cdef double UNLIMITED = INFINITY


cdef LotTerms open_lot_terms(owner) except *:
    """Points at the arrays of a Problem or a Plant, which must outlive the result."""
    cdef LotTerms terms = LotTerms(_by_item(owner.max_lot), _by_item(owner.shelf_life), NULL, 0, 0)
    cdef const double[:, :, ::1] breaks
    if owner.price_breaks is not None and owner.price_breaks.size:
        breaks = owner.price_breaks
        terms.breaks, terms.most_breaks = <const Break*>&breaks[0, 0, 0], breaks.shape[1]
        terms.breaks_step = breaks.shape[1] * (breaks.shape[0] > 1)
    return terms


cdef Series _by_item(array) except *:
    if array is None or not array.size:
        return Series(&UNLIMITED, 0)
    cdef const double[::1] values = array.reshape(-1)
    return Series(&values[0], values.shape[0] > 1)


cdef void keep_fresh(Item* item, double shelf_life, const double* gross, Series expiring,
                     double* max_stock) noexcept nogil:
    """Restates a shelf life as a maximum stock: what `gross` takes in time, plus what may be `expiring`."""
    cdef Py_ssize_t t, keeps = <Py_ssize_t>shelf_life - 1
    cdef Sum coming = Sum(0, 0)
    for t in range(keeps):
        add(&coming, gross[t])
    for t in range(item.periods - keeps):
        add(&coming, gross[t + keeps])
        max_stock[t] = min(at(item.max_stock, t), max(add(&coming, -gross[t]), 0.0) + at(expiring, t))
    for t in range(item.periods - keeps, item.periods):
        max_stock[t] = at(item.max_stock, t)
    item.max_stock = Series(max_stock, 1)


cdef void price_lot_terms(const Item* item, const double* production, Costs* costs) noexcept nogil:
    """Adds the setups of each period's further orders, and prices the units again."""
    cdef double further
    cdef Py_ssize_t t
    costs.unit = 0
    for t in range(item.periods):
        costs.unit += unit_price(item, t, breaks_reached(item, production[t])) * production[t]
        further = order_count(production[t], item.max_lot) - 1
        if further > 0:
            costs.setup += further * max(at(item.setup, t), 0.0)  # a negative cost is earned once


cdef double snapped(const Item* item, double quantity, double slack) noexcept nogil:
    """The break, or the whole number of full or least lots, that lies within `slack`; else `quantity`."""
    cdef double lot, whole
    cdef Py_ssize_t k
    for k in range(item.break_count):
        if fabs(quantity - item.breaks[k].quantity) <= slack:
            return item.breaks[k].quantity
    for k in range(2 if item.max_lot < INFINITY else 0):
        lot = least_lot(item) if k else item.max_lot
        whole = multiples(floor(quantity / lot + 0.5), lot) if lot else 0
        if whole > 0 and fabs(quantity - whole) <= slack:
            return whole
    return quantity
