# One period of the piecewise kernel, where a quantity has an upper limit.

from lotwise._core.single.curve cimport Curve
from lotwise._core.single.item cimport Item
from lotwise._core.single.step cimport Step
from lotwise._core.single.workspace cimport Workspace


cdef bint order_in_lots(Curve* curve, const Item* item, Workspace* work, const Step* step) noexcept nogil
cdef bint drop_sales(const Item* item, Workspace* work, const Step* step) noexcept nogil
