# An optimal plan for any item, by the fastest kernel that is exact for its features.

from lotwise._core.single.item cimport Item, Outcome
from lotwise._core.single.workspace cimport Workspace


# Plans for non-negative demand, with no stock and no limits: (item, demand, workspace, production).
ctypedef Outcome (*NetKernel)(const Item*, const double*, Workspace*, double*) noexcept nogil


cdef Outcome solve_item(const Item* item, Workspace* work, double* production) noexcept nogil
cdef Outcome solve_tight_item(const Item* item, Workspace* work, double* production) noexcept nogil
cdef Outcome solve_netted(const Item* item, NetKernel kernel, Workspace* work,
                          double* production) noexcept nogil
