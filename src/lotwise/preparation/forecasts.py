"""Quantities for a whole week or month: consumed by sales orders, and spread over working days.

The edges of the spans and those of the plan's buckets cut time into pieces, each in one span and one bucket.
Loops run over the pieces, and take all items at once.
"""

from dataclasses import replace

import numpy as np

from lotwise._types import Floats, Ints
from lotwise.preparation.buckets import Buckets
from lotwise.preparation.calendar import Calendar
from lotwise.preparation.ledger import Flow
from lotwise.preparation.options import Options


def spread(demand: Flow, calendar: Calendar, site: Ints) -> Floats:
    """Demand by week or month as (items, periods). What is past is due now."""
    pieces = _Pieces(demand, calendar)
    return np.ascontiguousarray(pieces.spread(pieces.by_span(demand, len(site)), site))


def left_of_forecast(
    forecast: Flow, orders: Flow, calendar: Calendar, site: Ints, options: Options
) -> Floats:
    """What the sales orders, the past and the demand fence leave of the forecast, as (items, periods)."""
    is_sold = np.zeros(len(site), bool)
    is_sold[forecast.item] = is_sold[orders.item] = True
    sold, row = np.flatnonzero(is_sold), is_sold.cumsum() - 1
    forecast, orders = (replace(flow, item=row[flow.item]) for flow in (forecast, orders))
    pieces = _Pieces(forecast, calendar, orders.days)
    left = np.maximum(pieces.by_span(forecast, len(sold)), 0)
    ordered = orders.totals(pieces.containing(orders.days), (len(sold), len(pieces.span))).T.copy()
    noise = 1e-12 * left

    def consume(piece: int, span: int) -> None:
        taken = np.minimum(ordered[piece], left[span])
        ordered[piece] -= taken
        left[span] -= taken

    _net_corrections(ordered, pieces.span)
    for piece, span in enumerate(pieces.span.tolist()):
        consume(piece, span)
    left[: pieces.current] = 0
    if options.consume_back or options.consume_forward:
        for piece in np.flatnonzero(ordered.any(axis=1)).tolist():
            for span in pieces.within_reach(piece, options.consume_back, options.consume_forward):
                consume(piece, span)

    left[left <= noise] = 0
    by_period, fence = np.zeros((len(site), len(calendar))), options.demand_fence
    by_period[sold, fence:] = pieces.spread(left, site[sold])[:, fence:]
    return by_period


def below_zero(forecast: Flow, calendar: Calendar, site: Ints) -> Floats | None:
    """The negative totals of the spans that are not past, as (items, periods); None if there are none."""
    if forecast.quantity.min(initial=0) >= 0:
        return None
    pieces = _Pieces(forecast, calendar)
    totals = pieces.by_span(forecast, len(site))
    totals[: pieces.current] = 0
    return pieces.spread(np.where(totals < -1e-9, totals, 0), site) if (totals < -1e-9).any() else None


def _net_corrections(ordered: Floats, span: Ints) -> None:
    """A negative total takes back other orders of its span, the latest first, and consumes nothing itself."""
    for own in np.unique(span[(ordered < 0).any(axis=1)]):
        rows = ordered[span == own]
        kept = np.minimum(np.maximum(rows, 0).cumsum(axis=0), np.maximum(rows.sum(axis=0), 0))
        ordered[span == own] = np.diff(kept, axis=0, prepend=0)


class _Pieces:
    def __init__(self, flow: Flow, calendar: Calendar, other_days: Ints | None = None) -> None:
        buckets = self._spans = calendar.buckets
        if flow.span and len(flow.days):
            self._spans = Buckets(flow.span, int(flow.days[0]), "date")
        self._calendar = calendar
        end = int(calendar.last_days(len(calendar) - 1))
        days = np.concatenate([flow.days, [calendar.start, end], () if other_days is None else other_days])
        days = days.astype(np.int64)
        ahead = np.arange(calendar.start, days.max() + 1)
        # Only the past spans that have a line are kept, however long ago they were.
        past = self._spans.first_days(self._spans.containing(days[days < calendar.start]))
        is_edge = np.diff(buckets.containing(ahead), prepend=-1) != 0
        is_edge[1:] |= np.diff(self._spans.containing(ahead)) != 0
        self._first = np.concatenate([np.unique(past), ahead[is_edge]])
        self._stop = np.append(self._first[1:], ahead[-1] + 1)
        self._numbers, self.span = np.unique(self._spans.containing(self._first), return_inverse=True)
        self.current = int(self.span[self.containing(np.array(calendar.start))])
        self._period = calendar.period_until(self._first)

    def containing(self, days: Ints) -> Ints:
        return np.searchsorted(self._first, days, "right") - 1

    def by_span(self, flow: Flow, items: int) -> Floats:
        """(spans, items)"""
        columns = np.searchsorted(self._numbers, self._spans.containing(flow.days))
        return flow.totals(columns, (items, len(self._numbers))).T.copy()

    def within_reach(self, piece: int, back: int, forward: int) -> list[int]:
        """The other spans that an order may consume: backwards from the nearest, and then forwards."""
        own, period = int(self.span[piece]), self._period[piece]
        first = self.span[np.searchsorted(self._period, period - back)] if back else own
        last = self.span[np.searchsorted(self._period, period + forward, "right") - 1] if forward else own
        return [
            *range(own - 1, max(first, self.current) - 1, -1),
            *range(max(own + 1, self.current), last + 1),
        ]

    def spread(self, by_span: Floats, site: Ints) -> Floats:
        """(items, periods). A span with no working day left is needed by the last one before it."""
        calendar = self._calendar
        sites = calendar.every_site
        days = calendar.worked_before(sites, self._stop) - calendar.worked_before(sites, self._first)
        firsts = np.flatnonzero(np.diff(self.span, prepend=-1))
        days[:, firsts] += np.add.reduceat(days, firsts, axis=1) == 0
        totals = np.add.reduceat(days, firsts, axis=1)
        periods = calendar.need_periods(sites, self._first)
        by_period, items = np.zeros((len(calendar), len(site))), np.arange(len(site))
        for piece, span in enumerate(self.span.tolist()):
            share = days[:, piece] / totals[:, span]
            if calendar.sites == 1:
                by_period[periods[0, piece]] += by_span[span] * share
            else:
                by_period[periods[site, piece], items] += by_span[span] * share[site]
        return by_period.T
