"""Runs the search over setups: a team of walks on one subplant, or one walk each on several."""

from dataclasses import dataclass, replace

import numpy as np

from lotwise._types import Ints
from lotwise.planning.capacity.budget import Budget, Stint
from lotwise.planning.capacity.neighbourhoods import neighbourhoods
from lotwise.planning.capacity.prices import Prices
from lotwise.planning.capacity.shifting import shift
from lotwise.planning.capacity.subplant import cut_subplant, linear_items
from lotwise.planning.capacity.team import Team
from lotwise.planning.capacity.workers import Workers
from lotwise.planning.model.pricing import price_plan
from lotwise.planning.model.schedule import Schedule, excess_load
from lotwise.planning.search import Search

_STAGES = 10  # at most; each ends with an offer
_BETWEEN_OFFERS = 1000  # the least work, for each item-period of the whole plant
_LEG, _MOST_LEGS = 2e7, 30  # work between meetings of a team, and their number in a stage
_ROUNDINGS = 12  # at the end, each with more time kept free where the one before overran
_ON_ROUNDING = 0.15  # of the effort, for shifts, if whole lots differ from the linear program's


def anneal_setups(
    search: Search, prices: Prices, effort: Budget, rng: np.random.Generator, workers: Workers
) -> None:
    """Shares the effort among subplants that cover the linear items."""
    stint = Stint(search, effort)
    waiting = list(neighbourhoods(search, linear_items(search.network) & search.best.flow.any(axis=1), rng))
    items = left = sum(map(len, waiting))
    while waiting and (spent := stint.progress(0)) < 1:
        at_once = workers.size(effort.expected_work / len(waiting))
        chosen, waiting = waiting[:at_once], waiting[at_once:]
        count = sum(map(len, chosen))
        own = Budget(effort.work * count / items, effort.seconds * (1 - spent) * count / left)
        left -= count
        frees = [free for each in chosen if len(free := each[search.best.flow[each].any(axis=1)])]
        around, clock = _with_shared_slack(search, frees), Stint(search, own)
        subplants = (cut_subplant(search.network, around, free, prices.by_period) for free in frees)
        annealing = _Annealing(search, [Team(search, each, clock, rng) for each in subplants], clock, workers)
        annealing.run()
        if annealing.rounded is not None:
            shift(search, annealing.rounded, prices, own * _ON_ROUNDING, rng, workers, gently=True)


@dataclass
class _Annealing:
    search: Search
    teams: list[Team]
    stint: Stint
    workers: Workers
    rounded: Schedule | None = None  # the last plan, that rounding has changed

    def run(self) -> None:
        """Offers the search the best plans on the way."""
        work = self.stint.effort.expected_work
        stages = int(np.clip(work / (_BETWEEN_OFFERS * self.search.plant.demand.size), 1, _STAGES))
        legs = int(np.clip(work / stages / _LEG, 1, _MOST_LEGS)) if len(self.teams) == 1 else 1
        is_short = False
        for stage, ends in enumerate(np.arange(1, stages * legs + 1).reshape(stages, legs) / (stages * legs)):
            is_over = False
            try:
                if stage % 2 == 0 or is_short:
                    self.workers.run([team.mend for team in self.teams])
                self.teams = [team for team in self.teams if team.is_solved]
                if stage == 0:
                    self.stint.reserve(0.7)
                is_over = not self.teams or any(self._run_until(float(end)) for end in ends)
            finally:  # also on Ctrl-C
                is_short = self._offer(afresh=is_over)
            if is_over:
                break
        for _ in range(_ROUNDINGS):
            if not is_short or self.search.expired:
                return
            self.workers.run([team.mend for team in self.teams])
            is_short = self._offer(afresh=False)

    def _run_until(self, until: float) -> bool:
        """Whether the effort is then spent."""
        size = self.workers.size(self.stint.effort.expected_work) if len(self.teams) == 1 else 1
        self.workers.run([leg for team in self.teams for leg in team.legs(size, until)])
        return until == 1 or self.stint.progress(0) >= 1

    def _offer(self, afresh: bool) -> bool:
        """True if rounding to whole lots has caused an excess. The teams then keep time free for that."""
        search, schedule, is_short = self.search, None, False
        for team in self.teams:
            flow = team.best_flow((schedule or search.best).flow, afresh)
            if flow is None or (schedule := search.conform(flow)) is None:
                continue
            search.consider(schedule)
            lots = search.plant.lot_multiple > 0
            if not np.allclose(schedule.flow[lots], flow[lots]):
                self.stint.effort *= 1 if self.rounded else 1 - _ON_ROUNDING
                self.rounded = schedule
                added = schedule.load - price_plan(search.network, flow, schedule.gross, 1).load
                if (hours := np.minimum(excess_load(search.plant, schedule.load), added).clip(0)).any():
                    team.keep_free(1.5 * hours)  # the next rounding may overrun by a little more
                    is_short = True
        return is_short


def _with_shared_slack(search: Search, frees: list[Ints]) -> Schedule:
    """The best plan, loaded so that subplants on one resource each see only their share of its idle time."""
    plant, best, routing = search.plant, search.best, search.plant.routing
    users = np.zeros((len(plant.resources), 1))
    for free in frees:
        users[routing.resource[np.isin(routing.item, free)]] += 1
    idle = np.where(np.isfinite(plant.capacity), np.maximum(plant.capacity - best.load, 0), 0)
    return replace(best, load=best.load + idle * (1 - 1 / np.maximum(users, 1)))
