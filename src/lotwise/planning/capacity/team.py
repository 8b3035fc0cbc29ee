"""Walks that anneal one subplant's setups side by side.

When they meet, the best placed tries the moves that have gained for the others, and all go on from there.
Few moves succeed, so that is nearly as good as one walk with all the work.
"""

from collections.abc import Callable
from functools import partial
from threading import Event

import numpy as np

from lotwise._core.setups.setup_search import SetupSearch
from lotwise._types import Floats
from lotwise.planning.capacity.budget import Budget, Stint, seconds_left
from lotwise.planning.capacity.ruggedness import ruggedness
from lotwise.planning.capacity.subplant import Subplant
from lotwise.planning.search import Search

_HOTTEST, _COOLEST = 0.06, 0.025  # in mean setup costs; the last tenth of the effort cools on to zero
_WORK_TO_COOL = 5e5  # for each item-period; with less the walk runs cooler, and with more hotter
_MOST_HEAT = 2.2
_RUGGED, _MOST_RUGGED = 0.3, 0.9  # the hottest under a wide gap, at that work and with any
_RETURNS = 0.6, 0.75, 0.85, 0.95  # shares of the effort at which a walk goes back to the best setups
_SETTLING = 0.1  # the share of the effort in which a walk may still be in the valley of its start
_RELIEF = 0.02
_REVIEWS = 400  # of the penalties, at least
_REPAIRS = 3  # the setups that one adds take time, which may call for another


class Team:
    def __init__(self, search: Search, subplant: Subplant, stint: Stint, rng: np.random.Generator) -> None:
        self._search, self._subplant, self._stint, self._rng = search, subplant, stint, rng
        self._walks = [self._new_walk()]  # the leader first
        self._done = 0.0  # the share of the effort
        self._at_start = np.inf  # the least cost in the valley that the walks start from

    @property
    def is_solved(self) -> bool:
        return any(np.isfinite(walk.standing) for walk in self._walks)

    def mend(self, _stop: Event) -> None:
        """Solves afresh where that is needed, with the setups that lessen an excess.

        Minimum lots can make the added setups impossible.
        """
        if self.is_solved and min(walk.least_overload for walk in self._walks) <= 1e-9:
            return
        walk = self._meet()
        before = walk.setups.copy()
        for _ in range(_REPAIRS):
            if not walk.repair(self._patience()):
                break
        if not walk.resume(self._patience()):
            walk.setups[:] = before
            walk.resume(self._patience())
        for other in self._walks[1:]:
            other.follow(walk)

    def legs(self, size: int, until: float) -> list[Callable[[Event], None]]:
        """What each of that many walks is to do until that share of the effort is spent."""
        if self._done <= _SETTLING:
            self._at_start = self._best().least_cost
        elif any(self._done < point <= until for point in _RETURNS):
            self._return_to_best()
        leader = self._meet()
        self._walks += [self._new_walk() for _ in range(len(self._walks), size)]
        for walk in self._walks[1:]:
            walk.follow(leader)
        hottest, coolest = self._temperatures()
        done, self._done = self._done, until
        return [partial(self._advance, walk, done, until, hottest, coolest) for walk in self._walks]

    def best_flow(self, around: Floats, afresh: bool) -> Floats | None:
        """The whole plant's. Once the quantities have been found afresh, the team cannot go on."""
        best = self._best()
        if np.isinf(best.least_cost):
            return None
        return self._subplant.merge(around, best.best_flow(self._patience() * afresh))

    def keep_free(self, hours: Floats) -> None:
        """Restarts from the best setups, with those (resources, periods) hours less. `mend` must follow."""
        self._subplant.network.plant.capacity[:] -= hours[self._subplant.resources] / self._subplant.hour
        best, self._walks = self._best(), [self._new_walk()]
        self._walks[0].setups[:] = best.best

    def _new_walk(self) -> SetupSearch:
        walk = SetupSearch(self._subplant, _surcharge(self._subplant), int(self._rng.integers(2**63)))
        walk.review_every = int(self._stint.effort.expected_work / _REVIEWS)
        return walk

    def _best(self) -> SetupSearch:
        return min(self._walks, key=lambda walk: (round(walk.least_overload, 8), walk.least_cost))

    def _meet(self) -> SetupSearch:
        self._walks.sort(key=lambda walk: walk.standing)
        for other in self._walks[1:]:
            self._walks[0].learn(other)
        return self._walks[0]

    def _return_to_best(self) -> None:
        """A hot walk may have left a better valley than it will find again. That of the start is known."""
        best = self._best()
        to_beat = min(self._at_start, *(walk.standing for walk in self._walks))
        if best.least_overload <= 1e-9 and best.least_cost < to_beat:
            self._walks[-1].setups[:] = best.best
            self._walks[-1].resume(self._patience())

    def _temperatures(self) -> tuple[float, float]:
        ample = self._stint.effort.expected_work / self._subplant.setups.size / _WORK_TO_COOL
        heat = min(ample, ample**0.5, _MOST_HEAT)
        rugged = ruggedness(self._search) * min(_RUGGED * min(ample, ample**0.4), _MOST_RUGGED)
        return max(_HOTTEST * heat, rugged), max(_COOLEST * heat, rugged / 7)

    def _advance(
        self, walk: SetupSearch, done: float, until: float, hottest: float, coolest: float, stop: Event
    ) -> None:
        stint, before = self._stint, walk.work
        spent = done * stint.effort.work if np.isfinite(stint.effort.work) else 0
        while (progress := stint.progress(spent + walk.work - before)) < until and not stop.is_set():
            if np.isinf(walk.standing) and not walk.resume(self._patience()):
                return
            temperature = hottest * (coolest / (hottest or 1)) ** progress * min(10 * (1 - progress), 1)
            walk.anneal(stint.step, temperature, _RELIEF * max(1 - progress / 0.9, 0))

    def _patience(self) -> int:
        """The work that one solve may take, since nothing can interrupt it."""
        return int(Budget(2.5e8, seconds_left(self._search)).expected_work)


def _surcharge(subplant: Subplant) -> float:
    """An excess can save setups all the way down a bill of materials, so it must cost more there.

    Where demand can wait instead, a walk has no need of one.
    """
    plant = subplant.network.plant
    if (np.isfinite(plant.backlog_cost).any(axis=1) | (subplant.network.level > 0)).all():
        return np.inf
    return min(0.4 + len(plant.bom.parent) / len(subplant.free), 10)
