"""The state that every planning method works on: the best plan so far, the bound and the clock."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import replace
from functools import cached_property
from time import perf_counter
from typing import Literal

import numpy as np

from lotwise._core.plant import mrp
from lotwise._types import Floats
from lotwise.planning.claims import Claims
from lotwise.planning.model.network import Network
from lotwise.planning.model.parts import Parts, find_parts
from lotwise.planning.model.plant import Plant
from lotwise.planning.model.pricing import price_plan
from lotwise.planning.model.schedule import Progress, Schedule, Status
from lotwise.planning.mrp.production_limits import ProductionLimits, find_limits
from lotwise.planning.mrp.sequential import plan_sequentially

_REPORT_EVERY = 0.05  # seconds


def by_overload_then_cost(schedule: Schedule) -> tuple[float, ...]:
    return float(f"{schedule.overload.sum():.9e}"), schedule.cost


class Search:
    """Starts from the sequential plan. Methods offer it plans and bounds, and it keeps the best of each."""

    def __init__(
        self,
        plant: Plant,
        *,
        time_limit: float | None = None,
        seed: int = 0,
        threads: int = 1,
        progress: Callable[[Progress], object] | None = None,
        shown: Callable[[Schedule], Schedule] | None = None,
    ) -> None:
        """Where the plant's costs only steer the search, `shown` gives a plan as progress should tell it."""
        self._began = perf_counter()
        self._progress, self._shown = progress, shown
        self._history: list[Progress] = []
        self.plant, self.time_limit, self.seed, self.threads = plant, time_limit, seed, threads
        self.start = plan_sequentially(plant, threads)
        self.network = self.start.network
        self.best = self.start.schedule
        self.rank: Callable[[Schedule], tuple[float, ...]] = by_overload_then_cost
        self.effort = 1.0  # the share of the usual work; less from a good start, and 0 for a bound alone
        self.claims = Claims(self.best.cost)
        self.prices: Floats | None = None
        self.finish_proved = False  # that no plan which fits ends production earlier than the best
        self._report()

    @cached_property
    def limits(self) -> ProductionLimits:
        return find_limits(self.start)

    @cached_property
    def parts(self) -> Parts:
        return find_parts(self.network)

    def part_costs(self, schedule: Schedule) -> Floats:
        costs = self.parts.total(schedule.item_costs)
        rates = np.where(schedule.overtime > 0, self.plant.overtime_cost, 0)
        np.add.at(costs, self.parts.of_resource, (rates * schedule.overtime).sum(axis=1))
        shared = self.plant.families.setup_cost * schedule.family_setups.sum(axis=1)
        np.add.at(costs, self.parts.of_family, shared)
        return costs

    @property
    def elapsed(self) -> float:
        return perf_counter() - self._began

    @property
    def remaining(self) -> float | None:
        return None if self.time_limit is None else max(self.time_limit - self.elapsed, 0.0)

    @property
    def expired(self) -> bool:
        return self.remaining == 0

    def after(self, share: float, until: float | None = None) -> float:
        """The clock's reading once that share has passed of the time to `until`, or else to the limit."""
        if until is None:
            until = np.inf if self.time_limit is None else self.time_limit
        now = self.elapsed
        return now + share * max(until - now, 0.0)

    @contextmanager
    def share_of_time(self, share: float, most_seconds: float = np.inf) -> Iterator[None]:
        """Within this, a time limit is cut to a share of what remains."""
        whole, remaining = self.time_limit, self.remaining
        if remaining:
            self.time_limit = self.elapsed + min(share * remaining, most_seconds)
        try:
            yield
        finally:
            self.time_limit = whole

    @property
    def proved(self) -> bool:
        """Whether the best plan fits and is known to be the cheapest."""
        return self.claims.proves(self.best)

    @property
    def infeasible(self) -> bool:
        return self.claims.infeasible

    def conform(self, proposal: Floats) -> Schedule | None:
        """The proposal with its residue cleaned, its needs covered exactly and the items' rules applied.

        None if it then breaks the past-due rule, a maximum stock or a closed period.
        """
        flow, gross = np.empty_like(self.plant.demand), np.empty_like(self.plant.demand)
        if mrp.follow(self.network, np.ascontiguousarray(proposal), flow, gross, self.threads).any():
            return None
        return price_plan(self.network, flow, gross, self.threads)

    def offer(self, proposal: Floats) -> bool:
        """Keeps the proposal, conformed, if it then ranks better than the best plan."""
        return self.consider(self.conform(proposal))

    def consider(self, schedule: Schedule | None) -> bool:
        """Keeps a valid plan if it ranks better than the best one."""
        if schedule is None or self.rank(schedule) >= self.rank(self.best):
            return False
        self.adopt(schedule)
        return True

    def adopt(self, schedule: Schedule) -> None:
        """Makes a valid plan the best one, however it ranks."""
        self.best = schedule
        self.claims.confront(schedule)
        self._report()

    def under_costs(self, network: Network) -> "Search":
        """A search among the same plans, on the same clock, where `network` differs only in its costs."""
        other = copy(self)
        other.limits = self.limits
        other.plant, other.network = network.plant, network
        other.best = price_plan(network, self.best.flow, self.best.gross, self.threads)
        other.start = replace(self.start, schedule=other.best, network=network)
        other.claims, other._progress, other._history = Claims(other.best.cost), None, []
        return other

    def raise_bound(self, bound: float) -> None:
        if self.claims.raise_bound(bound, self.best):
            self._report()

    def prove_infeasible(self) -> None:
        self.claims.prove_infeasible(self.best)

    def result(
        self, method: str, objective: str, stopped_by: Literal["time_limit", "interrupt"] | None = None
    ) -> Schedule:
        status: Status = self.best.status
        if status == "overloaded" and self.infeasible:
            status = "infeasible"
        elif self.proved and (objective == "cost" or self.finish_proved):
            status = "optimal"
        now = self._now()
        return replace(
            self.best,
            method=method,
            objective=objective,
            status=status,
            lower_bound=now.lower_bound,
            prices=self.prices,
            lot_for_lot_cost=self.start.schedule.lot_for_lot_cost,
            sequential_cost=self.start.schedule.sequential_cost,
            seconds=now.seconds,
            stopped_by=None if status == "optimal" else stopped_by,
            history=(*self._history, now),
        )

    def _now(self) -> Progress:
        # The bound is on plans that fit, so it says nothing of one that does not.
        best = self.best if self._shown is None else self._shown(self.best)
        bound = self.claims.bound if best.status == "feasible" and self._shown is None else None
        return Progress(self.elapsed, best.cost, bound, float(best.overload.sum()))

    def _report(self) -> None:
        if self._history and self.elapsed < self._history[-1].seconds + min(_REPORT_EVERY, self.elapsed / 10):
            return
        self._history.append(self._now())
        if self._progress is not None:
            self._progress(self._history[-1])
