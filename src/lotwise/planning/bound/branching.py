"""Branch and bound on the sourcing program, for plants small enough to solve it many times.

The program can blend plans that each suit some of the lines. Every plan either has a setup or lacks it, so
the lower of those two bounds holds for all, and each is higher for having less to blend.
"""

import heapq
from dataclasses import dataclass, field

import numpy as np

from lotwise._types import Floats
from lotwise.planning.bound.sourcing import Fixed, Sourcing
from lotwise.planning.bound.sourcing_steps import Snapshot

NODE_STEPS = 200
_KEPT_NUMBERS = 5e7  # in the leaves' own states; any further leaf starts from its parent's
_LEAST_DOUBT = 0.02  # of a setup that is worth branching on


@dataclass(frozen=True, order=True)
class _Leaf:
    bound: float
    part_bounds: Floats = field(compare=False)
    fixed: Fixed = field(compare=False)
    state: Snapshot = field(compare=False)
    doubt: tuple[int, int] | None = field(compare=False)  # the item and position to branch on


class Branching:
    """The leaves share out all plans, so the lowest has the bound."""

    def __init__(self, sourcing: Sourcing) -> None:
        self._sourcing, setup_cost = sourcing, sourcing.model.setup_cost[:, 1:]
        self._stakes = np.where(np.isfinite(setup_cost), setup_cost, 0)
        self._leaves = [self._leaf(sourcing.relaxation.part_bounds.copy(), (), sourcing.steps.snapshot())]

    @property
    def open(self) -> bool:
        return self._leaves[0].doubt is not None and not self._sourcing.search.proved

    def branch(self, until: float) -> Floats:
        """Splits the lowest leaf, and returns the items' setups in the lower of the two."""
        sourcing, parent = self._sourcing, heapq.heappop(self._leaves)
        assert parent.doubt is not None
        children = []
        with sourcing.steps.aside():
            for is_taken in (False, True):
                fixed = (*parent.fixed, (*parent.doubt, is_taken))
                sourcing.steps.restore(parent.state)
                bounds = np.maximum(sourcing.bounds_with(fixed, NODE_STEPS, until), parent.part_bounds)
                has_room = len(self._leaves) * sourcing.size < _KEPT_NUMBERS
                leaf = self._leaf(bounds, fixed, sourcing.steps.snapshot() if has_room else parent.state)
                heapq.heappush(self._leaves, leaf)
                children.append((leaf.bound, sourcing.steps.setups()))
        sourcing.search.raise_bound(self._leaves[0].bound)
        return min(children, key=lambda child: child[0])[1]

    def _leaf(self, part_bounds: Floats, fixed: Fixed, state: Snapshot) -> _Leaf:
        setups = self._sourcing.steps.setups()
        doubt = setups * (1 - setups)
        for item, position, _ in fixed:
            doubt[item, position - 1] = 0
        stakes = self._stakes[: len(setups)] * doubt * (doubt > _LEAST_DOUBT)
        item, period = divmod(int(stakes.argmax()), stakes.shape[1])
        chosen = (item, period + 1) if stakes[item, period] > 0 else None
        return _Leaf(float(part_bounds.sum()), part_bounds, fixed, state, chosen)
