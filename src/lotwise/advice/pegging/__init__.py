"""Pegging: the demand or the parent's order behind each requirement, and the supply that meets it."""

import numpy as np
import polars as pl

from lotwise._types import Ints
from lotwise.advice.labels import Labels
from lotwise.advice.once import once
from lotwise.advice.pegging.needs import pegged_needs
from lotwise.advice.pegging.outside import DEMAND, ORDER, SOURCES, outside_needs
from lotwise.advice.pegging.supplies import SUPPLIES, supplied
from lotwise.advice.planned import planned_orders
from lotwise.planning.model.schedule import Schedule


def pegging(schedule: Schedule, labels: Labels, items: Ints) -> pl.DataFrame:
    """A row for each cause of a requirement; with sales orders, for each cause and supply."""
    pegs = positional_pegs(schedule, labels, items, with_supplies=has_sales_orders(schedule))
    columns = {
        "item": labels.items.gather(pegs["item"]),
        "period": labels.periods.gather(pegs["period"]),
        "quantity": labels.quantities(pegs["quantity"].to_numpy()),
        "source": pl.Series(SOURCES).gather(pegs["source"]),
        "parent": labels.items.gather(pegs["parent"]),
        "parent_due": pegs["parent_due"],
        "via": labels.items.gather(pegs["via"]),
    }
    if "order" in pegs:
        columns["order"] = pegs["order"]
    columns |= labels.site_of(pegs["item"]) | labels.site_of(pegs["parent"], "parent_site")
    if "supply" in pegs:
        columns["supply"] = pl.Series(SUPPLIES).gather(pegs["supply"])
        columns |= pegs.select("supply_due", "supply_order").to_dict()
    return pl.DataFrame(columns)


def has_sales_orders(schedule: Schedule) -> bool:
    return schedule.plant.facts is not None and len(schedule.plant.facts.sales_orders.item) > 0


def positional_pegs(schedule: Schedule, labels: Labels, items: Ints, *, with_supplies: bool) -> pl.DataFrame:
    """The table with positions for its items, periods, sources and supplies."""
    pegs, outside = pegged_needs(schedule, items), outside_needs(schedule)
    if with_supplies:
        pegs = supplied(schedule, labels, items, pegs)
    due, dates = labels.periods.gather(pegs["due"]), _due_dates(schedule)
    if dates is not None:
        cells = pegs.select(pl.when("by_order").then(pl.col("parent") * len(labels.periods) + pl.col("due")))
        due = dates.gather(cells.to_series()).fill_null(due)
    source = pl.when("by_order").then(ORDER).otherwise(DEMAND).cast(pl.UInt32)
    pegs = pegs.with_columns(source=source, parent_due=due)
    if len(outside.item):
        causes = outside.causes[pegs["line"]]
        pegs = pegs.with_columns(
            source=pl.coalesce(causes["source"], "source"),
            parent=pl.coalesce(causes["parent"], "parent"),
            parent_due=pl.coalesce(causes["due"], "parent_due"),
            order=labels.text(causes["order"]),
        )
    return pegs.drop("due", "by_order", "line")


@once
def _due_dates(schedule: Schedule) -> pl.Series | None:
    """The `due` of the order in each cell of the schedule, unless that is always the cell's own period."""
    planned = planned_orders(schedule)
    if planned.due_day is None and (planned.due == planned.period).all():
        return None
    places = np.full(schedule.flow.size, len(planned), np.uint32)
    places[planned.item * len(schedule.periods) + planned.period] = np.arange(len(planned))
    return Labels(schedule.plant).dates(planned.due, planned.due_day).extend_constant(None, 1).gather(places)
