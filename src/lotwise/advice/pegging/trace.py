"""From orders up the bill of materials to the customers' demand that they serve."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from lotwise._types import Ints
from lotwise.advice.labels import Labels
from lotwise.advice.pegging import outside, positional_pegs, supplies
from lotwise.advice.tables import item_positions, require_schedule
from lotwise.planning.model.schedule import Schedule
from lotwise.tables.output.columns import tidy

_ORIGIN = ("origin", "origin_supply", "origin_due", "origin_order")
_SUPPLY = ("item", "supply", "supply_due", "supply_order")


def trace(schedule: Schedule, items: Iterable[str]) -> pl.DataFrame:
    """Which sales orders, forecast and other demand each order of `items` serves, through all levels.

    A row has a planned or open order (`item`, `supply`, `supply_due`, `supply_order`), a `quantity` of it,
    and the demand that this goes into (`source`, `order`, `end_item`, `period`). An order serves all that
    its parent's order does, in the same shares. What ends in stock has no row.

    >>> import lotwise as lw
    >>> plant = lw.plant_from_tables(
    ...     sales_orders={"order": ["S1", "S2"], "item": ["bike"] * 2, "period": [1, 2], "quantity": [3, 5]},
    ...     bom={"parent": ["bike"], "component": ["wheel"], "quantity": [2]},
    ...     setup_cost=50,
    ...     holding_cost=1,
    ... )
    >>> lw.trace(lw.plan(plant), ["wheel"]).select("supply_due", "quantity", "order").rows()
    [(1, 6.0, 'S1'), (1, 10.0, 'S2')]
    """
    require_schedule(schedule)
    labels = Labels(schedule.plant)
    pegs = _uses(schedule, labels, item_positions(labels, items))
    pegs = pegs.with_columns(pl.col(old).alias(new) for old, new in zip(_SUPPLY, _ORIGIN, strict=True))
    is_taken = pl.col("source").is_in([outside.ORDER, outside.OPEN_ORDER])
    kept = [*_ORIGIN, "quantity", "source", "order", "end_item", "period"]
    found = [pegs.filter(~is_taken).select(kept)]
    while (climbing := pegs.filter(is_taken)).height:
        pegs = _climb(schedule, labels, climbing)
        found.append(pegs.filter(~is_taken).select(kept))
    ends = pl.concat(found).group_by(pl.exclude("quantity")).sum()
    ends = ends.sort(
        "origin", "origin_due", "origin_supply", "origin_order", "period", "end_item", "source", "order"
    )
    return pl.DataFrame(
        {
            "item": labels.items.gather(ends["origin"]),
            "supply": pl.Series(supplies.SUPPLIES).gather(ends["origin_supply"]),
            "supply_due": ends["origin_due"],
            "supply_order": ends["origin_order"],
            "quantity": tidy(ends["quantity"].to_numpy()),
            "source": pl.Series(outside.SOURCES).gather(ends["source"]),
            "order": ends["order"],
            "end_item": labels.items.gather(ends["end_item"]),
            "period": labels.periods.gather(ends["period"]),
            **labels.site_of(ends["origin"]),
            **labels.site_of(ends["end_item"], "end_site"),
        }
    )


def _uses(schedule: Schedule, labels: Labels, items: Ints) -> pl.DataFrame:
    """The pegs that orders meet. Demand for a phantom has that as its end item."""
    pegs = positional_pegs(schedule, labels, items, with_supplies=True)
    return pegs.filter(pl.col("supply").is_in([supplies.ORDER, supplies.OPEN_ORDER])).with_columns(
        order=pl.col("order") if "order" in pegs else pl.lit(None, pl.String),
        end_item=pl.coalesce("parent", "item"),
    )


def _climb(schedule: Schedule, labels: Labels, climbing: pl.DataFrame) -> pl.DataFrame:
    """Shares out what each parent's order takes among the uses of that order."""
    supply = pl.when(source=outside.ORDER).then(supplies.ORDER).otherwise(supplies.OPEN_ORDER).cast(pl.UInt32)
    taken = climbing.group_by(
        *_ORIGIN, item="parent", supply=supply, supply_due="parent_due", supply_order="order"
    ).agg(taken=pl.col("quantity").sum())
    parents = np.unique(taken["item"].to_numpy()).astype(np.int64)
    joined = taken.join(_sizes(schedule, labels, parents), on=_SUPPLY, nulls_equal=True).join(
        _uses(schedule, labels, parents), on=_SUPPLY, nulls_equal=True
    )
    return joined.with_columns(quantity=pl.col("taken") * pl.col("quantity") / pl.col("size"))


def _sizes(schedule: Schedule, labels: Labels, items: Ints) -> pl.DataFrame:
    table = supplies.supplies_of(schedule, labels, items).cast({"item": pl.UInt32})
    return table.group_by(_SUPPLY).agg(size=pl.col("quantity").sum())
