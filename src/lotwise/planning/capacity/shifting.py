"""Runs the search that shifts any item's production between periods."""

import numpy as np

from lotwise._core.search.shifts import ShiftSearch
from lotwise.planning.capacity.budget import Budget, Stint
from lotwise.planning.capacity.prices import Prices
from lotwise.planning.capacity.residue import tidied
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.search import Search

_HOTTEST, _COOLING = 0.05, 0.05  # the first temperature, and the last as a share of it
_SWEEPS_TO_COOL = 500  # heat pays only where there is work enough to cool down again
_RELIEF = 0.02
_FIRMNESS = 20  # how much more a gentle walk charges for an overload from the start
_REVIEWS, _MOST_SWEEPS_BETWEEN_REVIEWS = 300, 7
_STAGES = 5  # each ends with an offer


def shift(
    search: Search,
    start: Schedule,
    prices: Prices,
    effort: Budget,
    rng: np.random.Generator,
    *,
    gently: bool = False,
) -> None:
    """Offers the search the best plan on a walk from `start`. A gentle one stays close to it."""
    stint = Stint(search, effort)
    if stint.progress(0) >= 1 or search.plant.rule.all():
        return
    sweep, work = sweep_work(search), effort.expected_work
    review_every = int(min(work / _REVIEWS, _MOST_SWEEPS_BETWEEN_REVIEWS * sweep))
    seed, worth = int(rng.integers(2**63)), prices.usual * (_FIRMNESS if gently else 1)
    walk = ShiftSearch(search.network, start.flow, prices.by_period, worth, review_every, seed)
    stint.reserve(2)
    hottest = _HOTTEST * min(work / sweep / _SWEEPS_TO_COOL, 1) * (_COOLING if gently else 1)
    for stage in stint.stages(_STAGES):
        try:
            while (progress := stint.progress(walk.work)) < stage:
                walk.temperature = hottest * _COOLING**progress
                walk.trust = 0 if gently else max(1 - progress / 0.8, 0)
                walk.relief = _RELIEF * max(1 - progress / 0.9, 0)
                walk.run(stint.step)
        finally:  # also on Ctrl-C
            search.offer(tidied(walk.best))


def sweep_work(search: Search) -> float:
    """About what it takes to visit every item once."""
    plant = search.plant
    return 100.0 * (len(plant.items) + len(plant.bom.parent)) * len(plant.periods)
