"""Each requirement of an item, with the demand or the parent's order behind it, as positions."""

import numpy as np
import polars as pl

from lotwise._core.plant.pegging import direct_pegs
from lotwise._types import Ints
from lotwise.advice.pegging.outside import outside_needs
from lotwise.advice.planned import rows_of
from lotwise.planning.model.schedule import Schedule


def pegged_needs(schedule: Schedule, items: Ints) -> pl.DataFrame:
    """A row for each cause of a requirement, by item and period; those of a period add up to its gross need.

    The cause is the order of `parent` in period `due` where `by_order`, and else a `line` of `outside_needs`,
    or plain demand. A phantom has no order to name, so its components are pegged to whatever needs it.
    """
    pegs = _direct_pegs(schedule, items)
    return _through_phantoms(schedule, pegs) if schedule.plant.phantom.any() else pegs


def _direct_pegs(schedule: Schedule, items: Ints) -> pl.DataFrame:
    """In each period, what comes from outside the plan is first, and then what parents take."""
    plant, bom, outside = schedule.plant, schedule.plant.bom, outside_needs(schedule)
    item, period, quantity, parent, due = direct_pegs(
        items, outside.plain, schedule.flow, plant.lead_time, bom.parent, bom.component, bom.quantity
    )
    by_order, blank = pl.Series(parent >= 0), pl.lit(None, pl.UInt32)
    pegs = pl.select(
        item=item.view(np.uint32),
        period=period.view(np.uint32),
        quantity=quantity,
        parent=pl.when(by_order).then(parent.view(np.uint32)),
        due=pl.when(by_order).then(due.view(np.uint32)),
        by_order=by_order,
        via=blank,
        line=blank,
    )
    if not len(outside.item):
        return pegs
    rows = rows_of(items, outside.item)
    lines = pl.select(
        item=outside.item[rows].astype(np.uint32),
        period=outside.period[rows].astype(np.uint32),
        quantity=outside.quantity[rows],
        parent=blank,
        due=blank,
        by_order=False,
        via=blank,
        line=(np.arange(rows.start, rows.stop) if isinstance(rows, slice) else rows).astype(np.uint32),
    )
    both = pl.concat([lines, pegs], rechunk=True)
    cells = both["item"].to_numpy().astype(np.int64) * len(plant.periods) + both["period"].to_numpy()
    return both[np.argsort(cells, kind="stable")]  # a merge of two sorted runs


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
                line="next_line",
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
            next_line="line",
            parent="item",
            due="period",
            share=pl.min_horizontal(quantity, pl.col("flow") - behind) / pl.col("flow"),
        )
        .filter(flow > 0, pl.col("share") > 1e-12)
    )
