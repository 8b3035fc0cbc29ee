"""Stock that is not used within its shelf life."""

from dataclasses import replace

import numpy as np
import polars as pl

from lotwise.advice.exceptions.rows import rows
from lotwise.advice.labels import Labels, spelled
from lotwise.planning.model.lot_terms import expiring_lots
from lotwise.planning.model.schedule import Schedule


def expires(schedule: Schedule, labels: Labels) -> pl.DataFrame:
    """A row for what each period brings, dated by its last good period."""
    plant, later = schedule.plant, schedule.later_need
    if later is not None and (plant.shelf_life < np.inf).any():
        schedule = replace(
            schedule, gross=schedule.gross + later, stock=schedule.stock - later.cumsum(axis=1)
        )
    item, period, quantity = expiring_lots(schedule)
    opening = plant.initial_stock[item] * (period == 0)
    coming = plant.receipts[item, period] + schedule.flow[item, period]
    last = period + plant.shelf_life[item].astype(np.int64) - 1
    due = pl.format("the {} due in period {}", spelled(coming), labels.periods.gather(period))
    lot = (
        pl.when(pl.Series(opening == 0))
        .then(due)
        .when(pl.Series(coming == 0))
        .then(pl.format("the opening stock of {}", spelled(opening)))
        .otherwise(pl.format("the opening stock of {} and {}", spelled(opening), due))
    )
    message = pl.format(
        "Of {}, {} is still unused when its shelf life ends with period {}. The plan does not replace it.",
        lot,
        spelled(quantity),
        labels.periods.gather(last),
    )
    return rows(item=item, period=last, quantity=quantity, message=message)
