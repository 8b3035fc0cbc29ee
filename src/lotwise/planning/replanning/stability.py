"""A wish for stability, as setup costs by period and a plan to start from."""

from dataclasses import replace

import numpy as np

from lotwise._types import Floats
from lotwise.planning.model.plant import RULES, Plant
from lotwise.planning.model.previous import Previous
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.mrp.sequential import plan_sequentially
from lotwise.planning.replanning.cycles import usual_setup_cost
from lotwise.planning.replanning.fence import inside_fence
from lotwise.planning.replanning.given_orders import as_open_orders
from lotwise.planning.search import Search

_DEFAULT_SHARE = 0.5  # of an item's setup cost; so moving an order must save a whole setup


def change_costs(plant: Plant) -> Floats:
    """By item: the cost of adding or dropping one order."""
    given = _DEFAULT_SHARE * usual_setup_cost(plant) if plant.change_cost is None else plant.change_cost
    return np.where(plant.phantom, 0.0, given)


def cost_of_changes(schedule: Schedule, previous: Previous) -> float:
    """Of the orders added and dropped beyond the fence."""
    in_view = slice(previous.periods)
    changed = (schedule.production[:, in_view] > 0) != (previous.orders > 0)
    changed &= ~inside_fence(schedule.plant)[:, in_view]
    return float(change_costs(schedule.plant) @ changed.sum(axis=1))


def favouring(plant: Plant, previous: Previous, costs: Floats) -> Plant:
    """Setups cost that much less where the previous plan has an order, down to nothing, and more elsewhere.

    A rule that reads the setup cost must not hear of it.
    """
    costs = costs * (plant.rule <= RULES.index("lot_for_lot"))
    if not costs.any():
        return plant
    setup_cost = np.broadcast_to(plant.setup_cost, plant.demand.shape).copy()
    setup_cost[:, : previous.periods] += np.where(previous.orders > 0, -1, 1) * costs[:, None]
    return replace(plant, setup_cost=np.maximum(setup_cost, 0))


def start_from(search: Search, previous: Previous) -> None:
    """Makes the previous orders the plan to beat, with what they leave uncovered planned level by level."""
    plant = search.plant
    orders = previous.padded(len(plant.periods)) * (np.isfinite(plant.setup_cost) & ~plant.phantom[:, None])
    rest = plan_sequentially(as_open_orders(search.network, orders, search.threads), search.threads)
    kept = search.conform(orders + rest.schedule.flow)
    if kept is not None and search.rank(kept) <= search.rank(search.best):
        search.adopt(kept)
