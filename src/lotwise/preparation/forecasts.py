"""Quantities for a span of days: consumed by sales orders, and spread over working days.

The edges of the spans and those of the plan's buckets cut time into pieces. Loops run over the spans and
their pieces, and take all items at once.
"""

from dataclasses import replace

import numpy as np

from lotwise._types import Floats, Ints
from lotwise.preparation.calendar import Calendar
from lotwise.preparation.ledger import Flow, Ledger
from lotwise.preparation.options import Options


def spread(demand: Flow, calendar: Calendar, site: Ints) -> Floats:
    """Demand for spans of days as (items, periods). What is past is due now."""
    spans = _Spans(demand, calendar)
    return np.ascontiguousarray(spans.spread(spans.totals(demand, len(site)), site))


def left_of_forecast(forecast: Flow, ledger: Ledger, options: Options) -> Floats:
    """What the past, shipments, sales orders and the fence leave of the forecast, as (items, periods)."""
    calendar, site = ledger.calendar, ledger.items.site
    orders, shipments = ledger.sales_orders, ledger.shipments
    is_sold = np.zeros(len(site), bool)
    for flow in filter(None, (forecast, orders, shipments)):
        is_sold[flow.item] = True
    sold, row = np.flatnonzero(is_sold), is_sold.cumsum() - 1
    spans = _Spans(forecast, calendar, *(flow.days for flow in (orders, shipments) if flow))
    whole = np.maximum(spans.totals(replace(forecast, item=row[forecast.item]), len(sold)), 0)
    left = whole.copy()

    def consumed_by(flow: Flow) -> Floats:
        """Gives what is over, as (pieces, items)."""
        over = spans.by_piece(replace(flow, item=row[flow.item]), len(sold))
        for span in spans.shortest_first:
            for piece in spans.pieces(span):
                _consume(over[piece], left[span])
        return over

    if shipments:
        consumed_by(shipments)
    unshipped = left[spans.current]
    over = consumed_by(orders) if orders else None
    on_order = unshipped - left[spans.current]
    still_to_come = whole[spans.current] * spans.shares_ahead()[:, site[sold]] - on_order
    left[spans.current] = np.minimum(left[spans.current], np.maximum(still_to_come, 0))
    left[spans.is_past] = 0
    if over is not None and (options.consume_back or options.consume_forward):
        for piece in np.flatnonzero(over.any(axis=1)).tolist():
            for span in spans.within_reach(piece, options.consume_back, options.consume_forward):
                _consume(over[piece], left[span])

    left[left <= 1e-12 * whole] = 0
    by_period, fence = np.zeros((len(site), len(calendar))), options.demand_fence if orders else 0
    by_period[sold, fence:] = spans.spread(left, site[sold])[:, fence:]
    return by_period


def below_zero(forecast: Flow, calendar: Calendar, site: Ints) -> Floats | None:
    """The negative totals of the spans that are not past, as (items, periods); None if there are none."""
    if forecast.quantity.min(initial=0) >= 0:
        return None
    spans = _Spans(forecast, calendar)
    totals = spans.totals(forecast, len(site))
    totals[spans.is_past] = 0
    return spans.spread(np.where(totals < -1e-9, totals, 0), site) if (totals < -1e-9).any() else None


def _consume(ordered: Floats, forecast: Floats) -> None:
    taken = np.minimum(ordered, forecast)
    ordered -= taken
    forecast -= taken


class _Spans:
    """A flow's distinct spans, in order of time. A date without a last day stands for its bucket."""

    def __init__(self, flow: Flow, calendar: Calendar, *other_days: Ints) -> None:
        self._calendar, buckets, start = calendar, calendar.buckets, calendar.start
        first, last = flow.days, flow.last_days
        if last is None:
            bucket = buckets.containing(first)
            last = buckets.first_days(bucket + 1) - 1
            first = np.maximum(buckets.first_days(bucket), np.where(first < start, -np.inf, start))
        ends, of_date = np.unique(
            np.column_stack([first, last]).astype(np.int64), axis=0, return_inverse=True
        )
        (self._first, self._last), self._of_date = ends.T, of_date.ravel()
        self.is_past = self._last < start
        self.current = np.flatnonzero((self._first < start) & ~self.is_past)
        self.shortest_first = np.argsort(self._last - self._first, kind="stable").tolist()

        end = max(int(calendar.last_days(len(calendar) - 1)), self._last.max(initial=start))
        ahead = buckets.first_days(np.arange(1, int(buckets.containing(end)) + 2))
        earliest = min([start, *(days.min(initial=start) for days in other_days)])
        self._edges = np.unique(np.concatenate([self._first, self._last + 1, ahead, [start, earliest]]))
        self._begin, self._stop = self._edges.searchsorted([self._first, self._last + 1])
        self._period = calendar.period_until(self._edges)

    def pieces(self, span: int) -> range:
        return range(self._begin[span], self._stop[span])

    def totals(self, flow: Flow, items: int) -> Floats:
        """(spans, items), of the flow whose spans these are."""
        return flow.totals(self._of_date, (items, len(self._first))).T.copy()

    def by_piece(self, flow: Flow, items: int) -> Floats:
        """(pieces, items). A negative total takes back other orders of its span, the latest first."""
        pieces = self._edges.searchsorted(flow.days, "right") - 1
        totals = flow.totals(pieces, (items, len(self._edges))).T.copy()
        for span in self.shortest_first if totals.min(initial=0) < 0 else ():
            rows = totals[self._begin[span] : self._stop[span]]
            kept = np.minimum(np.maximum(rows, 0).cumsum(axis=0), np.maximum(rows.sum(axis=0), 0))
            rows[:] = np.diff(kept, axis=0, prepend=0)
        return np.maximum(totals, 0, out=totals)

    def shares_ahead(self) -> Floats:
        """(current spans, sites): the share of the working days that is still to come."""
        first, stop = self._first[self.current], self._last[self.current] + 1
        start, sites = self._calendar.start, self._calendar.every_site
        if not len(first):
            return np.empty((0, len(sites)))
        worked_before = replace(self._calendar, start=int(first.min())).worked_before
        by_the_end = worked_before(sites, stop)
        days = by_the_end - worked_before(sites, first)
        return ((by_the_end - worked_before(sites, start)) / np.maximum(days, 1)).T

    def within_reach(self, piece: int, back: int, forward: int) -> list[int]:
        """The other spans that an order may consume: backwards from the nearest, and then forwards."""
        period = self._period[piece]
        earlier = (self._stop <= piece) & (self._period[self._stop - 1] >= period - back) & (back > 0)
        later = (self._begin > piece) & (self._period[self._begin] <= period + forward) & (forward > 0)
        return [*np.flatnonzero(earlier & ~self.is_past)[::-1], *np.flatnonzero(later & ~self.is_past)]

    def spread(self, by_span: Floats, site: Ints) -> Floats:
        """(items, periods). A span with no working day left is needed by the last one before it."""
        calendar = self._calendar
        worked = np.diff(calendar.worked_before(calendar.every_site, self._edges))
        periods = calendar.need_periods(calendar.every_site, self._edges)
        by_period, items = np.zeros((len(calendar), len(site))), np.arange(len(site))
        for span, quantity in enumerate(by_span):
            days = worked[:, self._begin[span] : self._stop[span]].astype(float)
            days[:, 0] += days.sum(axis=1) == 0
            for piece, share in zip(self.pieces(span), days.T / days.sum(axis=1), strict=True):
                if not share.any():
                    continue
                if calendar.sites == 1:
                    by_period[periods[0, piece]] += quantity * share
                else:
                    by_period[periods[site, piece], items] += quantity * share[site]
        return by_period.T
