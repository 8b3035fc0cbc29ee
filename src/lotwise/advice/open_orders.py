"""The open orders, each held against the plan's needs."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from lotwise._core.plant.open_orders import review
from lotwise._core.plant.pegging import allocate
from lotwise._types import Flags, Floats, Ints
from lotwise.advice.labels import Labels
from lotwise.advice.once import once
from lotwise.advice.planned import planned_orders
from lotwise.planning.model.schedule import Schedule
from lotwise.preparation.facts import Facts
from lotwise.preparation.ledger import add_up
from lotwise.tables.output.columns import Coded, frame, tidy


@dataclass(frozen=True, eq=False)
class Open:
    """In order of item and due period, with those past the horizon."""

    item: Ints
    quantity: Floats
    due: Ints  # when the plan has it
    stated_due: Ints  # later than that where `reschedule` brought it forward
    name: pl.Series
    date: pl.Series  # as stated
    is_started: Flags


@dataclass(frozen=True, eq=False)
class Review:
    """An entry for each open order. The kernel `review` says what they mean."""

    wanted: Ints
    used: Floats
    is_displaced: Flags
    gain: Floats
    awaited: Floats
    need: Ints


@once
def open_orders(schedule: Schedule) -> Open:
    """Where the plant's receipts are not those that it was read with, each period's count as one order."""
    plant, labels = schedule.plant, Labels(schedule.plant)
    if plant.facts and _add_up_to(plant.facts, plant.receipts):
        lines = plant.facts.open_orders
        rows = np.lexsort((lines.due_day, lines.due, lines.item))
        stated, names = lines.stated_due[rows], lines.order.gather(rows)
        dates = labels.dates(stated, lines.due_day[rows])
        started = lines.is_started[rows]
        return Open(lines.item[rows], lines.quantity[rows], lines.due[rows], stated, names, dates, started)
    item, due = np.divmod(np.flatnonzero(plant.receipts), len(plant.periods))
    names = pl.repeat(None, len(item), dtype=pl.String, eager=True)
    return Open(
        item,
        plant.receipts[item, due],
        due,
        due,
        names,
        labels.periods.gather(due),
        np.zeros(len(item), bool),
    )


def _add_up_to(facts: Facts, receipts: Floats) -> bool:
    lines = facts.open_orders
    inside = lines.due < receipts.shape[1]
    if not inside.any() and facts.returns is None:
        return not receipts.any()
    listed = add_up(lines.item[inside], lines.due[inside], lines.quantity[inside], receipts.shape)
    listed = listed if facts.returns is None else listed + facts.returns
    return np.array_equal(listed, receipts) or np.allclose(listed, receipts, rtol=1e-9, atol=0)


@once
def reviewed(schedule: Schedule) -> Review:
    plant, orders = schedule.plant, open_orders(schedule)
    minimum = np.broadcast_to(plant.min_stock, plant.receipts.shape)
    arrays = schedule.gross, plant.receipts, schedule.production, minimum, plant.initial_stock
    found = Review(**review(orders.item, orders.due, orders.quantity, *arrays, schedule.look_ahead))
    if not plant.facts:
        return found
    # An open order keeps its safety time as a new one does, as far as it has it now.
    early = np.maximum(found.wanted - plant.facts.items.safety_time[orders.item], orders.due)
    return replace(found, wanted=np.where(found.wanted < len(plant.periods), early, found.wanted))


@once
def replacements(schedule: Schedule) -> tuple[Ints, Ints, Floats]:
    """Each planned order and open order that are alternatives, and for how much. Both lists rise."""
    gain, planned = reviewed(schedule).gain, planned_orders(schedule)
    late = np.flatnonzero(gain)
    if not len(late):
        return late, late, np.empty(0)
    gains = open_orders(schedule).item[late], gain[late], np.zeros(len(schedule.items))
    new, instead, quantity = allocate(planned.item.astype(np.int32), planned.quantity, *gains)
    found = np.flatnonzero(instead >= 0)
    return new[found], late[instead[found]], quantity[found]


@once
def alternatives(schedule: Schedule) -> pl.DataFrame:
    """For each planned order: the first open order to expedite instead, and for how much of it."""
    orders, (new, instead, quantity) = open_orders(schedule), replacements(schedule)
    firsts = np.flatnonzero(np.diff(new, prepend=-1))
    dates = Labels(schedule.plant).when(orders.date.gather(instead[firsts]))
    found = pl.select(
        or_expedite=pl.coalesce(orders.name.gather(instead[firsts]), pl.format("the order due {}", dates)),
        expedite_quantity=tidy(quantity[firsts]),
    )
    rows = np.full(len(planned_orders(schedule)), -1, np.int32)
    rows[new[firsts]] = np.arange(len(firsts))
    return frame({column.name: Coded(column, rows) for column in found})
