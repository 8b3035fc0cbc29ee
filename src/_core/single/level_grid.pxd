# A maximum lot or a constant capacity over a short horizon, under any setup costs and prices.

from lotwise._core.single.item cimport Item, Outcome
from lotwise._core.single.workspace cimport Workspace


cdef Outcome solve_on_grid(const Item* item, Workspace* work, double* production) noexcept nogil
