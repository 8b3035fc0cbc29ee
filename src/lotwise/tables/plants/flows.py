"""Demand, receipts and stock, as the dated lines that preparation takes."""

from typing import Any

import numpy as np

from lotwise._types import Floats, Ints
from lotwise.preparation.buckets import Buckets
from lotwise.preparation.facts import MAKE, NO_DAY, TRANSFER
from lotwise.preparation.ledger import Flow, Receipts
from lotwise.tables.plants.catalogue import Catalogue
from lotwise.tables.plants.extent import span_of_dates
from lotwise.tables.plants.horizon import EARLY, EPOCH, LATE, NOWHERE, Horizon
from lotwise.tables.plants.moments import Mentions
from lotwise.tables.reading import Table


def read_demand(mentions: Mentions, catalogue: Catalogue, horizon: Horizon) -> Flow:
    """A long or wide table of demand, forecasts or sales orders."""
    span = span_of_dates(horizon, mentions)
    if span is None:
        days = last_days = horizon.days(mentions, may_be_long=True)
        if mentions.role == "forecast":
            _doubt_lone_dates(mentions, horizon)
    else:
        days = horizon.spans(mentions)[0]
        spans = Buckets(span, int(days[mentions.where(lambda moment: moment.kind != "overdue")][0]), "date")
        # What is overdue belongs to the span before the current one.
        is_overdue = mentions.where(lambda moment: moment.kind == "overdue")
        days[is_overdue] = spans.first_days(spans.containing(horizon.calendar.buckets.origin) - 1)
        last_days = np.where(days == NO_DAY, days, spans.first_days(spans.containing(days) + 1) - 1)
        if mentions.role == "demand" and mentions.where(lambda moment: moment.kind == "date").any():
            mentions.table.reading.warn(
                f"{mentions.table.where}: every date is a first, so each quantity is spread over its month"
            )
    places = np.where(horizon.places(last_days) == EARLY, EARLY, NOWHERE)
    _warn_of_outsiders(
        horizon, mentions, places, "is dropped" if mentions.role == "forecast" else "is counted in it"
    )
    return Flow(**_lines(mentions, days, catalogue), span=span)


def read_receipts(table: Table | None, catalogue: Catalogue, horizon: Horizon, item_kind: Ints) -> Receipts:
    if table is None:
        none = np.empty(0, np.int64)
        return Receipts(
            item=none, days=none, date=none, quantity=np.empty(0), release_day=none, kind=none, sender=none
        )
    mentions = horizon.read(table)
    days = horizon.days(mentions)
    _warn_of_outsiders(horizon, mentions, horizon.places(days), "is counted in it")
    lines = _lines(mentions, days, catalogue)
    release_day = np.full(len(table), NO_DAY)
    if "release" in table:
        releases = horizon.read(table, "release", mentions.date_order)
        release_day = releases.labels.spread(horizon.days(releases), NO_DAY)
        if table.by_period is None:
            due_day = mentions.labels.spread(days, NO_DAY)
            is_crossed = (due_day != NO_DAY) & (
                horizon.calendar.period_until(release_day) > horizon.calendar.period_until(due_day)
            )
            table.warn(
                is_crossed, "release", "is after the order is due, so it is taken to be released when due"
            )
    sender, kind = catalogue.senders(table), table.numbers("kind")
    kind = np.where(sender >= 0, TRANSFER, np.where(np.isnan(kind), item_kind[lines["item"]], kind))
    is_odd = (kind == MAKE) & (item_kind[lines["item"]] != MAKE) & (release_day >= horizon.calendar.start)
    table.warn(
        is_odd, "release", "begins a production order for what is not made there, so it takes no parts"
    )
    return Receipts(**lines, release_day=release_day, kind=kind.astype(np.int64), sender=sender)


def read_stock(table: Table, catalogue: Catalogue) -> Floats:
    """Each item's total, or NaN for one that has no row."""
    items, quantity = catalogue.positions(table), table.numbers("quantity", blank=0)
    total, size = (np.bincount(items, values, len(catalogue)) for values in (quantity, np.abs(quantity)))
    total = np.where(np.abs(total) > 1e-12 * size, total, 0.0)
    return np.where(np.bincount(items, minlength=len(catalogue)) > 0, total, np.nan)


def _lines(mentions: Mentions, days: Ints, catalogue: Catalogue) -> dict[str, Any]:
    table = mentions.table
    is_long = table.by_period is None
    return {
        "item": catalogue.positions(table),
        "days": days,
        "date": mentions.labels.codes if is_long else None,
        "quantity": table.values["quantity"] if is_long else table.by_period,
        "order": table.labels("order").per_row() if "order" in table else None,
    } | ({} if is_long else {"days": days[mentions.labels.codes]})


def _doubt_lone_dates(forecast: Mentions, horizon: Horizon) -> None:
    """Dates that never fall in neighbouring periods probably stand for something longer."""
    days = np.array([moment.value - EPOCH for moment in forecast.moments if moment and moment.kind == "date"])
    gaps = np.diff(np.sort(horizon.calendar.buckets.containing(days)))
    if len(days) and len(horizon.periods) > 1 and horizon.bucket != "month" and (gaps > 1).all():
        forecast.table.reading.warn(
            f"{forecast.table.where}: the dates do not show weeks or months, so only orders of the same "
            f"{horizon.bucket} consume each; write a longer span as 2027-W09 or 2027-03"
        )


def _warn_of_outsiders(horizon: Horizon, mentions: Mentions, places: Ints, early_fate: str) -> None:
    if np.isin(places, (EARLY, LATE)).any():
        late_fate = "is left out unless it is brought forward"
        horizon.warn_of_outsiders(mentions, mentions.labels.spread(places, NOWHERE), early_fate, late_fate)
