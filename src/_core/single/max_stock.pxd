# A maximum stock, in O(T²). No backlog, start-up cost or minimum lot.

from lotwise._core.single.item cimport Item, Outcome
from lotwise._core.single.workspace cimport Workspace


cdef Outcome solve_max_stock(const Item* item, Workspace* work, double* production) noexcept nogil
