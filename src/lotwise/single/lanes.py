"""Beyond the basic problem with an item in each vector lane. What the lanes leave goes item by item."""

from functools import cached_property, partial

import numpy as np

from lotwise._core.lanes.batch import NAMES, serves, solve_in_lanes
from lotwise._features import LOT_LIMITS, OF_A_PROBLEM, Feature, beyond
from lotwise._simd import vector_lanes
from lotwise._threads import interruptible, thread_count
from lotwise._types import Floats
from lotwise.single.extended import ExtendedKernel
from lotwise.single.memory import result_array
from lotwise.single.problem import Problem
from lotwise.single.solution import COST_KINDS, Solution

# What the kernel reads. It leaves an item whose mix of these it cannot solve.
_READ = Feature.MIN_STOCK | Feature.MAX_STOCK | Feature.BACKLOG_COST | Feature.STARTUP_COST | LOT_LIMITS

# In item-periods, of some nanoseconds each:
_WORK_FOR_A_THREAD = 25_000
_LONG_WORK = 6_000_000


def suits_lanes(problem: Problem, method: str) -> bool:
    items, periods = problem.demand.shape
    return method == "auto" and items > 0 and serves(periods, vector_lanes())


class LanesKernel:
    """Solves one problem under any costs. An item with a bad value is left, and refused further on."""

    def __init__(self, problem: Problem, threads: int | None) -> None:
        self._problem, self._threads, self._lanes = problem, threads, vector_lanes()
        self._unserved = beyond(problem, OF_A_PROBLEM, _READ)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return LanesKernel, (self._problem, self._threads)  # another machine may have other instruction sets

    @cached_property
    def _item_by_item(self) -> ExtendedKernel:
        return ExtendedKernel(self._problem, "auto", self._threads)

    def solve(self, setup: Floats, unit: Floats, holding: Floats, out: Solution | None = None) -> Solution:
        problem, left = self._problem, self._unserved.copy()
        if out is None:
            out = self._blank_solution()
        most_threads = min(len(left), problem.demand.size // _WORK_FOR_A_THREAD)
        threads = min(thread_count(self._threads), most_threads) if most_threads > 1 else 1
        outputs = out._production, out._stock, out._setups, out._costs
        run = partial(solve_in_lanes, problem, setup, unit, holding, *outputs, left, self._lanes, threads)
        ran, has_left = interruptible(run) if problem.demand.size > _LONG_WORK else run()
        if has_left:
            others = self._item_by_item.solve(setup, unit, holding, out, only=left).method.split("+")
            ran = sorted({*ran, *others}, key=[*NAMES, *others].index)
        out._method = "+".join(ran)
        return out

    def _blank_solution(self) -> Solution:
        """Without start-up costs the set-up states are the orders, and wait until they are read."""
        problem = self._problem
        production, stock = result_array(problem.shape), result_array(problem.shape)
        costs = np.zeros((1 + len(COST_KINDS), len(problem.demand)))
        setups = None if problem.startup_cost is None else np.empty(problem.shape, bool)
        return Solution(production, stock, costs, "", setups=setups, max_lot=problem.max_lot)
