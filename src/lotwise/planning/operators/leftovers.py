"""The last step of the search across levels: quantities are refitted where stock can be left over.

Prices cannot see that a lot is best split so that a stock is used up, or a component's lot comes out even.
Short walks round such places do (excursions.pyx), and they never make the plan dearer.
"""

import numpy as np

from lotwise._core.search.excursions import Excursions
from lotwise._types import Flags
from lotwise.planning.bounds.relaxation import Relaxation
from lotwise.planning.mip.scope import settled_items
from lotwise.planning.model.kernel_times import slowness
from lotwise.planning.model.residue import tidied
from lotwise.planning.search import Search
from lotwise.planning.search.budget import CELL, EPOCH, Budget
from lotwise.planning.search.operator import AcrossLevels

_LEAST_WORK, _WORK_PER_PLACE, _MOST_WORK = 4e5, 1e4, 2e7  # in item-periods
_WALKS = 512  # drawn for a step
_LARGEST = 1e6  # item-periods; the work would reach too few of a larger plant's


def uneven_places(search: Search) -> Flags:
    """The item-periods in which a component's stock or lots may not match what its parents want."""
    plant = search.plant
    if plant.demand.size > _LARGEST:
        return np.zeros(plant.demand.shape, bool)
    ordered = search.best.flow > 0
    has_lots = (
        (plant.min_lot > 0) | (plant.lot_multiple > 0) | np.isfinite(plant.price_breaks).any(axis=(1, 2))
    )
    is_opening = (ordered.cumsum(axis=1) == ordered) & (plant.initial_stock[:, None] > plant.min_stock[:, :1])
    is_limited = np.isfinite(plant.max_stock) | (plant.min_stock != plant.min_stock[:, :1])
    can_change = (search.network.level > 0) & ~settled_items(plant)
    return can_change[:, None] & (has_lots[:, None] | is_opening | is_limited | (plant.receipts > 0))


class Leftovers(AcrossLevels):
    name = "leftovers"

    def supports(self) -> bool:
        return super().supports() and bool(uneven_places(self.search).any())

    def step(self, budget: Budget) -> None:
        search, rng = self.search, self.board.rng
        places = np.flatnonzero(
            uneven_places(search) & self.board.shared(Relaxation).active[search.clusters.of_item, None]
        )
        if not places.size:
            return
        best, periods = search.best, len(search.plant.periods)
        heat = np.maximum(best.item_costs - (search.plant.unit_cost * best.flow).sum(axis=1), 0) / periods
        odds = np.sqrt(heat + 0.1 * np.median(heat) + 1e-12 * best.cost)[places // periods].cumsum()
        budget = budget.at_most(
            search.effort * CELL * min(_LEAST_WORK + _WORK_PER_PLACE * places.size, _MOST_WORK)
        )
        flow, slow = best.flow.copy(), slowness(search.network.features, periods)
        walks = Excursions(
            search.network, search.start.safe_ceiling, flow, best.gross.copy(), slow, heat, self.board.seed()
        )
        try:
            while budget.allows():
                before, drawn = walks.work, np.searchsorted(odds, odds[-1] * rng.random(_WALKS))
                walks.run(places[drawn], before + min(budget.expected(), EPOCH) / CELL / 3)
                search.work += CELL * (walks.work - before + _WALKS)
        finally:  # also on Ctrl-C
            if walks.gain:
                search.offer(tidied(flow))
