"""Moves many orders by a period at once: the set that a minimum cut finds best, later and earlier in turn.

Where lead times keep shared components from suiting all their parents, the plan is a web of orders that
supply one another just in time. Little can move alone, and a cluster that is grown by chance rarely pays.
"""

import numpy as np

from lotwise._core.plant.component_prices import prices_and_fees
from lotwise._core.search.retiming import retimed_orders
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.search.budget import Budget, temperature
from lotwise.planning.search.operator import POOL, AcrossLevels

_NOISE = 0.5  # of a period's holding cost, at the start
_A_CELL = 1e-7  # the work of a round, which cannot be cut short
_MOST = 40  # rounds


class Retiming(AcrossLevels):
    name = "retiming"

    def step(self, budget: Budget) -> None:
        board, cells = self.board, self.search.plant.demand.size
        a_round, work = board.descent.pass_work + _A_CELL * cells, budget.expected()
        starts = board.take_starts(int(np.clip(work / a_round / _MOST, 1, POOL)))
        rounds = int(np.clip(work / a_round / len(starts), 2 * (not self.steps), _MOST)) // 2 * 2
        for start in starts:
            board.add_start(self.retimed(start, rounds, a_round))

    def retimed(self, start: Schedule, rounds: int, a_round: float) -> Schedule:
        """The cheapest plan on a walk from `start` that takes every move, with less and less noise."""
        search, plan, best = self.search, start, start
        for number in range(rounds):
            if search.proved or (search.remaining is not None and search.remaining <= a_round / 2):
                break
            noise = temperature((number + 1) / rounds, _NOISE, _NOISE / 5)
            prices = prices_and_fees(search.network, plan.flow > 0, plan.gross)[0]
            orders = retimed_orders(
                search.network, plan.flow, prices, number % 2 == 0, noise, self.board.seed()
            )
            plan = self.board.descent.from_orders(orders, plan.gross)
            search.work += _A_CELL * plan.flow.size
            best = min(best, plan, key=lambda each: each.cost)
        return best if best is start else self.board.descent.polish(best)
