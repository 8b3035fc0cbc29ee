# The kernel for every mix of features: dynamic programming on piecewise-linear cost curves.

from lotwise._core.single.item cimport Item, Outcome
from lotwise._core.single.workspace cimport Workspace


cdef Outcome solve_piecewise(const Item* item, Workspace* work, double* production) noexcept nogil
