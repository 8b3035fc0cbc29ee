# A maximum lot, or a constant capacity, where every open period has the same setup cost.

from lotwise._core.single.item cimport Item, Outcome
from lotwise._core.single.workspace cimport Workspace


cdef Outcome solve_full_lots(const Item* item, const double* demand, Workspace* work,
                             double* production) noexcept nogil
cdef Outcome solve_full_periods(const Item* item, const double* demand, Workspace* work,
                                double* production) noexcept nogil
