"""The last step of the search across levels: quantities are refitted where stock can be left over.

Prices cannot see that a lot is best split so that a stock is used up, or a component's lot comes out even.
Short walks round such places do (excursions.pyx), and they never make the plan dearer.
"""

import math

import numpy as np

from lotwise._core.search.excursions import Excursions
from lotwise._types import Flags
from lotwise.planning.capacity.residue import tidied
from lotwise.planning.mip.scope import settled_items
from lotwise.planning.model.kernel_times import slowness
from lotwise.planning.search import Search

# Work is counted as in annealing: a unit is about one period of one kernel call.
_LEAST_WORK, _WORK_PER_PLACE, _MOST_WORK = 4e5, 1e4, 2e7
_STEP = 4e5  # between looks at the clock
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


def use_up_leftovers(search: Search, active: Flags, *, to_the_limit: bool = False) -> None:
    """In a plant without capacity; by counted work, or else `to_the_limit` of time.

    Parts that are not `active` are passed over, unless nothing else could use the time.
    """
    if search.proved or search.expired:
        return
    uneven = uneven_places(search)
    in_doubt = uneven & active[search.parts.of_item, None]
    places = np.flatnonzero(uneven if to_the_limit and not in_doubt.any() else in_doubt)
    if not places.size:
        return
    best, periods = search.best, len(search.plant.periods)
    heat = np.maximum(best.item_costs - (search.plant.unit_cost * best.flow).sum(axis=1), 0) / periods
    odds = np.sqrt(heat + 0.1 * np.median(heat) + 1e-12 * best.cost)[places // periods].cumsum()
    usual = search.effort * min(_LEAST_WORK + _WORK_PER_PLACE * places.size, _MOST_WORK)
    work = math.inf if to_the_limit else usual

    flow, rng = best.flow.copy(), np.random.default_rng(search.seed)
    slow, seed = slowness(search.network.features, periods), int(rng.integers(2**63))
    walks = Excursions(search.network, search.start.safe_ceiling, flow, best.gross.copy(), slow, heat, seed)
    try:
        while walks.work < work and not search.expired:
            drawn = np.searchsorted(odds, odds[-1] * rng.random(_WALKS))
            walks.run(places[drawn], min(walks.work + _STEP, work))
    finally:  # also on Ctrl-C
        if walks.gain:
            search.offer(tidied(flow))
