"""Moves many orders by a period at once: the set that a minimum cut finds best, later and earlier in turn.

Where lead times keep shared components from suiting all their parents, the plan is a web of orders that
supply one another just in time. Little can move alone, and a cluster that is grown by chance rarely pays.
"""

import numpy as np

from lotwise._core.plant.component_prices import prices_and_fees
from lotwise._core.search.retiming import retimed_orders
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.multilevel.drafts import Drafts

_NOISE = 0.5  # of a period's holding cost, at the start
_SECONDS_A_CELL = 3e-7  # of a round, which cannot be cut short


def retime(drafts: Drafts, start: Schedule, rounds: int, until: float, rng: np.random.Generator) -> Schedule:
    """The cheapest plan on a walk from `start` that takes every move, with less and less noise."""
    search, draft, best = drafts.search, start, start
    began, seeds = search.elapsed, rng.integers(2**63, size=rounds)
    for number, seed in enumerate(seeds):
        spent = search.elapsed - began
        a_round = spent / number if number else _SECONDS_A_CELL * start.flow.size
        if search.proved or began + spent + a_round >= until:
            break
        noise = _NOISE * max(1 - max(number / rounds, spent / (until - began)) / 0.9, 0)
        prices = prices_and_fees(search.network, draft.flow > 0, draft.gross)[0]
        orders = retimed_orders(search.network, draft.flow, prices, number % 2 == 0, noise, seed)
        draft = drafts.from_orders(orders, draft.gross)
        best = min(best, draft, key=lambda plan: plan.item_costs.sum())
    return best
