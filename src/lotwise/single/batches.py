"""Runs the kernels of `_core.single.extended_batch` over a problem's items."""

from functools import partial
from typing import NamedTuple

import numpy as np

from lotwise._core.single.extended_batch import NO_PLAN, Batch
from lotwise._threads import interruptible, thread_count
from lotwise._types import Flags, Floats, Ints
from lotwise.single.memory import result_array
from lotwise.single.problem import Problem
from lotwise.single.solution import COST_KINDS, Solution

# In steps of some ten nanoseconds:
_WORK_FOR_A_THREAD = 10_000  # less is done before another thread has woken
_LONG_WORK = 2_000_000  # more may keep someone waiting at Ctrl-C


class Report(NamedTuple):
    kernels: list[str]  # those that "auto" chose
    unsolved: list[int]  # items
    infeasible: list[int]  # those of them that have no plan


def blank_solution(problem: Problem, method: str) -> Solution:
    costs = np.empty((1 + len(COST_KINDS), len(problem.demand)))
    production, stock = result_array(problem.shape), result_array(problem.shape)
    setups = np.empty(problem.shape, bool)
    return Solution(production, stock, costs, method, setups=setups, max_lot=problem.max_lot)


def run_batch(
    problem: Problem,
    task: str,
    out: Solution,
    threads: int | None,
    *,
    steps: int = 1,
    rule: int = 0,
    cover: Ints | None = None,
    only: Flags | None = None,
) -> Report:
    """Fills `out`, or `only` some rows. `steps` is roughly the most work for one item and period."""
    shape = problem.demand.shape
    arrays = out.production.reshape(shape), out.stock.reshape(shape), out.setups.reshape(shape).view(np.uint8)
    batch = Batch(problem, *arrays, out._costs, rule, cover, only)
    most_threads = min(shape[0], problem.demand.size // _WORK_FOR_A_THREAD)
    run = partial(batch.run, task, min(thread_count(threads), most_threads) if most_threads > 1 else 1)
    kernels = interruptible(run) if problem.demand.size * steps > _LONG_WORK else run()
    if not np.count_nonzero(batch.outcomes):
        return Report(kernels, [], [])
    unsolved, infeasible = np.flatnonzero(batch.outcomes), np.flatnonzero(batch.outcomes == NO_PLAN)
    return Report(kernels, unsolved.tolist(), infeasible.tolist())


def priced(problem: Problem, production: Floats, method: str, threads: int | None = 1) -> Solution:
    """A plan made elsewhere, with its stock, its cheapest set-up states and its cost."""
    solution = blank_solution(problem, method)
    solution.production[...] = production
    price(problem, solution, threads)
    return solution


def price(problem: Problem, solution: Solution, threads: int | None, *, keep_setups: bool = False) -> None:
    """Fills in everything that follows from `solution.production`."""
    if run_batch(problem, "price_with_setups" if keep_setups else "price", solution, threads).unsolved:
        raise MemoryError("there is not enough memory to price the plan")
