"""Branch and bound on the multi-commodity program, for plants small enough to solve it many times.

The program can blend plans that each suit some of the lines. Every plan either has a setup or lacks it, so
the lower of those two bounds holds for all, and each is higher for having less to blend.
"""

import heapq
from dataclasses import dataclass, field

import numpy as np

from lotwise._types import Floats
from lotwise.planning.bounds.multicommodity.program import Fixed, Program
from lotwise.planning.bounds.multicommodity.steps import Snapshot
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.search.budget import Budget
from lotwise.planning.search.operator import AcrossLevels
from lotwise.planning.search.parameters import SHARES

_FEWEST, _MOST = 2, 3  # splits: that a round must have room for, and in a step
_WORTH_IT = 1e-3  # the gap, in counted work
_NODE_STEPS = 200
_KEPT_NUMBERS = 5e7  # in the leaves' own states; any further leaf starts from its parent's
_LEAST_DOUBT = 0.02  # of a setup that is worth branching on


@dataclass(frozen=True, order=True)
class _Leaf:
    bound: float
    cluster_bounds: Floats = field(compare=False)
    fixed: Fixed = field(compare=False)
    state: Snapshot = field(compare=False)
    doubt: tuple[int, int] | None = field(compare=False)  # the item and position to branch on


class Branching(AcrossLevels):
    name = "branching"
    _tree: "Tree | None" = None

    def is_ready(self) -> bool:
        if self.board.program is None:
            return not self.steps
        is_worth_it = self.board.is_timed or self.search.gap > _WORTH_IT * self.search.best.cost
        return is_worth_it and (self._tree is None or self._tree.open)

    def step(self, budget: Budget) -> None:
        board, program = self.board, self.board.program
        if program is None or not program.has_copy:
            return
        a_split = 2 * _NODE_STEPS * program.steps.work
        plans: list[Schedule] = []
        if self._tree is None and board.round_work < _FEWEST * a_split / SHARES[self.name]:
            return
        self._tree = tree = self._tree or Tree(program)
        while len(plans) < _MOST and tree.open and budget.allows():
            plans.append(board.descent.from_setups(program.model.items, tree.branch(budget.until)))
        if plans:
            board.add_start(board.descent.polish(min(plans, key=lambda plan: plan.cost)))


class Tree:
    """The leaves share out all plans, so the lowest has the bound."""

    def __init__(
        self, program: Program, node_steps: int = _NODE_STEPS, kept_numbers: float = _KEPT_NUMBERS
    ) -> None:
        self._node_steps, self._kept_numbers = node_steps, kept_numbers
        self._program, setup_cost = program, program.model.setup_cost[:, 1:]
        self._stakes = np.where(np.isfinite(setup_cost), setup_cost, 0)
        self._leaves = [self._leaf(program.search.cluster_bounds.copy(), (), program.steps.snapshot())]

    @property
    def open(self) -> bool:
        return self._leaves[0].doubt is not None and not self._program.search.proved

    def branch(self, until: float) -> Floats:
        """Splits the lowest leaf, and returns the items' setups in the lower of the two."""
        program, parent = self._program, heapq.heappop(self._leaves)
        assert parent.doubt is not None
        children = []
        with program.steps.aside():
            for is_taken in (False, True):
                fixed = (*parent.fixed, (*parent.doubt, is_taken))
                program.steps.restore(parent.state)
                bounds = np.maximum(
                    program.bounds_with(fixed, self._node_steps, until), parent.cluster_bounds
                )
                has_room = len(self._leaves) * program.size < self._kept_numbers
                leaf = self._leaf(bounds, fixed, program.steps.snapshot() if has_room else parent.state)
                heapq.heappush(self._leaves, leaf)
                children.append((leaf.bound, program.steps.setups()))
        program.search.raise_bound(self._leaves[0].bound)
        return min(children, key=lambda child: child[0])[1]

    def _leaf(self, cluster_bounds: Floats, fixed: Fixed, state: Snapshot) -> _Leaf:
        setups = self._program.steps.setups()
        doubt = setups * (1 - setups)
        for item, position, _ in fixed:
            doubt[item, position - 1] = 0
        stakes = self._stakes[: len(setups)] * doubt * (doubt > _LEAST_DOUBT)
        item, period = divmod(int(stakes.argmax()), stakes.shape[1])
        chosen = (item, period + 1) if stakes[item, period] > 0 else None
        return _Leaf(float(cluster_bounds.sum()), cluster_bounds, fixed, state, chosen)
