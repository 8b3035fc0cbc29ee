"""Lot sizing for inner loops: the same demand, solved again and again under new prices."""

from copy import deepcopy
from typing import Any

from numpy.typing import ArrayLike

from lotwise._errors import InputError
from lotwise._threads import thread_count
from lotwise._types import Floats
from lotwise.single.arrays import by_period, is_ready
from lotwise.single.dispatch import kernel_for
from lotwise.single.problem import check_method, read_problem
from lotwise.single.solution import Solution


class Solver:
    """Takes the arguments of `solve`, and checks and copies them once.

    Several Python threads may share a solver, each with an `out` of its own.

    >>> solver = Solver([10, 10, 10], setup_cost=15, holding_cost=1)
    >>> solution = solver.solve()
    >>> solution.production
    array([20.,  0., 10.])
    >>> solver.solve(unit_cost=[0, 0, 5], out=solution).production
    array([10., 20.,  0.])
    """

    def __init__(
        self, demand: ArrayLike, *, method: str = "auto", threads: int | None = None, **costs_and_limits: Any
    ) -> None:
        check_method(method)
        thread_count(threads)
        self._problem = deepcopy(read_problem(demand, **costs_and_limits)).check()
        self._method = method
        self._kernel = kernel_for(self._problem, method, threads)
        self._token = object()

    def solve(
        self,
        *,
        setup_cost: ArrayLike | None = None,
        unit_cost: ArrayLike | None = None,
        holding_cost: ArrayLike | None = None,
        out: Solution | None = None,
    ) -> Solution:
        """An optimal plan, with the costs given here replacing the solver's own for this call only.

        `out` is an earlier result of this solver. Its arrays are overwritten and it is returned; after an
        error they hold no plan. The basic problem then allocates no array, if the prices are contiguous
        float64 arrays.
        """
        if out is not None and getattr(out, "_solver", None) is not self._token:
            raise InputError("out must be a Solution that this Solver returned earlier")
        problem = self._problem
        solution = self._kernel.solve(
            problem.setup_cost if setup_cost is None else self._price("setup_cost", setup_cost),
            problem.unit_cost if unit_cost is None else self._price("unit_cost", unit_cost),
            problem.holding_cost if holding_cost is None else self._price("holding_cost", holding_cost),
            out,
        )
        solution._solver = self._token
        return solution

    def __repr__(self) -> str:
        items, periods = self._problem.demand.shape
        return f"Solver(items={items}, periods={periods}, method={self._method!r})"

    def _price(self, name: str, value: Any) -> Floats:
        shape = self._problem.shape
        return value if is_ready(value, shape) else by_period(name, value, shape)
