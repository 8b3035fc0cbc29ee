"""Stock outside its limits."""

import numpy as np
import polars as pl

from lotwise._types import Flags, Floats
from lotwise.advice.exceptions.rows import rows
from lotwise.advice.labels import Labels, spelled
from lotwise.planning.model.schedule import Schedule

_TOLERANCE = 1e-9


def negative_stock(schedule: Schedule, labels: Labels) -> pl.DataFrame:
    facts = schedule.plant.facts
    shortfall = facts.shortfall if facts else np.empty(0)
    item = np.flatnonzero(shortfall)
    message = pl.format(
        "The opening stock is -{}, which the plan makes up at once. Check the count.",
        spelled(shortfall[item]),
    )
    return rows(item=item, period=np.zeros_like(item), quantity=shortfall[item], message=message)


def below_safety_stock(schedule: Schedule, labels: Labels) -> pl.DataFrame:
    """The opening stock, and the periods until parts and machines allow a refill."""
    plant = schedule.plant
    stated = plant.min_stock if plant.safety_stock is None else plant.safety_stock
    stock = schedule.stock if schedule.lateness is None else schedule.stock + schedule.lateness.owed
    below = _exceeds(stated, stock) & np.isinf(plant.backlog_cost)
    stretches = _stretches(labels, below, stated, stock, "below the minimum")

    minimum = stated[:, 0]
    opening = np.flatnonzero(_exceeds(minimum, plant.initial_stock) & ~below[:, 0])
    missing = minimum[opening] - plant.initial_stock[opening]
    opening_message = pl.format(
        "The opening stock of {} is {} below the minimum of {}.",
        spelled(plant.initial_stock[opening]),
        spelled(missing),
        spelled(minimum[opening]),
    )
    at_first = rows(item=opening, period=np.zeros_like(opening), quantity=missing, message=opening_message)
    return pl.concat([at_first, stretches]).sort("item", maintain_order=True)


def above_maximum(schedule: Schedule, labels: Labels) -> pl.DataFrame:
    maximum = schedule.plant.max_stock
    above = schedule.stock > maximum + _TOLERANCE * np.maximum(maximum, 1)
    return _stretches(labels, above, maximum, schedule.stock, "above the maximum")


def _exceeds(minimum: Floats, stock: Floats) -> Flags:
    return minimum - _TOLERANCE * np.maximum(minimum, 1) > stock


def _stretches(labels: Labels, outside: Flags, limit: Floats, stock: Floats, where: str) -> pl.DataFrame:
    """A row for each run of periods `outside` a limit, with its first period and greatest distance."""
    item, period = cells = np.divmod(np.flatnonzero(outside), outside.shape[1])
    distance = np.abs(stock[cells] - np.broadcast_to(limit, stock.shape)[cells])
    starts = np.flatnonzero((np.diff(item, prepend=-1) != 0) | (np.diff(period, prepend=-1) != 1))
    worst = np.maximum.reduceat(distance, starts)
    last = labels.periods.gather(np.maximum.reduceat(period, starts))
    message = pl.format(f"Stock is up to {{}} {where}, to the end of period {{}}.", spelled(worst), last)
    return rows(item=item[starts], period=period[starts], quantity=worst, message=message)
