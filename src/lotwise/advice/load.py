"""Load and capacity by resource and period."""

import numpy as np
import polars as pl

from lotwise.advice.labels import Labels
from lotwise.planning.model.schedule import Schedule
from lotwise.tables.output.columns import tidy


def load(schedule: Schedule) -> pl.DataFrame:
    """A row for each resource and period. No limit, or no known price, is a blank."""
    labels = Labels(schedule.plant)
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
    if schedule.plant.committed_load is not None:
        table = table.with_columns(open_load=tidy(schedule.plant.committed_load))
    may_be_blank = pl.col("capacity", "price")
    return table.with_columns(pl.when(may_be_blank.is_finite()).then(may_be_blank))
