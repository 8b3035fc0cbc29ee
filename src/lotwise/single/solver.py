"""Lot sizing for inner loops: the same items, solved again and again under new prices and limits."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lotwise._core.single.solving_again import SolvesAgain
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


class Solver(SolvesAgain):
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

    def __reduce__(self) -> tuple[object, ...]:
        names = "_tables", "_method", "_on_infeasible", "_threads", "_token"
        return SolvesAgain.__new__, (type(self),), (vars(self), {name: getattr(self, name) for name in names})

    def _solve(
        self,
        changes: dict[str, Any],
        items: ArrayLike | None,
        out: Solution | None,
        on_infeasible: OnInfeasible | None,
    ) -> Solution:
        on_infeasible = self._on_infeasible if on_infeasible is None else on_infeasible
        check_on_infeasible(on_infeasible)
        if items is None:
            return self._solve_into(out, self._tables.changed(changes), on_infeasible)
        chosen = read_items(items, self._tables.shape)
        with subset_of(self._tables, chosen, changes) as tables:
            return self._solve_into(out, tables, on_infeasible, chosen)

    def _solve_into(
        self, out: Solution | None, tables: Tables, on_infeasible: OnInfeasible, items: Ints | None = None
    ) -> Solution:
        mark = self._token if tables.shape == self._tables.shape else (self._token, tables.shape)
        if out is None:
            out = blank_solution(tables.shape)
            out._solver = mark
        elif getattr(out, "_solver", None) != mark:
            raise InputError("out must be a Solution that this Solver returned earlier, for as many items")
        return solve_into(out, tables, self._method, self._threads, on_infeasible, items)
