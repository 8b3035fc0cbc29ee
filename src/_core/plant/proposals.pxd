# The valid orders for one item that are nearest to proposed ones.

from lotwise._core.plant.item_sizing cimport ItemSpace
from lotwise._core.plant.network cimport Network
from lotwise._core.single.item cimport Item


cdef bint follow_proposal(const Network* net, Py_ssize_t i, const Item* item, ItemSpace* space,
                          const double* proposal, double* production) noexcept nogil
