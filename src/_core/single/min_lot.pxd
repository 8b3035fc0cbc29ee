# A minimum lot for one item; min_lot.h has the method.

from lotwise._core.common.buffer cimport reserve
from lotwise._core.single.item cimport SOLVED, TOO_LARGE, Item, Outcome, Series
from lotwise._core.single.quantities cimport least_lot, opening_flow, residue
from lotwise._core.single.window cimport STRETCH
from lotwise._core.single.workspace cimport Workspace


cdef extern from "single/min_lot.h" nogil:
    ctypedef struct Row:
        const double* first
        Py_ssize_t step
    ctypedef struct MinLotItem:
        Py_ssize_t periods
        Row demand, setup, unit, holding
        double lot, slack
    size_t min_lot_scratch_bytes(Py_ssize_t periods)
    bint plan_min_lots(const MinLotItem* item, void* scratch, double* production, Py_ssize_t step)


cdef inline Outcome solve_min_lots(const Item* item, const double* demand, Workspace* work,
                                   double* production) noexcept nogil:
    """Plans for net `demand`, with any surplus allowed. TOO_LARGE means that it gave up."""
    cdef double lot = least_lot(item), flow = opening_flow(item) + lot
    cdef Py_ssize_t t
    if item.periods > STRETCH or not reserve(&work.scratch, min_lot_scratch_bytes(item.periods)):
        return TOO_LARGE
    for t in range(item.periods):
        flow += demand[t]
    cdef MinLotItem netted = MinLotItem(
        item.periods, Row(demand, 1), _row(item.setup), _row(item.unit), _row(item.holding), lot,
        residue(flow),
    )
    return SOLVED if plan_min_lots(&netted, work.scratch.data, production, 1) else TOO_LARGE


cdef inline Row _row(Series series) noexcept nogil:
    return Row(series.first, series.step)
