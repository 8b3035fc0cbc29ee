"""From orders up the bill of materials to the customers' demand that they serve."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from lotwise._types import Ints
from lotwise.advice.labels import Labels
from lotwise.advice.open_orders import open_orders
from lotwise.advice.pegging import numbered_pegs
from lotwise.advice.pegging.due_dates import due_dates
from lotwise.advice.pegging.supplies import SUPPLIES, supplies_of
from lotwise.advice.tables import item_positions, require_schedule
from lotwise.planning.model.schedule import Schedule
from lotwise.tables.output.columns import Coded, frame, tidy

_ORDERS = ["order", "open_order"]  # as a source, and as a supply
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
    is_taken = pl.col("source").is_in(_ORDERS)
    kept = [*_ORIGIN, "quantity", "source", "order", "end_item", "period"]
    found = [pegs.filter(~is_taken).select(kept)]
    while (climbing := pegs.filter(is_taken)).height:
        pegs = _climb(schedule, labels, climbing)
        found.append(pegs.filter(~is_taken).select(kept))
    ends = pl.concat(found).group_by(pl.exclude("quantity")).sum()
    supply = "origin", "origin_due", "origin_supply", "origin_order"
    ends = ends.sort(*supply, "period", "end_item", "order", "source", nulls_last=True)
    return pl.DataFrame(
        {
            "item": labels.items.gather(ends["origin"]),
            "supply": ends["origin_supply"],
            "supply_due": ends["origin_due"],
            "supply_order": ends["origin_order"],
            "quantity": tidy(ends["quantity"].to_numpy()),
            "source": ends["source"],
            "order": ends["order"],
            "end_item": labels.items.gather(ends["end_item"]),
            "period": labels.periods.gather(ends["period"]),
            **labels.site_of(ends["origin"]),
            **labels.site_of(ends["end_item"], "end_site"),
        }
    )


def _uses(schedule: Schedule, labels: Labels, items: Ints) -> pl.DataFrame:
    """The pegs that orders meet. Demand for a phantom has that as its end item."""
    pegs = numbered_pegs(schedule, labels, items, with_supplies=True)
    return pegs.filter(pl.col("supply").is_in(_ORDERS)).with_columns(
        order=pl.col("order") if "order" in pegs else pl.lit(None, pl.String),
        end_item=pl.coalesce("parent", "item"),
    )


def _climb(schedule: Schedule, labels: Labels, climbing: pl.DataFrame) -> pl.DataFrame:
    """Shares out what each parent's order takes among the uses of that order."""
    taken = climbing.group_by(
        *_ORIGIN, item="parent", supply="source", supply_due="parent_due", supply_order="order"
    ).agg(taken=pl.col("quantity").sum())
    parents = np.unique(taken["item"].to_numpy()).astype(np.int64)
    joined = taken.join(_sizes(schedule, parents), on=_SUPPLY, nulls_equal=True).join(
        _uses(schedule, labels, parents), on=_SUPPLY, nulls_equal=True
    )
    return joined.with_columns(quantity=pl.col("taken") * pl.col("quantity") / pl.col("size"))


def _sizes(schedule: Schedule, items: Ints) -> pl.DataFrame:
    supplies = supplies_of(schedule, items)
    columns = {
        "supply": Coded(pl.Series(SUPPLIES), supplies.kind),
        "supply_due": Coded(due_dates(schedule).values, supplies.due),
        "supply_order": Coded(open_orders(schedule).name, supplies.open_order),
    }
    table = frame(columns).with_columns(item=supplies.item.astype(np.int32), size=supplies.quantity)
    return table.group_by(_SUPPLY).sum()
