"""The first periods of a plan, in which the previous orders stand and no others are released."""

from dataclasses import replace

import numpy as np

from lotwise._types import Flags, Floats, Ints
from lotwise.planning.model.network import arrange
from lotwise.planning.model.plant import Plant
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.mrp.sequential import run_lot_for_lot
from lotwise.planning.replanning.given_orders import as_open_orders


def has_fence(plant: Plant) -> bool:
    return plant.fence is not None and bool(plant.fence.any())


def inside_fence(plant: Plant) -> Flags:
    """(items, periods): the due periods whose orders are released within the fence."""
    fence = np.zeros_like(plant.lead_time) if plant.fence is None else plant.fence * ~plant.phantom
    return np.arange(len(plant.periods)) < np.where(fence > 0, fence + plant.lead_time, 0)[:, None]


def standing_orders(plant: Plant) -> Floats:
    """The previous orders within the fence, but for any in a period that has since been closed."""
    if plant.previous is None:
        return np.zeros_like(plant.demand)
    return plant.previous.padded(len(plant.periods)) * (inside_fence(plant) & np.isfinite(plant.setup_cost))


def forced_orders(schedule: Schedule) -> tuple[Ints, Ints, Floats]:
    """The item, period and quantity of what is released within the fence, beyond the orders that stand."""
    if not has_fence(schedule.plant):
        return np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0)
    standing = standing_orders(schedule.plant)
    more = (schedule.production - standing) * inside_fence(schedule.plant)
    item, period = np.nonzero(more > 1e-9 * standing)
    return item, period, more[item, period]


def on_safety_stock(plant: Plant) -> Plant:
    """Within the fence, safety stock is used before anything new is ordered."""
    inside = inside_fence(plant) & (plant.min_stock > 0)
    return replace(plant, min_stock=np.where(inside, 0.0, plant.min_stock)) if inside.any() else plant


def behind_fence(plant: Plant, threads: int) -> tuple[Plant, Floats]:
    """What is left to plan, and the orders within the fence: those that stand, and any that must join."""
    inside, firm = inside_fence(plant), standing_orders(plant)
    if not inside.any():
        return plant, firm
    network = arrange(on_safety_stock(plant))
    _, lean, _ = run_lot_for_lot(arrange(as_open_orders(network, firm, threads)), threads)
    waits = np.isinf(plant.setup_cost) & np.isfinite(plant.backlog_cost)  # rather than enter a closed period
    firm += lean * (inside & ~waits)
    rest = as_open_orders(network, firm, threads)
    return replace(rest, setup_cost=np.where(inside, np.inf, plant.setup_cost)), firm
