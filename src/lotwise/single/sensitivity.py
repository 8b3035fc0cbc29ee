"""What it costs to force each setup on, or off."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lotwise._core.single.tables import TASKS, UNSOLVED, UNUSABLE, Tables
from lotwise._types import Floats, Ints
from lotwise.single.exact import finish_by_mip, refuse_overflow, solve_into
from lotwise.single.memory import result_array
from lotwise.single.problem import Problem, problem_of, tables_of
from lotwise.single.solution import blank_solution


class SetupSensitivity(NamedTuple):
    """Each item's least cost with one setup forced, shaped like the demand; inf where no plan is left."""

    cost_if_on: Floats
    cost_if_off: Floats


def weigh_setups(tables: Tables, threads: int | None, items: Ints | None) -> SetupSensitivity:
    on, off = result_array(tables.shape), result_array(tables.shape)
    trouble = tables.weigh_setups(on, off, threads)
    if trouble & (UNUSABLE | UNSOLVED):
        problem = problem_of(tables)
        if trouble & UNUSABLE and on.size:
            refuse_overflow(problem)
        solve_into(blank_solution(tables.shape), tables, "auto", threads, "inf", items)  # is it bounded?
        for index in np.flatnonzero(np.isnan(np.atleast_2d(on)).any(axis=1)).tolist():
            np.atleast_2d(on)[index], np.atleast_2d(off)[index] = _by_solving_again(problem, index, threads)
    return SetupSensitivity(on, off)


def _by_solving_again(problem: Problem, index: int, threads: int | None) -> Floats:
    """For the few items that are beyond the cost curves."""
    periods = problem.demand.shape[1]
    copies = problem.subset([index] * 2 * periods)
    forced = np.concatenate([np.eye(periods, dtype=bool)] * 2)
    others = -1.0 if copies.fixed_setups is None else copies.fixed_setups
    copies = replace(
        copies, fixed_setups=np.where(forced, np.repeat([[1.0], [0.0]], periods, axis=0), others)
    )
    solution = blank_solution(copies.shape)
    if tables_of(copies).fill(solution, TASKS["auto"], threads) & UNSOLVED:
        finish_by_mip(solution, copies, "inf")
    return solution._costs[0].reshape(2, periods)
