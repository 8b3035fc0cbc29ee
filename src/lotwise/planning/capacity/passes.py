"""From the prices of capacity to a plan, and then ever longer passes of search."""

import math

import numpy as np

from lotwise._core.plant import mrp
from lotwise.planning.bound.relaxation import Relaxation
from lotwise.planning.bound.sourcing import raise_by_sourcing
from lotwise.planning.capacity.budget import WORK_PER_SECOND, Budget, seconds_left
from lotwise.planning.capacity.family_periods import rounded_periods, without_families
from lotwise.planning.capacity.neighbourhoods import is_one_subplant
from lotwise.planning.capacity.prices import usable_prices, without_resources
from lotwise.planning.capacity.proof import must_overload
from lotwise.planning.capacity.ruggedness import ruggedness
from lotwise.planning.capacity.setups import anneal_setups
from lotwise.planning.capacity.shifting import shift, sweep_work
from lotwise.planning.capacity.subplant import linear_items
from lotwise.planning.capacity.tight_bound import tight_bound
from lotwise.planning.capacity.workers import Workers
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.mrp.priority import stepwise_plan
from lotwise.planning.multilevel.coordination import coordinate
from lotwise.planning.search import Search

USUAL_WORK = 1.2e9  # for a pass; less on a small plant, and more on a large one
_SETUPS_PAY_FROM = 1e5  # work for each item-period; with less, shifts alone do better
_AMPLE = 2.4e4  # work for each item-period squared; from here another pass does better than a longer one
_IDLE = 250  # under a time limit, the search ends after so many times the last gaining pass's work in vain


class Passes:
    def __init__(self, search: Search, relaxation: Relaxation, rounds: int) -> None:
        self.search, self.relaxation, self.rounds = search, relaxation, rounds
        self.rng = np.random.default_rng(search.seed)
        self.prices = usable_prices(search, relaxation.resources.best)
        self.workers = Workers(search)
        # In a subplant, a component that is outside it or not linear holds its parents back.
        components = search.plant.bom.component
        self.shifts_share = 0.0 if linear_items(search.network)[components].all() else 0.5
        if len(components) and not is_one_subplant(search.plant):
            self.shifts_share = 0.75
        sweep = sweep_work(search)
        usual = max(min(1e4 * search.plant.demand.size**2, USUAL_WORK), min(25 * sweep, 4e9))
        self.ample = _AMPLE * search.plant.demand.size**2
        self.work = max(usual * search.effort, 5 * sweep)

    def run(self) -> None:
        search = self.search
        brief = self._suits_setups(self._effort())
        start = self._priced_plan(brief)
        search.consider(start)
        self._shift(start, self._effort() * (0.2 if brief else 0.7))
        if search.best.status == "feasible":  # there is now a true cost to aim at
            self.relaxation.climb(self.rounds // 4, until=search.after(0.05))
            if not is_one_subplant(search.plant):
                raise_by_sourcing(self.relaxation, 0.2 * search.effort, until=search.after(0.1))
        with tight_bound(search) as self.workers:
            self._persevere()

    def _persevere(self) -> None:
        search = self.search
        with search.share_of_time(0.8 if in_doubt(search) else 1):
            self._improve()
        if in_doubt(search):
            self._resolve_doubt()

        patience = _IDLE * self.work
        while search.time_limit is not None and patience > 0 and not (search.proved or search.expired):
            before = search.best
            self.work = self._next_work()
            self._improve()
            patience = patience - self.work if search.best is before else _IDLE * self.work

    def _priced_plan(self, brief: bool) -> Schedule:
        """A cheap plan if time has its price but no limit, unless the best so far is a better start."""
        search, prices = self.search, self.prices
        plant, members = search.plant, self.relaxation.members
        if len(search.network.families.member):
            periods_open = rounded_periods(plant, members.best, members.average, 0.6)
            plant = without_families(plant, periods_open, prices.by_period)
        elif not len(plant.bom.parent):
            return search.conform(self.relaxation.flow) or search.best
        plant = without_resources(plant, prices.by_period)
        priced = Search(plant, time_limit=search.remaining, seed=search.seed, threads=search.threads)
        priced.effort = search.effort
        relaxation = Relaxation(priced)
        # More effort goes only into a plan that turns out to be near enough to fitting.
        start, is_free = search.best, not prices.by_period.any()
        for share in (0.5,) if is_free else (0.03,) if brief or _is_tight(search) else (0.03, 0.3):
            found = search.conform(coordinate(priced, relaxation, share=share).flow)
            if found is None or _cost_once_repaired(start) < _cost_once_repaired(found):
                break
            start = found
        return start

    def _improve(self) -> None:
        search, seconds = self.search, seconds_left(self.search)
        # A pass takes all the time that is left, unless a longer one would fit after it. A hot one forgets
        # where it started, so short ones are then of no use before it.
        longest = max(self.work + self._next_work(), ruggedness(search) * min(self.ample, 30 * self.work))
        is_last = seconds < longest / WORK_PER_SECOND
        effort = Budget(math.inf if is_last else self.work, seconds)
        if not self._suits_setups(effort):
            share = 0.3 if search.time_limit is None else 1
            self._shift(search.best, effort * share, gently=share < 1)
            return
        before, share = search.best, self.shifts_share
        if share:
            self._shift(before, effort * share)
        between = search.best
        anneal_setups(search, self.prices, effort * (1 - share), self.rng, self.workers)
        if share and before.status == "feasible" and search.best is not before:
            paid = (before.cost - between.cost) / share, (between.cost - search.best.cost) / (1 - share)
            self.shifts_share = float(np.clip((share + paid[0] / sum(paid)) / 2, 0.15, 0.9))

    def _next_work(self) -> float:
        return float(np.clip(self.ample, 1.1 * self.work, 2 * self.work))

    def _shift(self, start: Schedule, effort: Budget, gently: bool = False) -> None:
        shift(self.search, start, self.prices, effort, self.rng, self.workers, gently=gently)

    def _effort(self) -> Budget:
        return Budget(self.work, seconds_left(self.search))

    def _suits_setups(self, effort: Budget) -> bool:
        """The search over setups is the stronger one, but slower."""
        plant = self.search.plant
        return is_one_subplant(plant) or effort.expected_work >= _SETUPS_PAY_FROM * plant.demand.size

    def _resolve_doubt(self) -> None:
        """Looks for any plan that fits, or a proof that none does, and then repairs the nearest once more."""
        search, nearest = self.search, self.search.best
        if search.expired:
            return
        lean, gross = np.empty((2, *nearest.flow.shape))
        mrp.lot_for_lot(search.network, lean, gross, search.threads)
        search.offer(lean)
        search.offer(stepwise_plan(search).flow)
        if in_doubt(search) and must_overload(search, self.rounds // 2, until=search.after(0.3)):
            search.prove_infeasible()
        else:
            self._shift(nearest, self._effort() * 0.5, gently=True)


def _cost_once_repaired(plan: Schedule) -> float:
    """A guess. A small overload is cheap to repair, but levels that order in step can cause a huge one."""
    return plan.cost * (1 + (3 * float(plan.overload.sum() / (plan.load.sum() or 1.0))) ** 3)


def _is_tight(search: Search) -> bool:
    """Whether levels that order in step would be far from fitting, since even level by level is."""
    start = search.start.schedule
    return bool(start.overload.sum() > 0.05 * start.load.sum())


def in_doubt(search: Search) -> bool:
    return search.best.status == "overloaded" and not search.infeasible
