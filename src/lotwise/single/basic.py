"""The basic problem, with opening and minimum stock: the Python side of its kernel."""

from functools import partial
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from lotwise._arrays import place
from lotwise._core.single.basic_batch import METHODS, scratch_bytes, solve_batch
from lotwise._errors import InfeasibleError, InputError
from lotwise._simd import vector_lanes
from lotwise._threads import interruptible, thread_count
from lotwise._types import Floats
from lotwise.single.memory import result_array
from lotwise.single.problem import Problem
from lotwise.single.solution import Solution

# In item-periods, of a few nanoseconds each:
_WORK_FOR_A_THREAD = 50_000  # less is done before another thread has woken
_LONG_WORK = 8_000_000  # more may keep someone waiting at Ctrl-C


def is_basic(problem: Problem, method: str) -> bool:
    return method in METHODS and not problem.features


class BasicKernel:
    """Solves one problem under any costs, keeping its scratch memory between calls."""

    def __init__(self, problem: Problem, method: str, threads: int | None) -> None:
        items, periods = problem.demand.shape
        if not problem.demand.size:
            problem.check()  # the kernel checks only what it reads
        netted = bool(np.count_nonzero(problem.initial_stock) or np.count_nonzero(problem.min_stock))
        work = items * periods * (1 + periods // 16 if method == "quadratic" else 1)
        self._arguments = problem, method, threads
        self._problem = problem
        self._stocks = (problem.initial_stock, problem.min_stock) if netted else (None, None)
        self._method, self._lanes = METHODS[method], vector_lanes()
        self._threads = threads
        self._most_threads = min(items, work // _WORK_FOR_A_THREAD)
        self._long = work > _LONG_WORK
        self._thread_bytes = scratch_bytes(items, periods, self._method, self._lanes, netted)
        self._spare: list[NDArray[np.uint8]] = []  # calls from several Python threads each take their own

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return BasicKernel, self._arguments  # another machine may have other instruction sets

    def solve(self, setup: Floats, unit: Floats, holding: Floats, out: Solution | None = None) -> Solution:
        problem = self._problem
        if out is None:
            costs = np.empty((4, len(problem.demand)))
            out = Solution(result_array(problem.shape), result_array(problem.shape), costs, "")
        threads = min(thread_count(self._threads), self._most_threads) if self._most_threads > 1 else 1
        try:
            scratch = self._spare.pop()
        except IndexError:
            scratch = None
        if scratch is None or len(scratch) < threads * self._thread_bytes:
            scratch = np.empty(threads * self._thread_bytes, np.uint8)
        initial_stock, min_stock = self._stocks
        arguments = (
            problem.demand, setup, unit, holding, initial_stock, min_stock,
            out._production, out._stock, out._costs, self._method, self._lanes, threads, scratch,
        )  # fmt: skip
        ran = interruptible(partial(solve_batch, *arguments)) if self._long else solve_batch(*arguments)
        self._spare.append(scratch)
        if ran is None:
            _explain_failure(problem.with_costs(setup_cost=setup, unit_cost=unit, holding_cost=holding))
        out._method = ran
        if out._setups is not None:
            np.greater(out._production, 0, out=out._setups)
        return out


def _explain_failure(problem: Problem) -> NoReturn:
    """The kernel says only that it failed: on a bad value, on demand it cannot meet, or by overflow."""
    problem.check()
    free = np.zeros((1, 1))
    need = BasicKernel(problem, "auto", 1).solve(free, free, free).production.reshape(problem.demand.shape)
    closed_so_far = np.logical_and.accumulate(np.isinf(problem.setup_cost), axis=1)
    unmet = (need > 0) & closed_so_far
    if not unmet.any():
        raise InputError("setup_cost is so large that a plan's cost overflows; use inf to close a period")
    item, period = np.unravel_index(unmet.argmax(), unmet.shape)
    raise InfeasibleError(
        f"stock{place(item if len(problem.shape) == 2 else None, period)} falls short by "
        f"{need[item, period]:.15g}: setup_cost is inf in every period up to then, so nothing can be made"
    )
