"""Runs the search over setups, on one subplant of the plant after another."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from lotwise._core.setups.setup_search import SetupSearch
from lotwise._types import Flags, Ints
from lotwise.planning.capacity.budget import Budget, Stint, seconds_left
from lotwise.planning.capacity.prices import Prices
from lotwise.planning.capacity.shifting import shift
from lotwise.planning.capacity.subplant import Subplant, cut_subplant, linear_items
from lotwise.planning.model.network import Links, links_by_owner
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.search import Search

SUBPLANT_ROWS = 2400  # periods x (items + resources); the tableau's memory goes with the square of this
_HOTTEST, _COOLEST = 0.06, 0.025  # in mean setup costs; the last tenth of the effort cools on to zero
_WORK_TO_COOL = 5e5  # for each item-period; with less the walk runs cooler, and with more hotter
_RELIEF = 0.02
_STAGES = 5  # each starts with a repair and ends with an offer
_REPAIRS = 3  # the setups that one adds take time, which may call for another


def anneal_setups(search: Search, prices: Prices, effort: Budget, rng: np.random.Generator) -> None:
    """Shares the effort among subplants that cover the linear items."""
    stint = Stint(search, effort)
    subplants = list(_subplants(search, linear_items(search.network) & search.best.flow.any(axis=1), rng))
    items = left = sum(map(len, subplants))
    for chosen in subplants:
        spent = stint.progress(0)
        if spent >= 1:
            return
        own = Budget(effort.work * len(chosen) / items, effort.seconds * (1 - spent) * len(chosen) / left)
        left -= len(chosen)
        free = chosen[search.best.flow[chosen].any(axis=1)]
        if not search.plant.lot_multiple[free].any():
            _anneal(search, free, prices, own, rng)
        elif (rounded := _anneal(search, free, prices, own * 0.7, rng)) is not None:
            shift(search, rounded, prices, own * 0.3, rng, gently=True)


def _anneal(
    search: Search, free: Ints, prices: Prices, effort: Budget, rng: np.random.Generator
) -> Schedule | None:
    """Offers the search the best plans on the way, and returns the last, with its lots rounded."""
    if not len(free):
        return None
    stint, around, schedule = Stint(search, effort), search.best, None
    subplant = cut_subplant(search.network, around, free, prices.by_period)
    walk = SetupSearch(subplant, _surcharge(subplant), int(rng.integers(2**63)))
    ample = effort.expected_work / subplant.setups.size / _WORK_TO_COOL
    heat = min(ample, ample**0.5, 2.2)
    for number, stage in enumerate(stint.stages(_STAGES)):
        patience = 0
        try:
            if not _restart(search, walk):
                break
            if number == 0:
                stint.reserve(0.7)
            while (progress := stint.progress(walk.work)) < stage:
                cooled = heat * (_COOLEST / _HOTTEST) ** progress * min(10 * (1 - progress), 1)
                walk.anneal(stint.step, _HOTTEST * cooled, _RELIEF * max(1 - progress / 0.9, 0))
            patience = _patience(search)
        finally:  # also on Ctrl-C
            if np.isfinite(walk.least_cost):
                schedule = search.conform(subplant.merge(around.flow, walk.best_flow(patience)))
                search.consider(schedule)
    return schedule


def _restart(search: Search, walk: SetupSearch) -> bool:
    """Repairs the pattern in hand and solves for it. Minimum lots can make the added setups impossible."""
    before = walk.setups.copy()
    for _ in range(_REPAIRS):
        if not walk.repair(_patience(search)):
            break
    if walk.resume(_patience(search)):
        return True
    walk.setups[:] = before
    return walk.resume(_patience(search))


def _patience(search: Search) -> int:
    """The work that one solve may take, since nothing can interrupt it."""
    return int(Budget(2.5e8, seconds_left(search)).expected_work)


def _surcharge(subplant: Subplant) -> float:
    """An overload can save setups all the way down a bill of materials, so it must cost more there."""
    return min(0.7 + 5 * len(subplant.network.plant.bom.parent) / len(subplant.free), 10)


def _subplants(search: Search, waiting: Flags, rng: np.random.Generator) -> Iterator[Ints]:
    """Splits the waiting items into sets that grow along the bill of materials and shared resources.

    A subplant has rows for its items, their components and their resources. One too large alone is left out.
    """
    plant, network = search.plant, search.network
    users = links_by_owner(
        len(plant.resources), plant.routing.resource, plant.routing.item, plant.routing.unit_time
    )
    room, total = SUBPLANT_ROWS // len(plant.periods), int(waiting.sum())
    even_share = np.ceil(total / np.ceil(max(total, 1) / max(room - min(len(plant.resources), room // 2), 1)))
    seeds = deque(rng.permutation(np.flatnonzero(waiting)).tolist())

    def linked(links: Links, owner: int) -> list[int]:
        return list(links.other[links.first[owner] : links.first[owner + 1]])

    def one_of(links: Links, owner: int) -> list[int]:
        first, stop = links.first[owner : owner + 2]
        return [links.other[rng.integers(first, stop)]] if stop > first else []

    while seeds:
        free: list[int] = []
        rows: set[int] = set()
        nearby: deque[int] = deque()
        while len(free) < even_share and (nearby or seeds):
            item = (nearby or seeds).popleft()
            if not waiting[item]:
                continue
            components, resources = linked(network.components, item), linked(network.routes, item)
            own = {item, *components, *(~resource for resource in resources)}
            if len(own) > room:
                waiting[item] = False
            elif len(rows | own) > room:
                seeds.append(item)
                break
            else:
                waiting[item] = False
                free.append(item)
                rows |= own
                nearby.extendleft(one_of(network.parents, item) + components)
                nearby.extend(rival for resource in resources * 2 for rival in one_of(users, resource))
        if free:
            yield np.array(free)
