"""Has the kernels solve a batch, and deals with whatever they report."""

from collections.abc import Sequence
from typing import Literal, NoReturn

import numpy as np

from lotwise._arrays import refuse
from lotwise._core.single.tables import (
    INFEASIBLE,
    LARGEST_VALUE,
    TASKS,
    UNBOUNDED,
    UNSOLVED,
    UNUSABLE,
    Tables,
)
from lotwise._errors import InfeasibleError, InputError
from lotwise._types import Floats, Ints
from lotwise.single.conflicts import conflict_error, first_conflict
from lotwise.single.one_item import OneItem, one_item
from lotwise.single.problem import Problem, problem_of, tables_of
from lotwise.single.served import check_method_serves
from lotwise.single.solution import Solution, blank_solution
from lotwise.single.surplus import surplus_error

OnInfeasible = Literal["raise", "inf"]

_AUTO = TASKS["auto"]


def check_on_infeasible(on_infeasible: object) -> None:
    if not isinstance(on_infeasible, str) or on_infeasible not in ("raise", "inf"):
        raise InputError(f"on_infeasible is {on_infeasible!r}; choose from raise, inf")


def solve_into(
    solution: Solution,
    tables: Tables,
    method: str,
    threads: int | None,
    on_infeasible: OnInfeasible,
    items: Ints | None = None,
) -> Solution:
    """`items` are the numbers by which errors know the items, if those are a subset."""
    if method == "auto":
        trouble = tables.fill(solution, _AUTO, threads)
    elif method == "mip":
        trouble = _leave_all(solution, tables)
    else:
        check_method_serves(tables, method)
        trouble = tables.fill(solution, TASKS.get(method, _AUTO), threads)
    if not trouble or (trouble == INFEASIBLE and on_infeasible == "inf"):
        return solution

    problem = problem_of(tables)
    if trouble & UNUSABLE:
        return settle_unusable(solution, problem, method)
    cost = solution._costs[0]
    if trouble & UNBOUNDED:
        raise surplus_error(one_item(problem, cost.tolist().index(-np.inf), items))
    if trouble & INFEASIBLE and on_infeasible == "raise":
        raise conflict_error(one_item(problem, cost.tolist().index(np.inf), items))
    if TASKS.get(method, _AUTO) != _AUTO:
        raise MemoryError(
            f"method {method!r} cannot solve this problem in the memory that it has; use 'auto'"
        )
    finish_by_mip(solution, problem, on_infeasible, items)
    return solution


def settle_unusable(solution: Solution, problem: Problem, method: str) -> Solution:
    """For a checked problem that the kernels refused: either it is empty, or a cost could overflow."""
    if problem.demand.size:
        refuse_overflow(problem)
    solution._costs[...], solution._method = 0, "window" if method == "auto" else method
    solution._make_room("_stock")
    return solution


def refuse_overflow(problem: Problem) -> NoReturn:
    for name, remedy in ("setup_cost", "close a period"), ("lost_sale_cost", "forbid lost sales"):
        if (cost := getattr(problem, name)) is not None:
            reason = f"it is so large that a plan's cost overflows; use inf to {remedy}"
            refuse(name, cost, (cost > LARGEST_VALUE) & (cost < np.inf), reason)
    raise InputError("an argument changed while it was being read")


def finish_by_mip(
    solution: Solution, problem: Problem, on_infeasible: OnInfeasible, items: Ints | None = None
) -> None:
    """Gives HiGHS the items that cost NaN."""
    solved, plans = [], []
    for index in np.flatnonzero(np.isnan(solution._costs[0])).tolist():
        try:
            plans.append(_plan_by_mip(one_item(problem, index, items)))
            solved.append(index)
        except InfeasibleError:
            if on_infeasible == "raise":
                raise
            solution._costs[:2, index] = np.inf
    if solved:
        production, lost_sales = map(np.array, zip(*plans, strict=True))
        lost = None if problem.lost_sale_cost is None else lost_sales
        _insert(solution, solved, priced(problem.subset(solved), production, "mip", lost_sales=lost))
    solution._method = f"{solution._method}+mip".removeprefix("none+")


def priced(
    problem: Problem,
    production: Floats,
    method: str,
    threads: int | None = 1,
    *,
    setups: Floats | None = None,
    lost_sales: Floats | None = None,
) -> Solution:
    """A plan made elsewhere, with its stock and its cost. Setups and lost sales default to the cheapest."""
    solution = blank_solution(problem.shape)
    for name, given in ("_production", production), ("_setups", setups), ("_lost_sales", lost_sales):
        if given is not None:
            solution._make_room(name)
            getattr(solution, name)[...] = given
    trouble = tables_of(problem).fill(solution, TASKS["price"], threads)
    if trouble & UNUSABLE:
        return settle_unusable(solution, problem, method)
    if trouble:
        raise MemoryError("there is not enough memory to price the plan")
    solution._method = method
    return solution


def _leave_all(solution: Solution, tables: Tables) -> int:
    """Prices a plan that makes nothing, which checks the values and fills every array."""
    solution._production[...] = 0
    for array in solution._setups, solution._lost_sales:
        if array is not None:
            array[...] = 0
    if tables.fill(solution, TASKS["price"], 1) & UNUSABLE:
        return UNUSABLE
    for array in solution._stock, solution._setups, solution._lost_sales, solution._costs:
        if array is not None:
            array[...] = 0
    solution._costs[0], solution._method = np.nan, "none"
    return UNSOLVED


def _plan_by_mip(item: OneItem) -> tuple[Floats, Floats]:
    from lotwise.single.mip import plan_by_mip  # loads HiGHS

    if conflict := first_conflict(item):
        raise conflict
    return plan_by_mip(item)


def _insert(solution: Solution, rows: Sequence[int], part: Solution) -> None:
    solution._costs[:, rows] = 0
    solution._costs[: part._cost_rows, rows] = part._costs[: part._cost_rows]
    np.atleast_2d(solution.production)[rows] = part.production
    np.atleast_2d(solution.stock)[rows] = part.stock
    np.atleast_2d(solution.setups)[rows] = part.setups
    np.atleast_2d(solution.lost_sales)[rows] = part.lost_sales
