"""The open orders, each held against the plan's needs."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from lotwise._core.plant.open_orders import review
from lotwise._types import Flags, Floats, Ints
from lotwise.advice.labels import Labels
from lotwise.advice.once import once
from lotwise.advice.planned import planned_orders
from lotwise.advice.row_ranges import ranges
from lotwise.planning.model.schedule import Schedule
from lotwise.preparation.facts import Facts
from lotwise.preparation.ledger import add_up


@dataclass(frozen=True, eq=False)
class Open:
    """In order of item and due period, with those past the horizon."""

    item: Ints
    quantity: Floats
    due: Ints  # when the plan has it
    stated_due: Ints  # later than that where `reschedule` brought it forward
    name: pl.Series
    date: pl.Series  # as stated


@dataclass(frozen=True, eq=False)
class Review:
    """An entry for each open order. The kernel `review` says what they mean."""

    wanted: Ints
    used: Floats
    is_displaced: Flags
    gain: Floats
    awaited: Floats
    need: Ints
    first: Ints
    last: Ints


@once
def open_orders(schedule: Schedule) -> Open:
    """Where the plant's receipts are not those that it was read with, each period's count as one order."""
    plant, labels = schedule.plant, Labels(schedule.plant)
    if plant.facts and _add_up_to(plant.facts, plant.receipts):
        lines = plant.facts.open_orders
        rows = np.lexsort((lines.due_day, lines.due, lines.item))
        stated, names = lines.stated_due[rows], lines.order.gather(rows)
        dates = labels.dates(stated, lines.due_day[rows])
        return Open(lines.item[rows], lines.quantity[rows], lines.due[rows], stated, names, dates)
    item, due = np.divmod(np.flatnonzero(plant.receipts), len(plant.periods))
    names = pl.repeat(None, len(item), dtype=pl.String, eager=True)
    return Open(item, plant.receipts[item, due], due, due, names, labels.periods.gather(due))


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
def replaceable(schedule: Schedule) -> tuple[Ints, Ints, Ints]:
    """The open orders that could replace new ones; and for each, those as a range of the planned orders."""
    found, planned, periods = reviewed(schedule), planned_orders(schedule), len(schedule.periods)
    late = np.flatnonzero(found.gain)
    if not len(late):
        return late, late, late
    cells, start = planned.item * periods + planned.period, open_orders(schedule).item[late] * periods
    first, last = start + found.first[late], start + found.last[late]
    return late, np.searchsorted(cells, first), np.searchsorted(cells, last, "right")


@once
def alternatives(schedule: Schedule) -> pl.Series:
    """For each planned order, the first open order that could be expedited instead: its name, or its date."""
    orders, (late, starts, ends) = open_orders(schedule), replaceable(schedule)
    dates = Labels(schedule.plant).when(orders.date.gather(late))
    names = pl.select(pl.coalesce(orders.name.gather(late), pl.format("the order due {}", dates))).to_series()
    choice = np.full(len(planned_orders(schedule)), len(late))
    np.minimum.at(choice, ranges(starts, ends), np.arange(len(late)).repeat(ends - starts))
    return names.extend_constant(None, 1).gather(choice)
