"""Runs the search over setups: several walks on one subplant, or one each on several."""

from dataclasses import dataclass, replace
from threading import Event

import numpy as np

from lotwise._core.setups.setup_search import SetupSearch
from lotwise._types import Ints
from lotwise.planning.capacity.budget import Budget, Stint, seconds_left
from lotwise.planning.capacity.crew import Crew
from lotwise.planning.capacity.neighbourhoods import neighbourhoods
from lotwise.planning.capacity.prices import Prices
from lotwise.planning.capacity.shifting import shift
from lotwise.planning.capacity.subplant import Subplant, cut_subplant, linear_items
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.search import Search

_HOTTEST, _COOLEST = 0.06, 0.025  # in mean setup costs; the last tenth of the effort cools on to zero
_WORK_TO_COOL = 5e5  # for each item-period; with less the walk runs cooler, and with more hotter
_MOST_HEAT = 2.2
_RELIEF = 0.02
_REVIEWS = 400  # of the penalties, at least
_STAGES = 10  # each ends with an offer, and all walks on a subplant go on from the best placed
_REPAIRS = 3  # the setups that one adds take time, which may call for another


def anneal_setups(
    search: Search, prices: Prices, effort: Budget, rng: np.random.Generator, crew: Crew
) -> None:
    """Shares the effort among subplants that cover the linear items."""
    stint = Stint(search, effort)
    waiting = list(neighbourhoods(search, linear_items(search.network) & search.best.flow.any(axis=1), rng))
    items = left = sum(map(len, waiting))
    while waiting and (spent := stint.progress(0)) < 1:
        at_once = crew.size(effort.expected_work / len(waiting))
        chosen, waiting = waiting[:at_once], waiting[at_once:]
        count = sum(map(len, chosen))
        own = Budget(effort.work * count / items, effort.seconds * (1 - spent) * count / left)
        left -= count
        frees = [free for each in chosen if len(free := each[search.best.flow[each].any(axis=1)])]
        is_rounded = any(search.plant.lot_multiple[free].any() for free in frees)
        last = _Annealing(search, prices, own * (0.85 if is_rounded else 1), rng, crew).run(frees)
        if is_rounded and last is not None:
            shift(search, last, prices, own * 0.15, rng, gently=True)


@dataclass(frozen=True, eq=False)
class _Walk:
    subplant: Subplant
    search: SetupSearch
    work_before: int  # by which it joined late


class _Annealing:
    def __init__(
        self, search: Search, prices: Prices, effort: Budget, rng: np.random.Generator, crew: Crew
    ) -> None:
        self.search, self.prices, self.effort, self.rng, self.crew = search, prices, effort, rng, crew
        self.stint = Stint(search, effort)
        self.stage = 0.0

    def run(self, frees: list[Ints]) -> Schedule | None:
        """Offers the search the best plans on the way, and returns the last, with its lots rounded."""
        search, last = self.search, None
        around = _with_shared_slack(search, frees)
        teams = [
            [self._new_walk(cut_subplant(search.network, around, free, self.prices.by_period))]
            for free in frees
        ]
        for number in range(_STAGES):
            self.stage, is_last = (number + 1) / _STAGES, False
            try:
                if number % 2 == 0:
                    self.crew.run(self._mend, [team[0] for team in teams])
                teams = [team for team in teams if np.isfinite(team[0].search.standing)]
                if not teams:
                    break
                if number == 0:
                    self.stint.reserve(0.7)
                if len(teams) == 1:
                    self._staff(teams[0])
                self.crew.run(self._advance, [walk for team in teams for walk in team])
                is_last = self.stage == 1 or self.stint.progress(0) >= 1
            finally:  # also on Ctrl-C
                last = self._offer(teams, self._patience() if is_last else 0) or last
            if is_last:
                break
            for team in teams:
                team.sort(key=lambda walk: walk.search.standing)
        return last

    def _new_walk(self, subplant: Subplant, work_before: int = 0) -> _Walk:
        walk = SetupSearch(subplant, _surcharge(subplant), int(self.rng.integers(2**63)))
        walk.review_every = int(self.effort.expected_work / _REVIEWS)
        return _Walk(subplant, walk, work_before)

    def _staff(self, team: list[_Walk]) -> None:
        leader = team[0]
        for _ in range(len(team), self.crew.size(self.effort.expected_work)):
            team.append(self._new_walk(leader.subplant, leader.search.work + leader.work_before))
        for walk in team[1:]:
            walk.search.follow(leader.search)

    def _mend(self, walk: _Walk, _stop: Event) -> None:
        """Solves afresh where that is needed, with the setups that lessen an excess.

        Minimum lots can make the added setups impossible.
        """
        search, before = walk.search, walk.search.setups.copy()
        if np.isfinite(search.standing) and search.least_overload <= 1e-9:
            return
        for _ in range(_REPAIRS):
            if not search.repair(self._patience()):
                break
        if not search.resume(self._patience()):
            search.setups[:] = before
            search.resume(self._patience())

    def _advance(self, walk: _Walk, stop: Event) -> None:
        search, stint = walk.search, self.stint
        ample = self.effort.expected_work / walk.subplant.setups.size / _WORK_TO_COOL
        heat = min(ample, ample**0.5, _MOST_HEAT)
        while (progress := stint.progress(search.work + walk.work_before)) < self.stage and not stop.is_set():
            if np.isinf(search.standing) and not search.resume(self._patience()):
                return
            cooled = heat * (_COOLEST / _HOTTEST) ** progress * min(10 * (1 - progress), 1)
            search.anneal(stint.step, _HOTTEST * cooled, _RELIEF * max(1 - progress / 0.9, 0))

    def _offer(self, teams: list[list[_Walk]], patience: int) -> Schedule | None:
        """With any patience the quantities are found afresh, and the walks cannot go on."""
        search, schedule = self.search, None
        for team in teams:
            best = min(team, key=lambda walk: (round(walk.search.least_overload, 8), walk.search.least_cost))
            if np.isfinite(best.search.least_cost):
                around = (schedule or search.best).flow
                schedule = search.conform(best.subplant.merge(around, best.search.best_flow(patience)))
                search.consider(schedule)
        return schedule

    def _patience(self) -> int:
        """The work that one solve may take, since nothing can interrupt it."""
        return int(Budget(2.5e8, seconds_left(self.search)).expected_work)


def _with_shared_slack(search: Search, frees: list[Ints]) -> Schedule:
    """The best plan, loaded so that subplants on one resource each see only their share of its idle time."""
    plant, best, routing = search.plant, search.best, search.plant.routing
    users = np.zeros((len(plant.resources), 1))
    for free in frees:
        users[routing.resource[np.isin(routing.item, free)]] += 1
    idle = np.where(np.isfinite(plant.capacity), np.maximum(plant.capacity - best.load, 0), 0)
    return replace(best, load=best.load + idle * (1 - 1 / np.maximum(users, 1)))


def _surcharge(subplant: Subplant) -> float:
    """An excess can save setups all the way down a bill of materials, so it must cost more there.

    Where demand can wait instead, a walk has no need of one.
    """
    plant = subplant.network.plant
    if (np.isfinite(plant.backlog_cost).any(axis=1) | (subplant.network.level > 0)).all():
        return np.inf
    return min(0.7 + 5 * len(plant.bom.parent) / len(subplant.free), 10)
