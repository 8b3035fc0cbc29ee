"""Components that outlast their shelf life only because of how the sequential plan sizes their parents.

Shelf life gives way as far as the starting plan needs. So the search first looks for a start in which more
items keep theirs throughout: by giving their parents other rhythms, and on a small plant by a program.
"""

from dataclasses import replace

import numpy as np

from lotwise._core.plant import mrp
from lotwise._core.plant.graph import connected_parts
from lotwise._types import Flags, Floats
from lotwise.planning.mip.scope import is_modelled
from lotwise.planning.model.lot_terms import expiring_stock
from lotwise.planning.model.pricing import price_plan
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.search import Search

_SETUP_FACTORS = (0, 4, 64)  # lot-for-lot suits a safety stock, and longer lots a minimum lot
_SMALL = 400  # item-periods
_NODES = 1000
_SHARE = 0.3  # of a time limit


def freshen(search: Search) -> None:
    for factor in _SETUP_FACTORS:
        stale = _stale(search)
        if not stale.any() or search.expired:
            return
        trial = _resized(search, stale, factor)
        mended = stale & ~expiring_stock(trial).any(axis=1)
        if mended.any():
            _restart(search, trial if (mended == stale).all() else _resized(search, mended, factor))
    if _stale(search).any() and search.plant.demand.size <= _SMALL and is_modelled(search.network):
        from lotwise.planning.mip.model import PlantModel  # loads HiGHS

        model = PlantModel(search, overload=np.inf, tight=False, mip_max_nodes=_NODES)
        model.minimise("expiry")
        with search.share_of_time(_SHARE):
            flow = model.solve(search.remaining).flow
            flow = flow if flow is None else model.polish(search.remaining).flow
        if flow is not None and (schedule := search.conform(flow)) is not None:
            _restart(search, schedule)


def _stale(search: Search) -> Flags:
    return search.network.expiring.any(axis=1) & (search.network.level > 0)


def _resized(search: Search, items: Flags, factor: float) -> Schedule:
    """The level-by-level plan with the setups of all that those items go into scaled."""
    network, plant, bom = search.network, search.plant, search.plant.bom
    above = np.zeros_like(items)
    while (new := (items | above)[bom.component] & ~above[bom.parent]).any():
        above[bom.parent[new]] = True
    scaled = above[:, None] & (network.setup_cost < np.inf)
    setup_cost = np.multiply(network.setup_cost, factor, out=network.setup_cost.copy(), where=scaled)
    strict = replace(
        network, setup_cost=setup_cost, expiring=np.zeros((len(items), 1)), ceiling=search.start.safe_ceiling
    )
    flow, gross = np.empty_like(plant.demand), np.empty_like(plant.demand)
    mrp.size_levels(strict, flow, gross, search.threads)
    return price_plan(network, flow, gross, search.threads)


def _restart(search: Search, trial: Schedule) -> None:
    """Starts from the trial in each connected part where it keeps more shelf lives and breaks no limit."""
    network, plant, start = search.network, search.plant, search.start.schedule
    part = connected_parts(len(plant.items), plant.bom.parent, plant.bom.component)
    expiring = expiring_stock(trial)
    was_stale, is_stale = network.expiring.any(axis=1), expiring.any(axis=1)
    is_worse = is_stale & ~was_stale | _exceeds(trial.stock, network.max_stock)
    taken = (np.isin(part, part[was_stale & ~is_stale]) & ~np.isin(part, part[is_worse]))[:, None]
    if not taken.any():
        return
    search.network = replace(network, expiring=np.where(taken, expiring, network.expiring))
    schedule = search.conform(np.where(taken, trial.flow, start.flow))
    if schedule is None:
        search.network = network
        return
    schedule = replace(
        schedule, lot_for_lot_cost=start.lot_for_lot_cost, sequential_cost=start.sequential_cost
    )
    search.start = replace(search.start, schedule=schedule, network=search.network)
    before = search.best
    search.adopt(search.start.schedule)
    search.offer(before.flow)


def _exceeds(stock: Floats, limit: Floats) -> Flags:
    return np.any(stock > limit * (1 + 1e-9) + 1e-9, axis=1)
