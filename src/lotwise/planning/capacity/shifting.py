"""Runs the search that shifts any item's production between periods, on regions of a large plant at once."""

from functools import partial
from threading import Event

import numpy as np

from lotwise._core.search.shifts import ShiftSearch
from lotwise._types import Floats, Ints
from lotwise.planning.capacity.budget import Budget, Stint
from lotwise.planning.capacity.prices import Prices
from lotwise.planning.capacity.regions import find_regions
from lotwise.planning.capacity.residue import tidied
from lotwise.planning.capacity.ruggedness import ruggedness
from lotwise.planning.capacity.workers import Workers
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.search import Search

_HOTTEST, _COOLING = 0.05, 0.05  # the first temperature, and the last as a share of it
_SWEEPS_TO_COOL = 500  # heat pays only where there is work enough to cool down again
_RUGGED = 3  # how much hotter still under a wide gap
_RELIEF = 0.02
_URGENCY = 0.12  # in the last quarter, so that an overload does not just wander from period to period
_FIRMNESS = 20  # how much more a gentle walk charges for an overload from the start
_REVIEWS, _MOST_SWEEPS_BETWEEN_REVIEWS = 300, 7
_STAGES = 5  # each ends with an offer
_APART = 0.9  # the share of the effort for regions; one walk then finishes the whole
_SWEEPS_APART = 2  # the work between merges, in sweeps of the whole plant


def shift(
    search: Search,
    start: Schedule,
    prices: Prices,
    effort: Budget,
    rng: np.random.Generator,
    workers: Workers,
    *,
    gently: bool = False,
) -> None:
    """Offers the search the best plan on a walk from `start`. A gentle one stays close to it."""
    stint = Stint(search, effort)
    if stint.progress(0) >= 1 or search.plant.rule.all():
        return
    sweep, work = sweep_work(search), effort.expected_work
    regions = find_regions(search.network, workers.size(work))
    review_every = int(min(work / _REVIEWS, _MOST_SWEEPS_BETWEEN_REVIEWS * sweep))
    worth = prices.usual * (_FIRMNESS if gently else 1)
    walks = [
        ShiftSearch(
            search.network, start.flow, prices.by_period, worth, review_every, int(rng.integers(2**63))
        )
        for _ in regions
    ]
    stint.reserve(2 / len(walks))
    hottest = _HOTTEST * min(len(walks) * work / sweep / _SWEEPS_TO_COOL, 1)
    hottest *= _COOLING if gently else 1 + _RUGGED * ruggedness(search)

    def advance(walk: ShiftSearch, until: float, stop: Event) -> None:
        while (progress := stint.progress(walk.work)) < until and not stop.is_set():
            walk.temperature = hottest * _COOLING**progress
            walk.trust = 0 if gently else max(1 - progress / 0.8, 0)
            walk.relief = _RELIEF * max(1 - progress / 0.9, 0)
            walk.urgency = _URGENCY * (progress > 0.75)
            walk.run(stint.step)

    if len(walks) > 1:
        legs = max(int(_APART * work / sweep / _SWEEPS_APART), 1)
        for leg in range(legs):
            if (until := _APART * (leg + 1) / legs) > stint.progress(walks[0].work):
                _deal_out(search, start, walks, regions)
                workers.run([partial(advance, walk, until) for walk in walks])
                start = _merged(search, start, [walk.flow for walk in walks])
                search.consider(start)
        if search.expired:
            return
        walks[0].restart(start.flow, search.plant.capacity, np.concatenate(regions))
    for stage in stint.stages(_STAGES):
        try:
            advance(walks[0], stage, Event())
        finally:  # also on Ctrl-C
            search.offer(tidied(walks[0].best))


def _deal_out(search: Search, plan: Schedule, walks: list[ShiftSearch], regions: list[Ints]) -> None:
    """Each region gets its share of every resource's idle time or excess, so that all fit if each does."""
    plant, routing = search.plant, search.plant.routing
    users = [
        np.bincount(routing.resource, np.isin(routing.item, items), len(plant.resources)) for items in regions
    ]
    for walk, items, own in zip(walks, regions, users, strict=True):
        share = ((own + 1e-9) / (sum(users) + 1e-9 * len(users)))[:, None]
        walk.restart(plan.flow, plan.load + share * (plant.capacity - plan.load), items)


def _merged(search: Search, before: Schedule, flows: list[Floats]) -> Schedule:
    """With all the walks' changes. Where several have moved one item, their moves add up."""
    flow = flows[0]
    for other in flows[1:]:
        flow = np.where(flow == before.flow, other, np.maximum(flow + (other - before.flow), 0))
    return search.conform(tidied(flow)) or search.conform(tidied(flows[0])) or before


def sweep_work(search: Search) -> float:
    """About what it takes to visit every item once."""
    plant = search.plant
    return 100.0 * (len(plant.items) + len(plant.bom.parent)) * len(plant.periods)
