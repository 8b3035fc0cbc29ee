"""Reservations: the parts that the system has yet to issue to each production order."""

import numpy as np
import polars as pl

from lotwise._types import Floats, Ints
from lotwise.preparation.facts import BUY, NO_DAY, OpenOrders, Reservations
from lotwise.preparation.ledger import Ledger


def list_reservations(ledger: Ledger, orders: OpenOrders) -> Reservations | None:
    """One without a date is needed when its order starts. It belongs to that order's first line."""
    if (lines := ledger.reservations) is None:
        return None
    assert lines.order is not None and lines.date is not None
    lines_of = pl.DataFrame({"name": orders.order, "is_bought": orders.kind == BUY, "due": orders.due})
    # A purchase may have the number of a production order, and then the reservation is not its own.
    lines_of = lines_of.with_row_index().filter(
        pl.col("name").is_in(lines.order.implode()),
        pl.col("is_bought") == pl.col("is_bought").all().over("name"),
    )
    first = lines_of.sort("due", maintain_order=True).unique("name", keep="first")
    order = lines.order.replace_strict(first["name"], first["index"], default=-1, return_dtype=pl.Int64)
    is_reserved = np.zeros(len(orders.item), bool)
    is_reserved[lines_of["index"].to_numpy()] = True

    day, calendar = lines.days[lines.date], ledger.calendar
    stated = calendar.need_periods(ledger.items.site[lines.item], np.maximum(day, calendar.start))
    at_release = np.append(orders.release, 0)[order.to_numpy()].clip(0)
    return Reservations(
        name=lines.order,
        order=order.to_numpy(),
        item=lines.item,
        period=np.where(day == NO_DAY, at_release, stated) - _shifts(orders)[order.to_numpy()],
        quantity=lines.quantity,
        is_reserved=is_reserved,
    )


def reserved_parts(
    reserved: Reservations, orders: OpenOrders, periods: int
) -> tuple[Ints, Ints, Ints, Floats]:
    """The columns of `Takings`. A reservation moves with its order."""
    period = np.maximum(reserved.period + _shifts(orders)[reserved.order], 0)
    rows = np.flatnonzero((period < periods) & (reserved.quantity > 0))
    order = np.where(reserved.order[rows] < 0, -1 - rows, reserved.order[rows])
    return order, reserved.item[rows], period[rows], reserved.quantity[rows]


def _shifts(orders: OpenOrders) -> Ints:
    return np.append(orders.due - orders.stated_due, 0)
