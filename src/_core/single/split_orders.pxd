# One period of the piecewise kernel, for an item with a maximum lot.

from lotwise._core.single.curve cimport Curve
from lotwise._core.single.item cimport Item
from lotwise._core.single.workspace cimport Workspace


cdef bint order_in_lots(Curve* curve, const Item* item, Workspace* work, Py_ssize_t t,
                        bint is_set_up) noexcept nogil
