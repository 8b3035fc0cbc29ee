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
        """On the most promising start alone. It pays most on a plant too large to anneal for long."""
        board = self.board
        a_round = board.descent.pass_work + _A_CELL * self.search.plant.demand.size
        rounds = int(np.clip(budget.expected() / a_round, 2 * (not self.steps), _MOST)) // 2 * 2
        first, *others = board.take_starts(POOL)
        for start in (self.retimed(first, rounds, a_round), *others):
            board.add_start(start)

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
