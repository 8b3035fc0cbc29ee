"""What in a plan needs a planner's attention."""

from weakref import WeakKeyDictionary

import numpy as np
import polars as pl

from lotwise._types import Flags, Floats, Ints
from lotwise.planning.model.schedule import Schedule
from lotwise.tables.output.columns import Labels, tidy

# In the order of the table, most urgent first.
KINDS = ("overload", "past_due", "closed_period", "expedite", "below_safety_stock", "above_maximum")

_TOLERANCE = 1e-9

# The files, the summary, the report and the terminal all ask about the same schedule.
_FOUND: WeakKeyDictionary[Schedule, pl.DataFrame] = WeakKeyDictionary()


def exceptions(schedule: Schedule) -> pl.DataFrame:
    """A row for each exception, by kind, then by item or resource, then by period."""
    if schedule not in _FOUND:
        _FOUND[schedule] = _find_all(schedule, Labels.of(schedule.plant))
    return _FOUND[schedule].clone()


def _find_all(schedule: Schedule, labels: Labels) -> pl.DataFrame:
    blank = pl.DataFrame(
        schema={
            "kind": pl.String,
            "item": pl.String,
            "resource": pl.String,
            "period": labels.periods.dtype,
            "quantity": pl.Float64,
            "periods_late": pl.Int64,
            "message": pl.String,
        }
    )
    finders = _overload, _past_due, _closed_period, _expedite, _below_safety_stock, _above_maximum
    found = [
        find(schedule, labels).with_columns(kind=pl.lit(kind))
        for kind, find in zip(KINDS, finders, strict=True)
    ]
    return pl.concat([blank, *found], how="diagonal").select(blank.columns)


def _overload(schedule: Schedule, labels: Labels) -> pl.DataFrame:
    resource, period = cells = np.nonzero(schedule.overload)
    message = pl.format(
        "A load of {} is {} over the capacity of {}.",
        _spelled(schedule.load[cells]),
        _spelled(schedule.overload[cells]),
        _spelled(schedule.plant.capacity[cells]),
    )
    return pl.select(
        resource=labels.resources.gather(resource),
        period=labels.periods.gather(period),
        quantity=tidy(schedule.overload[cells]),
        message=message,
    )


def _past_due(schedule: Schedule, labels: Labels) -> pl.DataFrame:
    lead_time = schedule.plant.lead_time
    early = schedule.production[:, : lead_time.max(initial=0)]
    item, due = np.nonzero((early != 0) & (np.arange(early.shape[1]) < lead_time[:, None]))
    late = pl.Series(lead_time[item] - due)
    message = pl.format(
        "The order of {} is released {} {} late for its lead time of {}.",
        _spelled(early[item, due]),
        late,
        pl.when(late == 1).then(pl.lit("period")).otherwise(pl.lit("periods")),
        pl.Series(lead_time[item]),
    )
    return _rows(labels, item, due, early[item, due], message).with_columns(periods_late=late)


def _closed_period(schedule: Schedule, labels: Labels) -> pl.DataFrame:
    closed = np.isinf(schedule.plant.setup_cost)
    affected = np.flatnonzero(closed.any(axis=1))
    row, due = np.nonzero(closed[affected] & (schedule.production[affected] != 0))
    quantity = schedule.production[affected[row], due]
    message = pl.format(
        "The order of {} falls in a closed period, since nothing else can meet the need.", _spelled(quantity)
    )
    return _rows(labels, affected[row], due, quantity, message)


def _expedite(schedule: Schedule, labels: Labels) -> pl.DataFrame:
    """Open orders that arrive after a need which a new order meets. The first takes the first need."""
    plant = schedule.plant
    items = np.flatnonzero(plant.receipts[:, 1:].any(axis=1))
    receipts = plant.receipts[items]
    received = receipts.cumsum(axis=1)
    short = schedule.gross[items].cumsum(axis=1) + plant.min_stock[items] - received
    short = np.maximum.accumulate(np.maximum(short - plant.initial_stock[items, None], 0), axis=1)
    needed = np.minimum(short, schedule.production[items].cumsum(axis=1))

    # What receipts up to t could replace: replaced[t] = min(replaced[t - 1] + receipts[t], needed[t - 1]).
    needed_before = np.pad(needed[:, :-1], ((0, 0), (1, 0)))
    replaced = received + np.minimum.accumulate(needed_before - received, axis=1)
    gain = np.diff(replaced, axis=1, prepend=0)
    noise = _TOLERANCE * (received[:, -1] + needed[:, -1])
    row, arrival = np.nonzero((gain > noise[:, None]) & (receipts > 0))

    # Complex numbers sort by their real part first, so one search serves every item.
    keys = np.arange(len(items))[:, None] + 1j * needed
    need = np.searchsorted(keys.ravel(), row + 1j * (replaced[row, arrival - 1] + noise[row]))
    need -= row * len(plant.periods)

    message = pl.format(
        "The open order of {} due in period {} could replace {} of new orders if it came by period {}.",
        _spelled(receipts[row, arrival]),
        labels.periods.gather(arrival),
        _spelled(gain[row, arrival]),
        labels.periods.gather(need),
    )
    rows = _rows(labels, items[row], need, gain[row, arrival], message)
    return rows.with_columns(periods_late=pl.Series(arrival - need))


def _below_safety_stock(schedule: Schedule, labels: Labels) -> pl.DataFrame:
    """The plan refills safety stock at once, so it is mostly the opening stock that is found short."""
    plant = schedule.plant
    below = _exceeds(plant.min_stock, schedule.stock) & np.isinf(plant.backlog_cost)
    item, first, worst, message = _stretches(
        labels, below, plant.min_stock, schedule.stock, "below the minimum"
    )

    minimum = plant.min_stock[:, 0]
    opening = np.flatnonzero(_exceeds(minimum, plant.initial_stock) & ~below[:, 0])
    missing = minimum[opening] - plant.initial_stock[opening]
    opening_message = pl.format(
        "The opening stock of {} is {} below the minimum of {}.",
        _spelled(plant.initial_stock[opening]),
        _spelled(missing),
        _spelled(minimum[opening]),
    )
    rows = [
        _rows(labels, opening, np.zeros_like(opening), missing, opening_message),
        _rows(labels, item, first, worst, message),
    ]
    return pl.concat(rows)[np.argsort(np.concatenate([opening, item]), kind="stable")]


def _above_maximum(schedule: Schedule, labels: Labels) -> pl.DataFrame:
    maximum = schedule.plant.max_stock
    above = schedule.stock > maximum + _TOLERANCE * np.maximum(maximum, 1)
    return _rows(labels, *_stretches(labels, above, maximum, schedule.stock, "above the maximum"))


def _exceeds(minimum: Floats, stock: Floats) -> Flags:
    return minimum - _TOLERANCE * np.maximum(minimum, 1) > stock


def _stretches(
    labels: Labels, outside: Flags, limit: Floats, stock: Floats, where: str
) -> tuple[Ints, Ints, Floats, pl.Expr]:
    """Each run of periods `outside` a limit: its item, first period, greatest distance and message."""
    item, period = cells = np.divmod(np.flatnonzero(outside), outside.shape[1])
    distance = np.abs(stock[cells] - np.broadcast_to(limit, stock.shape)[cells])
    starts = np.flatnonzero((np.diff(item, prepend=-1) != 0) | (np.diff(period, prepend=-1) != 1))
    worst = np.maximum.reduceat(distance, starts)
    last = labels.periods.gather(np.maximum.reduceat(period, starts))
    message = pl.format(f"Stock is up to {{}} {where}, to the end of period {{}}.", _spelled(worst), last)
    return item[starts], period[starts], worst, message


def _rows(labels: Labels, item: Ints, period: Ints, quantity: Floats, message: pl.Expr) -> pl.DataFrame:
    return pl.select(
        item=labels.items.gather(item),
        period=labels.periods.gather(period),
        quantity=tidy(quantity),
        message=message,
    )


def _spelled(values: Floats) -> pl.Series:
    """Numbers for a sentence: to three decimals, or three digits where that shows more."""
    column = pl.Series(values, dtype=pl.Float64)
    rounded = column.round(3).zip_with(column.abs() >= 1, column.round_sig_figs(3))
    return rounded.cast(pl.String).str.strip_suffix(".0")
