# With lot limits the closing stock is free, and negative prices can make a surplus pay.

from lotwise._core.single.item cimport Item
from lotwise._core.single.workspace cimport Workspace


cdef bint bound_surplus(Item* item, Workspace* work) noexcept nogil
