"""A short search that starts from the previous plan, and keeps it unless a change pays."""

from dataclasses import replace

import numpy as np

from lotwise._core.plant import ceilings, mrp
from lotwise._types import Flags, Floats
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.replanning.given_orders import as_open_orders
from lotwise.planning.replanning.stability import Stability
from lotwise.planning.run import Run
from lotwise.planning.search import Search

_EFFORT = 0.08  # of a search from nothing
_ON_THE_REST = 0.3  # of the time left
_TOKEN = 1e-4  # of an order, which says when to order and leaves the quantity to the need
_ROUNDING = 1e-9


def improve_on(stability: Stability, search: Search, run: Run) -> Schedule:
    """The search's plan, or the previous one mended where that is as good, counting what is resized."""

    def rank(plan: Schedule) -> tuple[float, ...]:
        *first, cost = search.rank(plan)
        return *first, cost + stability.cost_of_resizing(plan.production)

    def padded(values: Floats | Flags) -> Floats:
        return np.pad(values.astype(float), ((0, 0), (0, len(search.plant.periods) - values.shape[1])))

    settled = padded(stability.orders * stability.is_settled) * np.isfinite(search.plant.setup_cost)
    rest = _plan_the_rest(settled, padded(stability.resize_cost), search, run)

    # Where more is needed, the lot that covers it grows, or if that does not fit the rest's orders join.
    # Where less is needed, the last lot shrinks, or else each does.
    later = np.where(padded(stability.is_settled), 0.0, rest.flow)
    grown = _mended(search, settled + later)
    if grown is None or grown.status == "overloaded":
        grown = _mended(search, settled + rest.flow)
    mended = [plan for plan in (grown, _mended(search, _TOKEN * (settled + later))) if plan is not None]
    for plan in mended:
        search.consider(plan)

    if rest.stopped_by == "interrupt":
        found = search.result(run.method, run.objective, "interrupt")
    else:
        search.effort = _EFFORT
        found = run.complete(search)
    if found.status == "overloaded" and not found.stopped_by:
        search.effort = 1
        found = run.complete(search)
    most = stability.cost_of_changes(found.production)  # no order is added just to spare resizing others
    mended = [plan for plan in mended if stability.cost_of_changes(plan.production) <= most]
    kept = min([*mended, replace(found, cost=found.cost * (1 + _ROUNDING))], key=rank)
    return replace(found, flow=kept.flow)


def _mended(search: Search, proposal: Floats) -> Schedule | None:
    """The proposal conformed. Where that leaves too much past due, the lots that cause it are sized again."""
    network, own = search.network, search.start.own_ceiling
    if (plan := search.conform(proposal)) is not None or not own.size:
        return plan
    flow, gross, lean, lean_gross = np.empty((4, *proposal.shape))
    mrp.follow(network, proposal, flow, gross, search.threads)
    mrp.lot_for_lot(network, lean, lean_gross, search.threads)
    safe, early = own.copy(), slice(own.shape[1])
    ceilings.share_room(
        network, safe, lean[:, early].cumsum(axis=1), lean_gross, flow[:, early].cumsum(axis=1)
    )
    mrp.size_levels(replace(network, ceiling=safe), flow, gross, search.threads, revise=True)
    return search.conform(flow)


def _plan_the_rest(settled: Floats, resize_cost: Floats, search: Search, run: Run) -> Schedule:
    """What those orders leave uncovered. Adding to one of them resizes it, and takes no second setup."""
    plant = as_open_orders(search.network, settled, search.threads)
    is_set_up = (settled > 0) & (plant.rule == 0)[:, None]
    plant = replace(plant, setup_cost=np.where(is_set_up, resize_cost, plant.setup_cost))
    limit = search.remaining and _ON_THE_REST * search.remaining
    run = replace(run, method="optimize", objective="cost", time_limit=limit, progress=None)
    rest = run.begin(plant)
    rest.effort = _EFFORT
    return run.complete(rest)
