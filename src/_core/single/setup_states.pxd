# Setups that are fixed, or have a negative cost.

from lotwise._core.single.item cimport Item, Series
from lotwise._core.single.problem cimport Rows


cdef bint restate_setups(Item* item, Series fixed, Rows* rows) noexcept nogil
cdef void charge_further_orders(Item* item, Rows* rows) noexcept nogil
cdef void choose_setups(const Item* item, Series fixed, const double* production,
                        unsigned char* setups) noexcept nogil
