# The least cost with each period's setup forced on, and forced off, for every mix of features.

from lotwise._core.single.item cimport Item, Outcome, Series
from lotwise._core.single.workspace cimport Workspace


cdef Outcome weigh_setups(const Item* item, Series fixed, Workspace* work, double* cost_if_on,
                          double* cost_if_off) noexcept nogil
