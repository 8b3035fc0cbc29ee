"""The tables that restate a schedule's arrays. `items` are positions, in rising order."""

import numpy as np
import polars as pl

from lotwise._types import Floats, Ints
from lotwise.planning.model.schedule import Schedule
from lotwise.tables.output.columns import Labels, tidy


def orders(schedule: Schedule, labels: Labels, items: Ints) -> pl.DataFrame:
    """A row for each planned order."""
    planned = schedule.production[items]
    row, release, due, quantity = orders_in(planned, schedule.plant.lead_time[items])
    return pl.DataFrame(
        {
            "item": labels.items.gather(items[row]),
            "release": labels.periods.gather(release),
            "due": labels.periods.gather(due),
            "quantity": labels.quantities(quantity),
        }
    )


def orders_in(planned: Floats, lead_time: Ints) -> tuple[Ints, Ints, Ints, Floats]:
    """The row, release period, due period and quantity of each order in `planned`."""
    cells = np.flatnonzero(planned != 0)
    row = cells // planned.shape[1]
    due = cells - row * planned.shape[1]
    return row, np.maximum(due - lead_time[row], 0), due, planned.ravel()[cells]


def records(schedule: Schedule, labels: Labels, items: Ints) -> pl.DataFrame:
    """The MRP record: a row for each item and period."""
    plant, periods = schedule.plant, len(schedule.periods)
    planned = schedule.production[items]
    row, release, _, quantity = orders_in(planned, plant.lead_time[items])
    releases = np.bincount(row * periods + release, quantity, planned.size).astype(float, copy=False)
    return pl.DataFrame(
        {
            "item": labels.items.gather(items.astype(np.uint32).repeat(periods)),
            "period": labels.periods.gather(np.tile(np.arange(periods, dtype=np.uint32), len(items))),
            "gross": labels.quantities(schedule.gross[items]),
            "receipts": labels.quantities(plant.receipts[items]),
            "planned_receipts": labels.quantities(planned),
            "releases": labels.quantities(releases),
            "stock": labels.quantities(schedule.stock[items]),
            "passed_on": labels.quantities(schedule.flow[items] - planned),
        }
    )


def load(schedule: Schedule, labels: Labels) -> pl.DataFrame:
    """A row for each resource and period. No limit, or no known price, is a blank."""
    resource, period = np.indices(schedule.load.shape).reshape(2, -1)
    prices = np.full(schedule.load.shape, np.nan) if schedule.prices is None else schedule.prices
    table = pl.DataFrame(
        {
            "resource": labels.resources.gather(resource),
            "period": labels.periods.gather(period),
            "load": tidy(schedule.load),
            "capacity": tidy(schedule.plant.capacity),
            "overtime": tidy(schedule.overtime),
            "overload": tidy(schedule.overload),
            "price": tidy(prices),
        }
    )
    may_be_blank = pl.col("capacity", "price")
    return table.with_columns(pl.when(may_be_blank.is_finite()).then(may_be_blank))
