"""Pegging: the demand or the parent's order behind each requirement."""

import numpy as np
import polars as pl

from lotwise._core.plant.pegging import direct_pegs
from lotwise._types import Ints
from lotwise.planning.model.schedule import Schedule
from lotwise.tables.output.columns import Labels

_SOURCES = pl.Series(["demand", "order"])


def pegging(schedule: Schedule, labels: Labels, items: Ints) -> pl.DataFrame:
    """A row for each cause of a requirement of `items`; an item's rows in a period add up to its gross need.

    A phantom has no order to name, so its components are pegged to whatever needs the phantom.
    """
    pegs = _direct_pegs(schedule, items)
    if schedule.plant.phantom.any():
        pegs = _through_phantoms(schedule, pegs)
    return pl.DataFrame(
        {
            "item": labels.items.gather(pegs["item"]),
            "period": labels.periods.gather(pegs["period"]),
            "quantity": labels.quantities(pegs["quantity"].to_numpy()),
            "source": _SOURCES.gather(pegs["by_order"].cast(pl.UInt32)),
            "parent": labels.items.gather(pegs["parent"]),
            "parent_due": labels.periods.gather(pegs["due"]),
            "via": labels.items.gather(pegs["via"]),
        }
    )


def _direct_pegs(schedule: Schedule, items: Ints) -> pl.DataFrame:
    """Demand, then what parents take, as positions and sorted by item and period."""
    plant, bom = schedule.plant, schedule.plant.bom
    item, period, quantity, parent, due = direct_pegs(
        items, plant.demand, schedule.flow, plant.lead_time, bom.parent, bom.component, bom.quantity
    )
    by_order = pl.Series(parent >= 0)
    return pl.select(
        item=item.view(np.uint32),
        period=period.view(np.uint32),
        quantity=quantity,
        parent=pl.when(by_order).then(parent.view(np.uint32)),
        due=pl.when(by_order).then(due.view(np.uint32)),
        by_order=by_order,
        via=pl.lit(None, pl.UInt32),
    )


def _through_phantoms(schedule: Schedule, pegs: pl.DataFrame) -> pl.DataFrame:
    """Splits each peg to a phantom among that phantom's own pegs, climbing one level a round."""
    phantoms = pl.Series(np.flatnonzero(schedule.plant.phantom), dtype=pl.UInt32).implode()
    to_phantom = pl.col("by_order") & pl.col("parent").is_in(phantoms)
    settled = [pegs.filter(~to_phantom)]
    climbing = pegs.filter(to_phantom).with_columns(via="parent")
    while climbing.height:
        shares = _shares(schedule, np.unique(climbing["parent"].to_numpy()).astype(np.int64))
        climbed = (
            climbing.join(shares, on=["parent", "due"], maintain_order="left_right")
            .group_by(
                "item",
                "period",
                "via",
                parent="next_parent",
                due="next_due",
                by_order="next_by_order",
                maintain_order=True,
            )
            .agg(quantity=(pl.col("quantity") * pl.col("share")).sum())
            .select(pegs.columns)
        )
        settled.append(climbed.filter(~to_phantom))
        climbing = climbed.filter(to_phantom)
    return pl.concat(settled).sort("item", "period", maintain_order=True)


def _shares(schedule: Schedule, phantoms: Ints) -> pl.DataFrame:
    """Each peg's share of what its phantom passes on in that period. The phantom's stock serves the first."""
    pegs = _direct_pegs(schedule, phantoms)
    cell = pegs["item"].to_numpy(), pegs["period"].to_numpy()
    flow = pl.Series(schedule.flow[cell])
    quantity = pl.col("quantity")
    behind = quantity.cum_sum(reverse=True).over("item", "period") - quantity
    return (
        pegs.with_columns(flow=flow)
        .select(
            next_parent=pl.coalesce("parent", "item"),
            next_due=pl.coalesce("due", "period"),
            next_by_order="by_order",
            parent="item",
            due="period",
            share=pl.min_horizontal(quantity, pl.col("flow") - behind) / pl.col("flow"),
        )
        .filter(flow > 0, pl.col("share") > 1e-12)
    )
