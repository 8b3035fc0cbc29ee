# Levels that some optimal plan stays below, because it makes everything as late as it pays to.

from lotwise._core.single.item cimport Item
from lotwise._core.single.workspace cimport Workspace


cdef double highest_for_lots(const Item* item, const Workspace* work, Py_ssize_t t, double right,
                             bint starts_up) noexcept nogil
cdef void lower_highest_levels(const Item* item, Workspace* work) noexcept nogil
