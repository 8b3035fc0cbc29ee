"""`optimize` for a plant with routing or families: prices, a plan built from them, and its improvement."""

import math

import numpy as np

from lotwise._core.plant import mrp
from lotwise.planning.bound.relaxation import Relaxation
from lotwise.planning.capacity.budget import WORK_PER_SECOND, Budget, seconds_left
from lotwise.planning.capacity.calendars import rounded_calendars, without_families
from lotwise.planning.capacity.crew import Crew
from lotwise.planning.capacity.neighbourhoods import is_one_subplant
from lotwise.planning.capacity.postponement import firm_plant, postpone, waiting_items
from lotwise.planning.capacity.prices import usable_prices, without_resources
from lotwise.planning.capacity.proof import must_overload, outruns_capacity
from lotwise.planning.capacity.setups import anneal_setups
from lotwise.planning.capacity.shifting import shift, sweep_work
from lotwise.planning.capacity.subplant import linear_items
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.mrp.priority import stepwise_plan
from lotwise.planning.multilevel.coordination import coordinate
from lotwise.planning.search import Search

_ON_THE_BOUND = 6e7  # item-periods passed through a kernel
_USUAL_WORK = 1.2e9  # for a pass; less on a small plant, and more on a large one
_SETUPS_PAY_FROM = 1e5  # work for each item-period; with less, shifts alone do better
_IDLE_PASSES = 7  # under a time limit, so many ever longer passes without a gain end the search early


def fit_capacity(search: Search, relaxation: Relaxation) -> None:
    """Improves the search's plan and bound, and tries to prove an overload that remains unavoidable."""
    rounds = int(np.clip(_ON_THE_BOUND / (relaxation.round_effort + 1), 50, 1000) * search.effort**0.5)
    _construct(search)
    if _in_doubt(search) and outruns_capacity(search):
        search.prove_infeasible()
    else:
        relaxation.climb(rounds, until=_after_share(search, 0.25))
    if not (search.proved or search.expired):
        _Passes(search, relaxation, rounds).run()
    if search.infeasible:
        search.prices = None  # they grow without limit


def _construct(search: Search) -> None:
    """Where the plan is overloaded or ruined by overtime, offers those that can be built to fit directly."""
    best = search.best
    if best.status == "feasible" and best.breakdown["overtime"] <= best.cost / 2:
        return
    if waiting_items(search.plant).any():
        firm = Search(firm_plant(search.plant), time_limit=search.remaining, threads=search.threads)
        if _in_doubt(firm):
            firm.effort = 0.1
            with firm.share_of_time(0.3):
                fit_capacity(firm, Relaxation(firm))
        postpone(search, firm.best)
    elif best.status == "feasible":
        search.offer(stepwise_plan(search).flow)


class _Passes:
    def __init__(self, search: Search, relaxation: Relaxation, rounds: int) -> None:
        self.search, self.relaxation, self.rounds = search, relaxation, rounds
        self.rng = np.random.default_rng(search.seed)
        self.prices = usable_prices(search, relaxation.resources.best)
        self.crew = Crew(search)
        sweep = sweep_work(search)
        usual = max(min(1e4 * search.plant.demand.size**2, _USUAL_WORK), min(25 * sweep, 4e9))
        self.work = max(usual * search.effort, 5 * sweep)

    def run(self) -> None:
        search = self.search
        brief = self._suits_setups(self._effort())
        start = self._priced_plan(brief)
        search.consider(start)
        shift(search, start, self.prices, self._effort() * (0.2 if brief else 0.7), self.rng)
        if search.best.status == "feasible":  # there is now a true cost to aim at
            self.relaxation.climb(self.rounds // 4, until=_after_share(search, 0.05))
        with search.share_of_time(0.8 if _in_doubt(search) else 1):
            self._improve()
        if _in_doubt(search):
            self._resolve_doubt()

        idle = 0
        while search.time_limit is not None and idle < _IDLE_PASSES and not (search.proved or search.expired):
            before = search.best
            self.work *= 2
            self._improve()
            idle = idle + 1 if search.best is before else 0

    def _priced_plan(self, brief: bool) -> Schedule:
        """A cheap plan if time has its price but no limit, unless the best so far is a better start."""
        search, prices = self.search, self.prices
        plant, members = search.plant, self.relaxation.members
        if len(search.network.families.member):
            calendars = rounded_calendars(plant, members.best, members.average, 0.6)
            plant = without_families(plant, calendars, prices.by_period)
        elif not len(plant.bom.parent):
            return search.conform(self.relaxation.flow) or search.best
        plant = without_resources(plant, prices.by_period)
        priced = Search(plant, time_limit=search.remaining, seed=search.seed, threads=search.threads)
        priced.effort = search.effort
        share = 0.5 if not prices.by_period.any() else 0.03 if brief else 0.3
        start = search.conform(coordinate(priced, Relaxation(priced), share=share).flow) or search.best
        return min(start, search.best, key=_cost_once_repaired)

    def _improve(self) -> None:
        search, seconds = self.search, seconds_left(self.search)
        # A pass takes all the time that is left, unless a longer one would fit after it.
        effort = Budget(math.inf if seconds < 3 * self.work / WORK_PER_SECOND else self.work, seconds)
        if not self._suits_setups(effort):
            share = 0.3 if search.time_limit is None else 1
            shift(search, search.best, self.prices, effort * share, self.rng, gently=share < 1)
            return
        # In a subplant, a component that is not linear holds its parents back.
        if not linear_items(search.network)[search.plant.bom.component].all():
            effort *= 0.5
            shift(search, search.best, self.prices, effort, self.rng)
        anneal_setups(search, self.prices, effort, self.rng, self.crew)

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
        if _in_doubt(search) and must_overload(search, self.rounds // 2, until=_after_share(search, 0.3)):
            search.prove_infeasible()
        else:
            shift(search, nearest, self.prices, self._effort() * 0.5, self.rng, gently=True)


def _cost_once_repaired(plan: Schedule) -> float:
    """A guess. A small overload is cheap to repair, but levels that order in step can cause a huge one."""
    return plan.cost * (1 + (3 * float(plan.overload.sum() / (plan.load.sum() or 1.0))) ** 3)


def _in_doubt(search: Search) -> bool:
    return search.best.status == "overloaded" and not search.infeasible


def _after_share(search: Search, share: float) -> float:
    return search.elapsed + share * seconds_left(search)
