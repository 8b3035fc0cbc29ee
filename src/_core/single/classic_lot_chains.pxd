# The slower algorithms for backlog and for start-up costs, compiled, to compare against.
# Each takes what `solve_chain` takes, and describes its plan by the same links.

from lotwise._core.single.item cimport Item, Outcome
from lotwise._core.single.workspace cimport Workspace


cdef Outcome solve_by_updates(const Item* item, const double* demand, Workspace* work,
                              double* production) noexcept nogil
cdef Outcome solve_zangwill(const Item* item, const double* demand, Workspace* work,
                            double* production) noexcept nogil
cdef Outcome solve_karmarkar(const Item* item, const double* demand, Workspace* work,
                             double* production) noexcept nogil
