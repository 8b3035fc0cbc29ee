"""`plan` for a plant with a look-ahead, a fence or a previous plan.

The search runs on a plant that is steered by these, whose costs and bounds are not the planner's. So its
plan is priced again on the plant as given, and a second search, which only bounds, says what is proved of it.
"""

from dataclasses import replace
from time import perf_counter

import numpy as np

from lotwise._types import Floats
from lotwise.planning.claims import PROVED, Claims
from lotwise.planning.model.lot_terms import expires_more, expiring_stock
from lotwise.planning.model.network import arrange
from lotwise.planning.model.plant import RULES, Plant
from lotwise.planning.model.schedule import Progress, Schedule
from lotwise.planning.mrp.sequential import plan_sequentially
from lotwise.planning.replanning.closing_stock import leaving, spare_stock, within_horizon
from lotwise.planning.replanning.disturbance import disturbance_of
from lotwise.planning.replanning.fence import behind_fence, has_fence, on_safety_stock
from lotwise.planning.replanning.given_orders import priced
from lotwise.planning.replanning.look_ahead import looking_ahead
from lotwise.planning.replanning.stability import stability_of
from lotwise.planning.replanning.unchanged import standing_flow
from lotwise.planning.replanning.warm_start import improve_on
from lotwise.planning.run import SEARCHING, Run

_ON_THE_PLAN = 0.85  # of a time limit; the rest is for the bound
_OF_THE_RUN = ("method", "objective", "look_ahead", "later_need", "prices", "stopped_by", "history")


def is_replanned(plant: Plant) -> bool:
    return bool(plant.look_ahead) or plant.previous is not None or has_fence(plant)


def replan(plant: Plant, demand: Floats, run: Run) -> Schedule:
    """`plant` is netted, and `demand` is its own, without what open orders take."""
    began = perf_counter()

    is_ahead = bool(plant.look_ahead) and run.objective == "cost"  # the earliest end has nothing after it
    may_overload = is_ahead and run.method in SEARCHING and np.isinf(plant.overtime_cost).any()
    schedule = _steered(plant, demand, run.left(began, _ON_THE_PLAN - 0.15 * may_overload), is_ahead)
    if schedule is None:
        return _without_look_ahead(plant, run.left(began))
    is_in_doubt = may_overload and schedule.look_ahead and schedule.status == "overloaded"
    if is_in_doubt and schedule.stopped_by != "interrupt":  # assumed demand must not be the cause
        plain = _without_look_ahead(plant, run.left(began))
        if plain.overload.sum() < schedule.overload.sum() * (1 - PROVED):
            return plain
        schedule = replace(schedule, status=plain.status)
    if run.needs_bound:
        schedule = _with_claims(schedule, run.left(began))

    seconds = perf_counter() - began
    now = Progress(seconds, schedule.cost, schedule.lower_bound, float(schedule.overload.sum()))
    if run.progress is not None:
        run.progress(now)
    return replace(schedule, seconds=seconds, history=(*schedule.history, now))


def _without_look_ahead(plant: Plant, run: Run) -> Schedule:
    plain = replace(plant, look_ahead=0)
    schedule = replan(plain, plain.demand, run) if is_replanned(plain) else run.complete(run.begin(plain))
    return replace(schedule, plant=plant)


def _steered(plant: Plant, demand: Floats, run: Run, is_ahead: bool) -> Schedule | None:
    """The plan, which claims nothing. None where looking ahead is all that is asked, and serves nothing."""
    fenced, firm = behind_fence(plant, run.threads)
    steered = looking_ahead(plant, fenced, demand) if is_ahead else fenced
    assumed = len(steered.periods) - len(plant.periods)
    if steered is plant and plant.previous is None:
        return None
    network, previous = arrange(plant), plant.previous
    stability, guide, is_unchanged = None, None, False
    if previous:
        disturbance = disturbance_of(network, previous, run.threads)
        is_unchanged = (previous.periods, previous.look_ahead) == (len(plant.periods), assumed)
        is_unchanged &= not disturbance.in_needs.any()
        stability = stability_of(plant, previous, disturbance.in_any_way)
        guide = stability.looking_ahead(plant) if assumed else stability
        steered = guide.steering(steered)

    def as_given(flow: Floats) -> Schedule:
        return priced(network, flow[:, : len(plant.periods)] + firm, run.threads)

    search = run.begin(steered, shown=lambda best: as_given(best.flow))
    found = improve_on(guide, search, run) if guide and run.method in SEARCHING else run.complete(search)

    flow: Floats | None = found.flow
    if assumed:
        own = plan_sequentially(fenced, run.threads).network
        flow = within_horizon(own, found.flow, run.threads)
        if stability and is_unchanged and run.method in SEARCHING:
            standing = standing_flow(stability, own, search, found)
            flow = flow if standing is None else standing
    if flow is None:
        return None
    schedule = as_given(flow)
    later_need = np.maximum(found.gross[:, : len(plant.periods)] - schedule.gross, 0) if assumed else None
    return replace(
        schedule,
        later_need=later_need,
        change_cost=stability.cost_of_changes(schedule.production) if stability else None,
        method=run.method,
        objective=run.objective,
        look_ahead=assumed,
        prices=None if found.prices is None else found.prices[:, : len(plant.periods)].copy(),
        stopped_by=found.stopped_by,
        history=found.history[:-1],
    )


def _with_claims(schedule: Schedule, run: Run) -> Schedule:
    """With a bound on every plan that fits, whatever it changes; after a look-ahead, that leaves as much."""
    plant, is_searching = schedule.plant, run.method in SEARCHING
    spare = spare_stock(schedule) * bool(schedule.look_ahead)
    held = float(plant.holding_cost[:, -1] @ spare)
    run = replace(run, method=run.method if is_searching else "sequential", objective="cost", progress=None)
    if schedule.stopped_by == "interrupt":
        run = replace(run, time_limit=0)
    search = run.begin(leaving(on_safety_stock(plant), spare))
    expiring = expiring_stock(schedule)
    search.network = replace(search.network, expiring=np.maximum(search.network.expiring, expiring))
    conformed = search.conform(schedule.flow)
    search.consider(conformed)
    search.effort = 0
    found = run.complete(search)

    is_free = (
        plant.previous is None and not has_fence(plant) and (plant.rule <= RULES.index("lot_for_lot")).all()
    )
    if is_searching and is_free and found.status in ("feasible", "optimal"):
        other = priced(arrange(plant), found.flow, run.threads)
        is_within = (other.stock <= plant.max_stock).all() and not expires_more(other, expiring).any()
        if other.cost < schedule.cost * (1 - 1e-9) and is_within:
            schedule = replace(other, **{name: getattr(schedule, name) for name in _OF_THE_RUN})

    status, bound = schedule.status, None
    if status == "overloaded" and found.status == "infeasible" and not schedule.look_ahead:
        status = "infeasible"
    elif status == "feasible" and search.claims.bound is not None:
        claims, proved = Claims(schedule.cost), search.claims.bound + held
        # Previous orders, or a maximum that gave way further, can make a plan cheaper than any bounded one.
        is_bounded = conformed is not None and not has_fence(plant) and plant.previous is None
        if is_bounded or claims.allows(proved, schedule):
            claims.raise_bound(proved, schedule)
        bound = claims.bound
        if claims.proves(schedule) and schedule.objective == "cost":
            status = "optimal"
    simple = search.start.schedule
    return replace(
        schedule,
        status=status,
        lower_bound=bound,
        lot_for_lot_cost=(simple.lot_for_lot_cost or 0.0) + held,
        sequential_cost=schedule.cost if schedule.method == "sequential" else simple.cost + held,
        stopped_by=None if status == "optimal" else schedule.stopped_by or found.stopped_by,
    )
