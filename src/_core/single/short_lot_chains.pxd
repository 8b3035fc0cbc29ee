# Backlog or start-up costs, but not both, in O(T) while lots and waits stay short.

from lotwise._core.single.item cimport Item, Outcome
from lotwise._core.single.workspace cimport Workspace


cdef Outcome solve_fastest_chain(const Item* item, const double* demand, Workspace* work,
                                 double* production) noexcept nogil
