# What one period does to a cost curve.

from lotwise._core.single.curve cimport Curve
from lotwise._core.single.item cimport Item
from lotwise._core.single.step cimport Step
from lotwise._core.single.workspace cimport Workspace


cdef bint place_orders(Curve* curve, const Item* item, Workspace* work, Step step) noexcept nogil
cdef bint start_up(Curve* set_up, const Curve* cheapest, double cost, Workspace* work,
                   double origin) noexcept nogil
cdef bint close_period(Curve* curve, const Item* item, Workspace* work, const Step* step) noexcept nogil
