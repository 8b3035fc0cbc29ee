# Price breaks and a minimum lot, for non-negative demand with no backlog, start-up cost or upper limit.

from lotwise._core.single.item cimport Item, Outcome
from lotwise._core.single.workspace cimport Workspace


cdef Outcome solve_price_breaks(const Item* item, const double* demand, Workspace* work,
                                double* production) noexcept nogil
