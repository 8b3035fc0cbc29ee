"""`plan` for a plant whose demand may wait."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from time import perf_counter

import numpy as np

from lotwise._features import Feature, has
from lotwise._types import Floats, Ints
from lotwise.planning.capacity.proof import outruns_capacity
from lotwise.planning.delay.dates import (
    Dates,
    backlog_costs,
    first_come_first_served,
    is_in_time,
    owed_after,
    shortened,
    soonest,
    starting_now,
    to_length,
)
from lotwise.planning.delay.least_lateness import improved, is_small
from lotwise.planning.model.commitments import netted, restored
from lotwise.planning.model.network import arrange
from lotwise.planning.model.plant import Plant
from lotwise.planning.model.schedule import Progress, Schedule
from lotwise.planning.model.waiting import NO_CAUSE, Lateness
from lotwise.planning.replanning.given_orders import priced
from lotwise.planning.run import SEARCHING, Run

# Shares of the time that is left.
_ON_TIME = 0.6  # for a plan that waits for parts alone, which may not fit
_ON_DATES = 0.5

_PLAN = ("cost", "breakdown", "item_costs", "flow", "gross", "stock", "setups", "family_setups", "load")

# Plans an ordinary plant, given its customers' own demand.
Planner = Callable[[Plant, Floats, Run], Schedule]


def plan_with_delay(plant: Plant, run: Run, planner: Planner) -> Schedule:
    began, is_interrupted = perf_counter(), False

    def left(share: float = 1) -> Run:
        return replace(run, time_limit=0) if is_interrupted else run.left(began, share)

    def attempt(dates: Dates, kept: Plant, run: Run) -> Schedule:
        nonlocal is_interrupted
        if len(kept.periods) > len(plant.periods):  # the demand is seen to end
            kept = replace(kept, look_ahead=0)
        found = planner(
            kept, dates.plant.demand, replace(run, fitting=dates.flow, progress=_told(run, dates))
        )
        is_interrupted |= found.stopped_by == "interrupt"
        return found

    def finished(found: Schedule, dates: Dates) -> Schedule:
        found = replace(found, stopped_by="interrupt") if is_interrupted else found
        return _as_given(replace(found, seconds=perf_counter() - began), dates, by_parts, run.threads)

    by_parts = first_come_first_served(plant, within_capacity=False)
    is_limited = bool((np.isfinite(plant.capacity) & np.isinf(plant.overtime_cost)).any())
    is_searching = run.method in SEARCHING
    may_share_better = is_searching and not by_parts.is_earliest and is_small(by_parts.plant)
    kept = by_parts.kept()
    if not (may_share_better or (is_limited and outruns_capacity(run.begin(kept)))):
        found = attempt(by_parts, kept, left(_ON_TIME if is_limited else 1))
        if is_in_time(kept, found):
            return finished(found, by_parts)

    dates = first_come_first_served(plant, within_capacity=True)
    # An item that may be in backlog chooses for itself how long to wait, once its parts can be there.
    chooses = (plant.backlog_cost.max(axis=1) < np.inf) & by_parts.is_earliest
    if is_searching and not chooses[by_parts.delivered.any(axis=1)].all():
        dates, stopped = improved(dates, by_parts.delivered, left(_ON_DATES))
        dates, is_interrupted = shortened(dates, plant), is_interrupted or stopped
    earliest = to_length(by_parts.delivered, len(dates.plant.periods))
    delivered = np.where(chooses[:, None], earliest, dates.delivered)
    is_earliest = by_parts.is_earliest and not owed_after(earliest, delivered).any()
    dates = replace(dates, delivered=delivered, is_earliest=is_earliest)
    for kept in _with_ever_fewer_rules(dates.kept(), may_share_better):
        found = attempt(dates, kept, left())
        if is_in_time(kept, found):
            return finished(found, dates)

    assert dates.flow is not None
    plain = priced(arrange(kept), dates.flow, run.threads)
    if (plain.stock[:, -1] < 0).any():
        return finished(found, replace(dates, is_earliest=False))  # some order fits no period at all
    plain = replace(found, status=plain.status, prices=None, **{name: getattr(plain, name) for name in _PLAN})
    return finished(plain, replace(dates, is_earliest=False))


def _with_ever_fewer_rules(plant: Plant, first_with_all: bool) -> Iterator[Plant]:
    """Capacity outranks the rules of items that take time, and those that enlarge their components' lots."""
    network = arrange(plant)
    in_the_way = has(network.features, Feature.ROUTING | Feature.FAMILY)
    in_the_way |= has(network.features, Feature.OTHER_RULE) & (np.diff(network.components.first) > 0)
    rule = np.where(in_the_way & ~plant.phantom, 0, plant.rule)
    if first_with_all and (rule != plant.rule).any():
        yield plant
    yield replace(plant, rule=rule)


def _told(run: Run, dates: Dates) -> Callable[[Progress], object] | None:
    progress, late = run.progress, _cost_of_dates(dates)
    return progress and (lambda now: progress(_restated(now, late, dates)))


def _restated(now: Progress, late: float, dates: Dates) -> Progress:
    """A bound on the plans that keep some dates says nothing of others, unless none could be sooner."""
    bound = now.lower_bound + late if now.lower_bound is not None and dates.is_earliest else None
    return replace(now, cost=now.cost + late, lower_bound=bound)


def _cost_of_dates(dates: Dates) -> float:
    return float(_bills(dates.plant, owed_after(netted(dates.plant).demand, dates.delivered)).sum())


def _bills(plant: Plant, owed: Floats) -> Floats:
    rates = backlog_costs(plant)
    return (np.where(np.isfinite(rates), rates, 0) * owed).sum(axis=1)


def _as_given(found: Schedule, dates: Dates, by_parts: Dates, threads: int) -> Schedule:
    """The schedule against the demand as it was wanted, of which all is delivered as soon as it is there."""
    plant, ordinary = dates.plant, starting_now(dates.plant)
    delivered = soonest(ordinary, found.flow, threads)
    owed = owed_after(ordinary.demand, delivered)
    plan = priced(arrange(replace(netted(plant), demand=delivered)), found.flow, threads)
    bills, late = _bills(plant, owed), _cost_of_dates(dates)
    plan = replace(
        plan,
        cost=plan.cost + float(bills.sum()),
        breakdown=plan.breakdown | {"backlog": float(bills.sum())},
        item_costs=plan.item_costs + bills,
        gross=plan.gross + (ordinary.demand - delivered),
        stock=plan.stock - owed,
    )
    history = [_restated(now, late, dates) for now in found.history]
    history[-1] = replace(history[-1], seconds=found.seconds, cost=plan.cost)
    schedule = replace(
        found,
        **{name: getattr(plan, name) for name in _PLAN},
        plant=plant,
        status=found.status if dates.is_earliest else plan.status,
        lower_bound=history[-1].lower_bound,
        lot_for_lot_cost=(found.lot_for_lot_cost or 0.0) + late,
        sequential_cost=(found.sequential_cost or 0.0) + late,
        history=tuple(history),
        lateness=Lateness(owed, _causes(owed, dates, by_parts)),
    )
    return restored(schedule, plant)


def _causes(owed: Floats, dates: Dates, by_parts: Dates) -> Ints:
    """A part where parts alone explain all that is owed; else what last stopped it when served in turn."""
    cause = np.full(owed.shape, NO_CAUSE)
    late, periods = np.flatnonzero(owed.any(axis=1)), np.arange(owed.shape[1])
    both = min(owed.shape[1], by_parts.cause.shape[1])
    for_parts = owed_after(netted(by_parts.plant).demand[late], by_parts.delivered[late])[:, :both]
    found = dates.cause[late]
    is_part = (for_parts >= owed[late, :both] * (1 - 1e-9)) | (found[:, :both] == NO_CAUSE)
    found[:, :both] = np.where(is_part, by_parts.cause[late, :both], found[:, :both])
    last = np.maximum.accumulate(np.where(found < NO_CAUSE, periods, -1), axis=1)
    machine = np.where(last >= 0, np.take_along_axis(found, last, axis=1), NO_CAUSE)
    cause[late] = np.where(owed[late] > 0, np.where(found == NO_CAUSE, machine, found), NO_CAUSE)
    return cause
