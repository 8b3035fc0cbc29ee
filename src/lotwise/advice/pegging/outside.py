"""The needs that no planned order causes: sales orders, forecast, open orders and negative stock."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from lotwise._types import Floats, Ints
from lotwise.advice.labels import Labels
from lotwise.advice.once import once
from lotwise.planning.model.plant import Plant
from lotwise.planning.model.schedule import Schedule
from lotwise.preparation.facts import Facts
from lotwise.preparation.ledger import add_up

SOURCES = ("demand", "order", "sales_order", "forecast", "open_order", "negative_stock")
DEMAND, ORDER, SALES_ORDER, FORECAST, OPEN_ORDER, NEGATIVE_STOCK = range(len(SOURCES))


@dataclass(frozen=True, eq=False)
class Outside:
    """Lines in order of item and period. With `plain`, they add up to demand and committed need."""

    plain: Floats  # (items, periods): the demand that has no line
    item: Ints
    period: Ints
    quantity: Floats
    causes: pl.DataFrame  # each line's source and order; for an open order, its parent (item) and due date


@once
def outside_needs(schedule: Schedule) -> Outside:
    plant, facts = schedule.plant, schedule.plant.facts
    none, dates = np.empty(0, np.int64), Labels(plant).periods.clear()
    parts = [_lines(none, none, np.empty(0), OPEN_ORDER, parent=pl.Series(dtype=pl.UInt32), due=dates)]
    plain = plant.demand
    if facts and (len(facts.sales_orders.item) or facts.forecast is not None):
        plain, customers = _customers(plant, facts)
        parts += customers
    if facts and plant.committed_need is not None:
        parts += _commitments(plant, facts)
    lines = pl.concat(parts, how="diagonal", rechunk=True)
    cells = lines.select(pl.col("item") * len(plant.periods) + pl.col("period")).to_series()
    lines = lines[cells.to_frame().select(pl.arg_sort_by(cells.name, maintain_order=True)).to_series()]
    item, period, quantity = (lines.drop_in_place(name).to_numpy() for name in ("item", "period", "quantity"))
    return Outside(plain, item, period, quantity, lines)


def _customers(plant: Plant, facts: Facts) -> tuple[Floats, list[pl.DataFrame]]:
    """Where returns or a what-if have changed a period's demand, all its parts change alike."""
    sold, shape = facts.sales_orders, plant.demand.shape
    orders = _lines(sold.item, sold.period, sold.quantity, SALES_ORDER, sold.order)
    orders = orders.filter(pl.col("period") < shape[1])
    ordered = _totals(orders, shape)
    plain = facts.demand - ordered if facts.forecast is None else facts.demand - ordered - facts.forecast
    plain[plain <= 1e-12 * facts.demand] = 0
    parts = [orders]
    if sold.quantity.min(initial=1) <= 0:  # a correction first nets with the lines of its own order
        netted = orders.group_by(pl.exclude("quantity"), maintain_order=True).sum().select(orders.columns)
        parts = [netted.filter(pl.col("quantity") > 0)]
        ordered = _totals(parts[0], shape)
    if facts.forecast is not None:
        cells = np.flatnonzero(facts.forecast > 0)
        parts.append(_lines(*np.divmod(cells, shape[1]), facts.forecast.ravel()[cells], FORECAST))
        ordered += np.maximum(facts.forecast, 0)

    ordered += plain
    if not (differs := np.abs(ordered - plant.demand) > 1e-12 * ordered).any():
        return plain, parts
    factor = np.divide(plant.demand, ordered, out=np.ones(shape), where=differs & (ordered > 0))
    scaled = [part.with_columns(pl.col("quantity") * factor[part["item"], part["period"]]) for part in parts]
    plain = np.where(ordered > 0, plain * factor, plant.demand)
    return plain, [part.filter(pl.col("quantity") > 0) for part in scaled]


def _commitments(plant: Plant, facts: Facts) -> list[pl.DataFrame]:
    taken, orders, owing = facts.components, facts.open_orders, np.flatnonzero(facts.shortfall)
    return [
        _lines(owing, np.zeros_like(owing), facts.shortfall[owing], NEGATIVE_STOCK),
        _lines(
            taken.what,
            taken.period,
            taken.quantity,
            OPEN_ORDER,
            orders.order.gather(taken.order),
            parent=pl.Series(orders.item[taken.order], dtype=pl.UInt32),
            due=Labels(plant).dates(orders.stated_due, orders.due_day).gather(taken.order),
        ),
    ]


def _lines(
    item: Ints, period: Ints, quantity: Floats, source: int, order: pl.Series | None = None, **more: pl.Series
) -> pl.DataFrame:
    lines = pl.DataFrame({"item": item, "period": period, "quantity": quantity, **more})
    return lines.with_columns(source=pl.lit(source, pl.UInt32), order=pl.lit(order, pl.String))


def _totals(lines: pl.DataFrame, shape: tuple[int, int]) -> Floats:
    return add_up(lines["item"].to_numpy(), lines["period"].to_numpy(), lines["quantity"].to_numpy(), shape)
