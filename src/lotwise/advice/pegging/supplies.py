"""What meets each requirement: opening stock, an open order or a planned one."""

import numpy as np
import polars as pl

from lotwise._core.plant.pegging import allocate
from lotwise._types import Floats, Ints
from lotwise.advice.labels import Labels
from lotwise.advice.open_orders import open_orders
from lotwise.advice.planned import planned_orders, rows_of
from lotwise.planning.model.schedule import Schedule

SUPPLIES = ("stock", "return", "open_order", "order", "passed_on")  # in order of use within a period
STOCK, RETURN, OPEN_ORDER, ORDER, PASSED_ON = range(len(SUPPLIES))


def supplied(schedule: Schedule, labels: Labels, items: Ints, needs: pl.DataFrame) -> pl.DataFrame:
    """The `needs` of `items`, split by their `supply`, `supply_due` and `supply_order`.

    Supplies are used in the order in which they come, but for the first, which stay as safety stock.
    """
    supplies = supplies_of(schedule, labels, items)
    need, supply, quantity = allocate(
        needs["item"].to_numpy().astype(np.int64),
        needs["quantity"].to_numpy(),
        supplies["item"].to_numpy(),
        supplies["quantity"].to_numpy(),
        schedule.plant.min_stock.min(axis=1),
    )
    used = supplies.select(pl.selectors.starts_with("supply"))[pl.Series(supply).replace(-1, None)]
    return needs[need].with_columns(*used, quantity=quantity)


def supplies_of(schedule: Schedule, labels: Labels, items: Ints) -> pl.DataFrame:
    """In order of item and use."""
    plant, planned, coming = schedule.plant, planned_orders(schedule), open_orders(schedule)
    planned, rows = planned[rows_of(items, planned.item)], rows_of(items, coming.item)

    def part(kind: int, item: Ints, period: Ints, quantity: Floats, **more: pl.Series) -> pl.DataFrame:
        turn = (item * (len(plant.periods) + 1) + np.minimum(period, len(plant.periods))) * len(SUPPLIES)
        columns = {"turn": turn + kind, "item": item, "quantity": quantity, **more}
        return pl.DataFrame(columns).with_columns(supply=pl.lit(kind, pl.UInt32))

    def cells(kind: int, chosen: Ints, grid: Floats) -> pl.DataFrame:
        row, period = np.nonzero(grid[chosen])
        quantity = grid[chosen[row], period]
        return part(kind, chosen[row], period, quantity, supply_due=labels.periods.gather(period))

    named = {"supply_due": coming.date[rows], "supply_order": labels.text(coming.name[rows])}
    due = labels.dates(planned.due, planned.due_day)
    parts = [
        part(OPEN_ORDER, coming.item[rows], coming.due[rows], coming.quantity[rows], **named),
        part(ORDER, planned.item, planned.period, planned.quantity, supply_due=due),
        part(STOCK, items, np.zeros_like(items), plant.initial_stock[items]),
        cells(PASSED_ON, items[plant.phantom[items]], schedule.flow),
    ]
    if plant.facts and plant.facts.returns is not None:
        parts.append(cells(RETURN, items, plant.facts.returns))
    supplies = pl.concat(parts, how="diagonal", rechunk=True)
    return supplies[np.argsort(supplies["turn"].to_numpy(), kind="stable")]
