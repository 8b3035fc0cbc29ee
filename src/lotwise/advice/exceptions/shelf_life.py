"""Stock that is not used in time."""

import numpy as np
import polars as pl

from lotwise._core.plant.shelves import Fate
from lotwise.advice.exceptions.rows import rows
from lotwise.advice.labels import Labels, spelled
from lotwise.advice.lot_uses import lot_uses
from lotwise.planning.model.schedule import Schedule


def expires(schedule: Schedule, labels: Labels) -> pl.DataFrame:
    """A row for each lot, dated by its last good period."""
    if (uses := lot_uses(schedule)) is None:
        return rows(quantity=np.empty(0))
    is_lost = (pl.col("fate") != Fate.USED.value) & (pl.col("last") < len(schedule.periods))
    lots = uses.with_columns(size=pl.col("quantity").sum().over("item", "origin", "arrival")).filter(is_lost)
    lots = lots.filter(pl.col("quantity") > 1e-8 * schedule.gross.sum(axis=1)[lots["item"]])
    item, arrival, last, line, size, quantity = (
        lots[name].to_numpy() for name in ("item", "arrival", "last", "line", "size", "quantity")
    )
    order = pl.Series([None], dtype=pl.String)
    if schedule.plant.facts:
        order = pl.concat([schedule.plant.facts.open_orders.order, order])
    order = order.gather(line)
    lot = pl.format(
        "{}{}",
        pl.when(pl.Series(arrival < 0))
        .then(pl.format("the opening stock of {}", spelled(size)))
        .otherwise(
            pl.format("the {} due in period {}", spelled(size), labels.periods.gather(arrival.clip(0)))
        ),
        pl.format(" (batch {})", lots["batch"]).fill_null(""),
    )
    period = np.maximum(last, arrival).clip(0)
    fate = (
        pl.when(pl.Series(last < period))
        .then(pl.lit("does not keep through"))
        .otherwise(pl.lit("is still unused when its shelf life ends with"))
    )
    message = pl.format(
        "Of {}, {} {} period {}. It is written off.",
        lot,
        spelled(quantity),
        fate,
        labels.periods.gather(period),
    )
    found = rows(item=item, period=period, quantity=quantity, message=message, order=order)
    return found.sort("item", "period", maintain_order=True)
