"""`Solver.solve`. A call through Python would take as long as solving a small batch."""

cimport cython

from lotwise._core.single.job cimport AUTO, SOME_INFEASIBLE
from lotwise._core.single.results cimport Results
from lotwise._core.single.tables cimport Tables


cdef class SolvesAgain:
    """Serves the usual call of an inner loop, and leaves the others and every error to `_solve`."""

    cdef public Tables _tables
    cdef public object _method, _on_infeasible, _threads, _token

    @cython.binding(True)
    def solve(self, *, items=None, out=None, on_infeasible=None, **changes):
        """An optimal plan, with `demand` and any cost or limit replaced for this call only, unless None.

        Args:
            items: The positions, or a mask, of the items to solve. The result has a row for each. A
                replacement has a row for every item of the solver, or else for each of these.
            out: An earlier result of this solver, for as many items. Its arrays are overwritten and it is
                returned; after an error they hold no plan. No array is then allocated, if the replacements
                are contiguous float64 arrays and there are no `items`.
            on_infeasible: Replaces the solver's own.
        """
        cdef int trouble
        if items is None and on_infeasible is None and self._tables is not None and self._method == "auto":
            if isinstance(out, Results) and (<Results>out)._solver is self._token:
                trouble = self._tables.changed(changes).fill(<Results>out, AUTO, self._threads)
                if trouble == 0 or trouble == SOME_INFEASIBLE and self._on_infeasible == "inf":
                    return out
        return self._solve(changes, items, out, on_infeasible)
