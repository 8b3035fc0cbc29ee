"""The least and the greatest stock that any plan can have."""

from libc.math cimport INFINITY, fabs

from lotwise._core.single.item cimport Series, at
from lotwise._core.single.quantities cimport residue


cdef inline Series _row(const double[:, ::1] table, Py_ssize_t i) noexcept nogil:
    return Series(&table[i if table.shape[0] > 1 else 0, 0], table.shape[1] > 1)


def tighten_limits(problem, bint fix_closing_stock, double[:, ::1] lower, double[:, ::1] upper):
    """Fills the least and the greatest stock that any plan can have. Returns an item with no plan, or -1."""
    cdef const double[:, ::1] demand = problem.demand, initial_stock = problem.initial_stock
    cdef const double[:, ::1] min_stock = problem.min_stock, max_stock = problem.max_stock
    cdef Py_ssize_t i, t, periods = demand.shape[1]
    cdef Series floor, ceiling
    cdef double stock, flow
    with nogil:
        for i in range(demand.shape[0] if periods else 0):
            floor, ceiling = _row(min_stock, i), _row(max_stock, i)
            stock = _row(initial_stock, i).first[0]
            flow = fabs(stock)
            for t in range(periods):
                stock = max(stock - demand[i, t], at(floor, t))
                flow = max(flow, stock)
                if stock > at(ceiling, t) + residue(flow):
                    with gil:
                        return i
                lower[i, t] = at(floor, t) if stock <= at(floor, t) + residue(flow) else stock
                lower[i, t] = min(lower[i, t], at(ceiling, t))
            stock = lower[i, periods - 1] if fix_closing_stock else INFINITY
            for t in range(periods - 1, -1, -1):
                upper[i, t] = max(min(stock, at(ceiling, t)), lower[i, t])
                stock = upper[i, t] + demand[i, t]
    return -1
