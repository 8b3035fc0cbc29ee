# Arithmetic on quantities that ignores float residue: 0.1 + 0.2 is covered by a stock of 0.3.

from libc.float cimport DBL_EPSILON
from libc.math cimport ceil, fabs, floor

from lotwise._core.single.item cimport Item


cdef inline double residue(double magnitude) noexcept nogil:
    """The largest difference put down to rounding, in a sum whose terms' sizes add up to `magnitude`."""
    return 1e-13 * magnitude


cdef inline double opening_flow(const Item* item) noexcept nogil:
    """The magnitude behind an item's stock before any demand or production is counted."""
    return fabs(item.initial_stock) + item.receipts


cdef inline double multiples(double count, double multiple) noexcept nogil:
    """count * multiple, as a person would write it: 7 times 0.01 is 0.07, not 0.07000000000000001."""
    cdef double per_unit
    if multiple < 1:
        per_unit = floor(1 / multiple + 0.5)
        if 1 / per_unit == multiple:
            return count / per_unit
    return count * multiple


cdef inline bint _is_too_fine(double multiple, double quantity) noexcept nogil:
    return multiple <= DBL_EPSILON * fabs(quantity)


cdef inline double round_up(double quantity, double multiple, double slack) noexcept nogil:
    """The least whole multiple that reaches `quantity - slack`. A multiple of 0 leaves it as it is."""
    if _is_too_fine(multiple, quantity):
        return quantity
    return multiples(ceil((quantity - min(slack, multiple / 2)) / multiple), multiple) + 0.0  # never -0.0


cdef inline double round_down(double quantity, double multiple, double slack) noexcept nogil:
    if _is_too_fine(multiple, quantity):
        return quantity
    return multiples(floor((quantity + min(slack, multiple / 2)) / multiple), multiple)


cdef inline double round_nearest(double quantity, double multiple) noexcept nogil:
    return round_down(quantity, multiple, multiple / 2)


cdef inline double least_lot(const Item* item) noexcept nogil:
    """The smallest order that the lot restrictions allow; 0 without any."""
    return max(round_up(item.min_lot, item.lot_multiple, residue(item.min_lot)), item.lot_multiple)


cdef inline double grid_of(const Item* item) noexcept nogil:
    """What every level is a whole multiple of, or 0."""
    return 0 if item.is_off_grid else item.lot_multiple


cdef struct Sum:
    # A compensated sum, whose error does not grow with the number of terms.
    double rounded
    double lost


cdef inline double add(Sum* total, double term) noexcept nogil:
    """Adds a term and returns the sum so far."""
    cdef double rounded = total.rounded + term
    if fabs(total.rounded) >= fabs(term):
        total.lost += (total.rounded - rounded) + term
    else:
        total.lost += (term - rounded) + total.rounded
    total.rounded = rounded
    return rounded + total.lost
