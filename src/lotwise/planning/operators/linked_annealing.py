"""Anneals a few plans side by side, without capacity, by moves of linked setups. See anneal.pyx."""

from functools import partial

import numpy as np

from lotwise._core.common.thread_pool import side_by_side
from lotwise._core.search.anneal import Annealer
from lotwise._features import STRUCTURE, Feature, within
from lotwise.planning.bounds.relaxation import Relaxation
from lotwise.planning.model.kernel_times import slowness
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.search.budget import CELL, EPOCH, Budget, temperature
from lotwise.planning.search.operator import POOL, AcrossLevels

_AMPLE = 600 * CELL  # for each item-period of a start; more gains less than another start does
_FEWEST_EPOCHS = 12
_SLIGHT = 3e-4  # a plan that is not the best goes into another round while it gains more than this share
# With these alone, a plan can be cut at any order that stock enters at its minimum.
_DIVISIBLE = STRUCTURE | Feature.SETUP_COST | Feature.SETUP_TIME | Feature.INITIAL_STOCK | Feature.MIN_STOCK


class LinkedAnnealing(AcrossLevels):
    name = "linked_annealing"

    @property
    def share(self) -> float:
        """With too little work to cool down again it gains less than retiming and more starts do."""
        return super().share * min(self._room / 4, 1)

    @property
    def _room(self) -> float:
        return self.board.round_work / (_AMPLE * self.search.plant.demand.size)

    def is_ready(self) -> bool:
        return self._room > (0.05 if self.board.is_timed else 0.2)

    def step(self, budget: Budget) -> None:
        search, board = self.search, self.board
        ample = (
            _AMPLE * search.clusters.sizes[board.shared(Relaxation).active].sum() * len(search.plant.periods)
        )
        if not ample:
            return
        room = budget.expected(2) / ample
        starts = board.take_starts(POOL if room > 16 else 2 if room > 0.1 else 1)
        if room < 2:  # a second best start would not catch up
            starts = starts[:1] * len(starts)
        ends = self._anneal(starts, budget.at_most(ample * len(starts), 2), ample)
        for start, end in zip(starts[1:], ends[1:], strict=False):
            if end.cost < start.cost * (1 - _SLIGHT):
                board.add_start(end)

    def _anneal(self, starts: list[Schedule], budget: Budget, ample: float) -> list[Schedule]:
        """Returns the valid plans that they end on."""
        search, clusters, rng = self.search, self.search.clusters, self.board.rng
        which, periods = np.flatnonzero(self.board.shared(Relaxation).active), len(search.plant.periods)
        work = budget.expected(len(starts)) / len(starts)
        epoch = min(work / _FEWEST_EPOCHS, EPOCH)
        shares = clusters.sizes[which] / clusters.sizes[which].sum() * epoch / CELL
        hottest = rng.uniform(0.1, 0.5) * 0.6 * min(work / ample, 1)  # heat pays only with work to cool again

        setup, best = search.network.setup_cost, search.best
        heat = (np.where(np.isfinite(setup), setup, 0) + search.plant.startup_cost).mean(axis=1)
        waiting = np.einsum("it,it->i", *np.broadcast_arrays(search.plant.holding_cost, best.stock))
        heat = np.maximum(heat, 0.5 * waiting / periods * (search.network.level > 0))
        heat += 1e-3 * best.item_costs / periods
        weight = np.sqrt(heat / np.maximum(clusters.total(heat), 1e-300)[clusters.of_item])
        odds = np.concatenate([[0], np.cumsum(weight[clusters.members])])
        slow, divisible = (
            slowness(search.network.features, periods),
            within(search.network.features, _DIVISIBLE),
        )
        flows, threads = [start.flow.copy() for start in starts], max(search.threads // len(starts), 1)
        annealers = [
            Annealer(
                search.network, search.start.safe_ceiling, clusters, flow, start.gross.copy(), slow,
                divisible, odds, heat, rng.integers(2**63, size=len(clusters.sizes)), threads,
            )
            for flow, start in zip(flows, starts, strict=True)
        ]  # fmt: skip
        try:
            while (progress := budget.progress()) < 1:
                now = temperature(progress, hottest, hottest / 50)
                side_by_side([partial(each.run, which, shares, now) for each in annealers], search.threads)
                search.work += epoch * len(starts)
        finally:  # also on Ctrl-C
            ends = [plan for plan in map(search.conform, flows) if plan is not None]
            for plan in ends:
                search.consider(plan)
        return ends
