"""Lot sizing for inner loops: the same items, solved again and again under new prices and limits."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lotwise._core.single.tables import Tables
from lotwise._errors import InputError
from lotwise._threads import thread_count
from lotwise._types import Ints
from lotwise.single.exact import OnInfeasible, check_on_infeasible, solve_into
from lotwise.single.problem import problem_of, read_term
from lotwise.single.sensitivity import SetupSensitivity, weigh_setups
from lotwise.single.served import check_method, check_method_serves
from lotwise.single.solution import Solution, blank_solution
from lotwise.single.subsets import read_items, subset_of


class Solver:
    """Takes the arguments of `solve`, and checks and copies them once.

    Several Python threads may share a solver, each with an `out` of its own.

    >>> solver = Solver([10, 10, 10], setup_cost=15, holding_cost=1)
    >>> solution = solver.solve()
    >>> solution.production
    array([20.,  0., 10.])
    >>> solver.solve(unit_cost=[0, 0, 5], out=solution).production
    array([10., 20.,  0.])
    >>> solver.solve(fixed_setups=[-1, 0, 0]).cost
    45.0
    """

    def __init__(
        self,
        demand: ArrayLike,
        *,
        method: str = "auto",
        on_infeasible: OnInfeasible = "raise",
        threads: int | None = None,
        **costs_and_limits: Any,
    ) -> None:
        check_method(method)
        check_on_infeasible(on_infeasible)
        thread_count(threads)
        given = Tables(demand, costs_and_limits, read_term)
        problem_of(given)
        terms = {name: read_term(name, term, given.shape) for name, term in costs_and_limits.items()}
        copies = {name: term.copy() for name, term in terms.items() if term is not None}
        self._tables = Tables(given.demand.copy(), copies, read_term, keeps_demand=True)
        check_method_serves(self._tables, method)
        self._method, self._on_infeasible, self._threads = method, on_infeasible, threads
        self._token = object()

    def solve(
        self,
        *,
        items: ArrayLike | None = None,
        out: Solution | None = None,
        on_infeasible: OnInfeasible | None = None,
        **changes: Any,
    ) -> Solution:
        """An optimal plan, with `demand` and any cost or limit replaced for this call only, unless None.

        Args:
            items: The positions, or a mask, of the items to solve. The result has a row for each. A
            replacement
                has a row for every item of the solver, or else for each of these.
            out: An earlier result of this solver, for as many items. Its arrays are overwritten and it is
                returned; after an error they hold no plan. No array is then allocated, if the replacements
                are contiguous float64 arrays and there are no `items`.
            on_infeasible: Replaces the solver's own.
        """
        if on_infeasible is None:
            on_infeasible = self._on_infeasible
        else:
            check_on_infeasible(on_infeasible)
        if items is None:
            return self._solve(self._tables.changed(changes), out, on_infeasible)
        chosen = read_items(items, self._tables.shape)
        with subset_of(self._tables, chosen, changes) as tables:
            return self._solve(tables, out, on_infeasible, chosen)

    def setup_sensitivity(self, *, items: ArrayLike | None = None, **changes: Any) -> SetupSensitivity:
        """The least cost with each setup in turn forced on, and forced off. It takes what `solve` does.

        The setup's own entry in `fixed_setups` does not count, and all others hold. It takes one pass forward
        and one back, whatever the solver's `method`.

        >>> Solver([10, 10, 10], setup_cost=25, holding_cost=1).setup_sensitivity()
        SetupSensitivity(cost_if_on=array([55., 60., 60.]), cost_if_off=array([inf, 55., 55.]))
        """
        if items is None:
            return weigh_setups(self._tables.changed(changes), self._threads, None)
        chosen = read_items(items, self._tables.shape)
        with subset_of(self._tables, chosen, changes) as tables:
            return weigh_setups(tables, self._threads, chosen)

    def __repr__(self) -> str:
        items, periods = np.atleast_2d(self._tables.demand).shape
        return f"Solver(items={items}, periods={periods}, method={self._method!r})"

    def _solve(
        self, tables: Tables, out: Solution | None, on_infeasible: OnInfeasible, items: Ints | None = None
    ) -> Solution:
        if out is None:
            out = blank_solution(tables.shape)
            out._solver = self._token, tables.shape
        elif getattr(out, "_solver", None) != (self._token, tables.shape):
            raise InputError("out must be a Solution that this Solver returned earlier, for as many items")
        return solve_into(out, tables, self._method, self._threads, on_infeasible, items)
