"""What expires is written off and replaced.

To the methods a write-off is a committed need. It depends on the plan in turn, so the plant is planned again
with the write-offs of the last plan until the two agree. A plan that does not agree is mended item by item.
"""

from dataclasses import replace
from time import perf_counter

import numpy as np

from lotwise._types import Flags, Floats
from lotwise.planning.delay.dates import over
from lotwise.planning.model.given_orders import priced
from lotwise.planning.model.network import Network, arrange
from lotwise.planning.model.plant import Plant
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.model.shelves import foreseen_expiry, shelves_of
from lotwise.planning.run import Run
from lotwise.planning.safety_stock import Planner, with_minimum, within_lead_times
from lotwise.planning.transforms.delay import with_lateness
from lotwise.planning.transforms.open_orders import OpenOrders, netted

_PASSES = 8  # the most plans that are made
# Shares of the effort for each after the first. It starts from the last plan, and stays near it.
_AGAIN, _IF_OVERLOADED = 0.05, 0.3
_NEAR = 0.002
_SHARE = 0.6  # of the time that is left, where a component's stock is seen to expire


def plan_with_expiry(plant: Plant, run: Run, planner: Planner) -> Schedule:
    if plant.batches is None and np.isinf(plant.shelf_life).all():
        return planner(plant, run)
    began, links, again = perf_counter(), arrange(plant), replace(run, progress=None)
    plant = with_write_offs(plant, None)
    assumed = foreseen_expiry(links.of(netted(plant)))
    mended: list[Schedule] = []
    if assumed is not None and plant.min_stock.any():  # safety stock that cannot be had does not expire
        assumed = foreseen_expiry(links.of(netted(within_lead_times(plant, run.threads))))
    for _ in range(_PASSES):
        share = _SHARE if assumed is not None and assumed[links.level > 0, 1:].any() else 1
        found = _with_periods_opened(with_write_offs(plant, assumed), run.left(began, share), planner)
        true, holds = _as_it_turns_out(found, links, run.threads)
        if holds and all(true.overload.sum() <= each.overload.sum() for each in mended):
            return replace(true, seconds=perf_counter() - began)
        mended.append(true)
        is_enough = len(mended) > 1 and (
            _is_as_good(true, found) or np.array_equal(true.flow, mended[-2].flow)
        )
        if is_enough or holds or found.stopped_by == "interrupt":
            break
        effort = _IF_OVERLOADED if found.status == "overloaded" else _AGAIN
        assumed, run = true.plant.expired, replace(again, fitting=true.flow).briefly(effort)
        plant = _as_long_as(plant, true)
    return replace(min(mended, key=_faults), seconds=perf_counter() - began, stopped_by=found.stopped_by)


def with_write_offs(plant: Plant, expired: Floats | None) -> Plant:
    """In place of those that it has."""
    if expired is None and plant.expired is None:
        return plant
    need = np.zeros_like(plant.demand) if plant.committed_need is None else plant.committed_need
    if plant.expired is not None:
        need = np.where(need - plant.expired > 1e-12 * need, need - plant.expired, 0)
    return replace(plant, expired=expired, committed_need=need if expired is None else need + expired)


def _as_long_as(plant: Plant, schedule: Schedule) -> Plant:
    return plant if plant.waiting is None else over(plant, len(schedule.periods))


def _out_of_reach(plant: Plant) -> Flags:
    """The closed periods that come too long after the last open one for its lot to be good."""
    if plant.setup_cost.shape[1] == 1:
        return np.zeros((1, 1), bool)
    periods = np.arange(len(plant.periods))
    last_open = np.maximum.accumulate(np.where(np.isfinite(plant.setup_cost), periods, -1), axis=1)
    return (last_open >= 0) & (periods - last_open >= plant.shelf_life[:, None])


def _with_periods_opened(plant: Plant, run: Run, planner: Planner) -> Schedule:
    """A need that only a closed period can meet fresh is ordered all the same, and pays no setup."""
    if not (opened := _out_of_reach(plant)).any():
        return planner(plant, run)
    setup_cost, least, most = (
        np.where(opened, 0.0, old) for old in (plant.setup_cost, plant.min_stock, plant.max_stock)
    )
    found = planner(replace(plant, setup_cost=setup_cost, min_stock=least, max_stock=most), run)
    given = _as_long_as(plant, found)
    stated = given.min_stock if given.safety_stock is None else given.safety_stock
    plant = replace(found.plant, setup_cost=given.setup_cost, max_stock=given.max_stock, safety_stock=stated)
    return _unproved(replace(found, plant=plant))


def beyond_gross(schedule: Schedule) -> Floats:
    """What really leaves each item's shelves, less its gross need."""
    plant, more = schedule.plant, np.zeros_like(schedule.gross)
    if plant.expired is not None:
        more -= plant.expired
    if schedule.later_need is not None:
        more += schedule.later_need
    if schedule.lateness is not None:
        more -= np.diff(schedule.lateness.owed, axis=1, prepend=0)
    return more


def _as_it_turns_out(found: Schedule, links: Network, threads: int) -> tuple[Schedule, bool]:
    """The plan with its true write-offs; and whether those are the ones that it was made for."""
    plant, owed = found.plant, 0 if found.lateness is None else found.lateness.owed
    stock = found.stock + owed - (0 if found.later_need is None else found.later_need.cumsum(axis=1))
    net, more = netted(plant), beyond_gross(found)
    shelves = shelves_of(links.of(replace(net, demand=(net.demand + more).clip(0))))[0]
    flow, given, ordered = shelves.replace_expired(found.flow, stock, np.minimum(plant.min_stock, stock))
    expired, assumed = given + ordered, 0 if plant.expired is None else plant.expired
    noise = 1e-8 * (found.gross.sum(axis=1, keepdims=True) + expired)
    if np.array_equal(flow, found.flow) and (abs(expired - assumed) <= noise).all():
        may_choose = (links.level > 0) | np.isfinite(plant.backlog_cost[:, 0])
        is_settled = not (ordered.any() or given[may_choose, 1:].any())  # any plan writes off as much
        return found if is_settled else _unproved(found), True
    return _repriced(found, with_write_offs(plant, expired if expired.any() else None), flow, threads), False


def _unproved(found: Schedule) -> Schedule:
    """Another plan might write off less, so a bound on those that write off the same says little."""
    return found.restated(replace(found, status="overloaded" if found.overload.any() else "feasible"))


def _repriced(found: Schedule, plant: Plant, flow: Floats, threads: int) -> Schedule:
    """Those orders for that plant, with the same deliveries."""
    net, owed = netted(plant), np.zeros_like(flow) if found.lateness is None else found.lateness.owed
    late = np.diff(owed, axis=1, prepend=0)
    plan = priced(arrange(replace(net, demand=(net.demand - late).clip(0))), flow, threads)
    plant = with_minimum(
        plant, np.where(plan.stock < plant.min_stock * (1 - 1e-9), plan.stock.clip(0), plant.min_stock)
    )
    if found.lateness is not None:
        plan = with_lateness(plan, plant, owed)
    plan = OpenOrders(plant).restore(plan)
    return _unproved(replace(found.restated(plan), prices=None))


def _is_as_good(mended: Schedule, found: Schedule) -> bool:
    """Then another plan would gain little, and could prove nothing either."""
    is_near = np.less_equal(_faults(mended), np.multiply(_faults(found), (1, 1 + _NEAR, 1 + _NEAR))).all()
    return (
        bool(is_near)
        and abs(mended.cost - found.cost) <= _NEAR * found.cost
        and mended.plant.expired is not None
    )


def _faults(schedule: Schedule) -> tuple[float, float, float]:
    is_past_due = np.arange(len(schedule.periods)) < schedule.plant.lead_time[:, None]
    return float(schedule.production[is_past_due].sum()), float(schedule.overload.sum()), schedule.cost
