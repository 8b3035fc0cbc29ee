"""The last period in which each batch of stock, and each open order, may be used."""

import numpy as np
import polars as pl

from lotwise.planning.model.batches import KEEPS, Batches
from lotwise.planning.model.plant import Plant
from lotwise.preparation.facts import NO_DAY, Facts, StockBatches


def stock_batches(rows: StockBatches, plant: Plant) -> StockBatches:
    """A row for each batch, after its corrections, and for the rest of the stock that has a shelf life."""
    perishable = np.flatnonzero(np.isfinite(plant.shelf_life))
    if not len(rows.item) and not len(perishable):
        return rows
    listed = pl.DataFrame(vars(rows)).group_by("item", "batch", "expires", maintain_order=True).sum()
    listed = listed.filter(pl.col("quantity") > 0)
    rest = plant.initial_stock - np.bincount(listed["item"], listed["quantity"], len(plant.items))
    perishable = perishable[rest[perishable] > 1e-12 * plant.initial_stock[perishable]]
    unlisted = pl.DataFrame({"item": perishable, "quantity": rest[perishable]})
    every = pl.concat([listed, unlisted], how="diagonal")
    return StockBatches(
        item=every["item"].to_numpy(),
        batch=every["batch"],
        expires=every["expires"].fill_null(NO_DAY).to_numpy(),
        quantity=every["quantity"].to_numpy(),
    )


def batches_of(plant: Plant, facts: Facts) -> Batches | None:
    """A need may fall on any working day of its period, so a batch serves only periods that it outlasts."""
    stock, orders, calendar = facts.stock, facts.open_orders, facts.calendar
    expires = np.concatenate([stock.expires, orders.expires])
    if np.isinf(plant.shelf_life).all() and (expires == NO_DAY).all():
        return None
    item = np.concatenate([stock.item, orders.item])
    arrival = np.concatenate([np.full(len(stock.item), -1), orders.due])
    life = (plant.shelf_life + facts.items.safety_time)[item]  # these do not wait out a safety time
    last = np.minimum(arrival.clip(0) + life - 1, KEEPS).astype(np.int64)
    dated = np.flatnonzero(expires != NO_DAY)
    first_day_without = calendar.next_working_day(facts.items.site[item[dated]], expires[dated] + 1)
    last[dated] = calendar.period_until(first_day_without) - 1
    return Batches(item, arrival, last, np.concatenate([stock.quantity, orders.quantity]))
