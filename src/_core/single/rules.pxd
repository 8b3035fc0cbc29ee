# The lot-sizing rules of MRP systems, kept within an item's limits. Each takes O(T).

from lotwise._core.single.item cimport Item, Outcome
from lotwise._core.single.workspace cimport Workspace


cdef enum Rule:  # the positions in lotwise.single.rules.RULES
    LOT_FOR_LOT = 1
    EOQ
    PERIODIC
    SILVER_MEAL
    LEAST_UNIT_COST
    PART_PERIOD
    GROFF


cdef Outcome apply_rule_item(const Item* item, int rule, Py_ssize_t cover, Workspace* work,
                             double* production) noexcept nogil
