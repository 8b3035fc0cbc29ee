"""The orders to place."""

import numpy as np
import polars as pl

from lotwise._types import Floats, Ints
from lotwise.advice.labels import Labels, item_kinds
from lotwise.advice.open_orders import alternatives, open_orders
from lotwise.advice.planned import Planned, planned_orders
from lotwise.advice.row_ranges import rows_of
from lotwise.planning.model.schedule import Schedule
from lotwise.preparation.facts import BUY
from lotwise.single.lot_terms import unit_prices
from lotwise.tables.output.columns import Coded, Columns, tidy


def orders(schedule: Schedule, labels: Labels, items: Ints) -> Columns:
    """A row for each planned order."""
    return order_rows(schedule, labels, rows_of(items, planned_orders(schedule).item))


def order_rows(schedule: Schedule, labels: Labels, rows: Ints | slice) -> Columns:
    """Those rows of the table."""
    planned, facts = planned_orders(schedule)[rows], schedule.plant.facts
    item = planned.item.astype(np.int32)
    columns: dict[str, Coded | Floats | pl.Series] = {
        "item": Coded(labels.items, item),
        "release": labels.dates(planned.release, planned.release_day),
        "due": labels.dates(planned.due, planned.due_day),
        "quantity": planned.quantity,
        **{name: Coded(values, item) for name, values in labels.details.items()},
        "value": tidy(order_values(schedule, planned)).replace(0, None),
    }
    if facts and facts.sites:
        columns |= labels.coded_site(facts.items.sender[planned.item], "from_site")
    if len(open_orders(schedule).item):
        columns |= alternatives(schedule)[rows].to_dict()
    return columns


def order_values(schedule: Schedule, planned: Planned) -> Floats:
    """A purchase is worth its price, and any other order its item's value. 0 where neither is known."""
    plant, end = schedule.plant, len(schedule.periods)
    cells = planned.item, np.minimum(planned.period, end - 1)
    price = np.broadcast_to(plant.unit_cost, plant.demand.shape)[cells]
    if plant.price_breaks.size:
        bought = np.where(planned.period < end, schedule.flow[cells], planned.quantity)
        price = unit_prices(bought[:, None], price[:, None], plant.price_breaks[planned.item])[:, 0]
    if plant.facts:
        is_priced = (item_kinds(plant) == BUY)[planned.item] & (price > 0)
        price = np.where(is_priced, price, plant.facts.items.value[planned.item])
    return planned.quantity * price
