# One period as the cost curves meet it. A pass backwards counts levels down from the greatest total.

from lotwise._core.single.item cimport Item, at
from lotwise._core.single.quantities cimport least_lot, residue
from lotwise._core.single.workspace cimport Workspace


cdef struct Step:
    Py_ssize_t period
    # The period's first order.
    double fixed
    double unit
    double lot
    # The levels at its close.
    double origin  # where stock is zero
    double lowest
    double highest
    double above  # the cost of a unit above the origin, and of one below it; inf where there can be none
    double below
    double low_slack  # differences up to these are float residue, near the lowest level and at any
    double slack


cdef inline Step step_in(const Item* item, const Workspace* work, Py_ssize_t t) noexcept nogil:
    """Once `find_levels` has run."""
    return Step(
        t, at(item.setup, t), at(item.unit, t), least_lot(item), work.need[t], work.lowest[t],
        work.highest[t], at(item.holding, t), at(item.backlog, t), work.slack[t],
        work.slack[item.periods - 1] + residue(work.highest[t]),
    )
