# Stock limits restated: as net requirements, or as limits on the level, that is, on cumulative production.

from lotwise._core.single.item cimport Item
from lotwise._core.single.workspace cimport Workspace


cdef void net_requirements(const Item* item, double lot, double* required) noexcept nogil
cdef bint keeps_max_stock(const Item* item, const double* production) noexcept nogil
cdef bint avoids_closed_periods(const Item* item, const double* production) noexcept nogil
cdef void find_lowest_levels(const Item* item, Workspace* work, bint may_backlog) noexcept nogil
cdef bint find_highest_levels(const Item* item, Workspace* work, double total) noexcept nogil
cdef bint find_levels(const Item* item, Workspace* work) noexcept nogil
