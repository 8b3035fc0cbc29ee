# What a plan costs. Every solver and rule reports through this.

from lotwise._core.single.item cimport Costs, Item
from lotwise._core.single.workspace cimport Workspace


cdef void price_item(const Item* item, const double* production, Workspace* work, double* stock,
                     unsigned char* setups, Costs* costs) noexcept nogil
cdef void price_quantities(const Item* item, const double* production, double* stock,
                           Costs* costs) noexcept nogil
cdef void price_setups(const Item* item, const unsigned char* setups, Costs* costs) noexcept nogil
