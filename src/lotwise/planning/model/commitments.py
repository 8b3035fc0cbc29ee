"""What is spoken for before planning begins. No method hears of it: it is more demand, and less capacity."""

from dataclasses import replace

import numpy as np

from lotwise._types import Floats
from lotwise.planning.model.plant import Plant
from lotwise.planning.model.schedule import Progress, Schedule, excess_load


def netted(plant: Plant) -> Plant:
    """The same problem, with no commitments apart."""
    if plant.committed_need is not None:
        plant = replace(plant, demand=plant.demand + plant.committed_need, committed_need=None)
    if plant.committed_load is not None:
        plant = replace(plant, capacity=capacity_left(plant, plant.committed_load), committed_load=None)
    return plant


def capacity_left(plant: Plant, load: Floats) -> Floats:
    """The capacity that `load` leaves, where a residue of rounding counts as none."""
    left: Floats = np.maximum(plant.capacity - load, 0)
    left[left <= 1e-12 * load] = 0
    return left


def restored(schedule: Schedule, plant: Plant) -> Schedule:
    """A schedule of `netted(plant)` as one of `plant`, whose commitments alone may pass a capacity."""
    if plant.committed_load is None:
        return replace(schedule, plant=plant) if plant.committed_need is not None else schedule
    overtime, overload = _beyond_capacity(plant)
    history = tuple(restored_progress(progress, plant) for progress in schedule.history)
    status = schedule.status
    if overload and status != "infeasible":
        status = "overloaded" if schedule.method in ("sequential", "priority") else "infeasible"
    return replace(
        schedule,
        plant=plant,
        status=status,
        load=schedule.load + plant.committed_load,
        cost=schedule.cost + overtime,
        breakdown=schedule.breakdown | {"overtime": schedule.breakdown["overtime"] + overtime},
        lower_bound=None if overload else _plus(schedule.lower_bound, overtime),
        lot_for_lot_cost=_plus(schedule.lot_for_lot_cost, overtime),
        sequential_cost=_plus(schedule.sequential_cost, overtime),
        history=history,
    )


def restored_progress(progress: Progress, plant: Plant) -> Progress:
    overtime, overload = _beyond_capacity(plant)
    bound = None if overload else _plus(progress.lower_bound, overtime)
    return Progress(progress.seconds, progress.cost + overtime, bound, progress.overload + overload)


def _beyond_capacity(plant: Plant) -> tuple[float, float]:
    """What the commitments alone cost in overtime, and their time over hard limits."""
    if plant.committed_load is None:
        return 0.0, 0.0
    excess, priced = excess_load(plant, plant.committed_load), np.isfinite(plant.overtime_cost)
    return float(excess[priced] @ plant.overtime_cost[priced]), float(excess[~priced].sum())


def _plus(cost: float | None, extra: float) -> float | None:
    return None if cost is None else cost + extra
