"""The MRP record."""

import numpy as np
import polars as pl

from lotwise._types import Floats, Ints
from lotwise.advice.labels import Labels
from lotwise.advice.planned import planned_orders, rows_of
from lotwise.planning.model.schedule import Schedule


def records(schedule: Schedule, labels: Labels, items: Ints) -> pl.DataFrame:
    """A row for each item and period."""
    plant, periods = schedule.plant, len(schedule.periods)

    def summed(item: Ints, period: Ints, quantity: Floats) -> Floats:
        row = (
            item - items[0] if len(items) and items[-1] - items[0] < len(items) else items.searchsorted(item)
        )
        sums = np.bincount(row * periods + period, quantity, len(items) * periods)
        return sums.astype(float, copy=False).reshape(-1, periods)

    planned = planned_orders(schedule)
    planned = planned[rows_of(items, planned.item)]
    arriving, stock = schedule.production[items], schedule.stock[items]
    passed_on = schedule.flow[items] - arriving
    if (planned.due != planned.period).any():  # safety time
        needed, arriving = arriving, summed(planned.item, planned.due, planned.quantity)
        early = (arriving - needed).cumsum(axis=1)
        stock = stock + np.where(early > 1e-12 * needed.sum(axis=1, keepdims=True), early, 0)

    item = pl.Series(items.astype(np.uint32).repeat(periods))
    columns = {
        "item": labels.items.gather(item),
        "period": labels.periods.gather(np.tile(np.arange(periods, dtype=np.uint32), len(items))),
        "gross": labels.quantities(schedule.gross[items]),
        "receipts": labels.quantities(plant.receipts[items]),
        "planned_receipts": labels.quantities(arriving),
        "releases": labels.quantities(summed(planned.item, planned.release, planned.quantity)),
        "stock": labels.quantities(stock),
        "passed_on": labels.quantities(passed_on),
        **labels.site_of(item),
    }
    if plant.facts and ((lines := plant.facts.open_orders).release >= 0).any():
        rows = (lines.release >= 0) & (lines.release < periods) & np.isin(lines.item, items, kind="table")
        starting = summed(lines.item[rows], lines.release[rows], lines.quantity[rows])
        columns["open_releases"] = labels.quantities(starting)
    return pl.DataFrame(columns)
