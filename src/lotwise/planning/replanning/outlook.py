"""What each item's demand is taken to be after the horizon, judged from the demand within it."""

from dataclasses import dataclass

import numpy as np

from lotwise._types import Flags, Floats, Ints

_UNLIKELY = 0.02  # a run of idle periods that is rarer than this is no gap, but a beginning or an end
_CLEAR_TREND = 4  # standard errors


@dataclass(frozen=True, eq=False)
class Outlook:
    """By item. `rate` is 0 where demand has ended, or was a single order."""

    rate: Floats  # in the first period after the horizon
    decline: Floats  # by period, from then on
    unevenness: Floats  # the squared coefficient of variation

    def demand(self, periods: int) -> Floats:
        return np.maximum(self.rate[:, None] - self.decline[:, None] * np.arange(periods), 0)


def outlook(demand: Floats) -> Outlook:
    """The mean since the item's launch. A clear rise stays at its last level, and a clear fall goes on."""
    found = Outlook(*np.zeros((3, len(demand))))
    periods = demand.shape[1]
    counts = np.count_nonzero(demand, axis=1)
    items = np.flatnonzero(counts >= min(2, periods))
    demand, counts = demand[items], counts[items]
    if periods > 2:  # the first period also holds what is overdue
        demand[:, 0] = np.minimum(demand[:, 0], demand[:, 1:].max(axis=1))
    before, after = (demand > 0).argmax(axis=1), (demand[:, ::-1] > 0).argmax(axis=1)
    span = periods - before - after
    first = np.where(_is_no_gap(before, counts, span), before, 0)

    live, length = np.arange(periods) >= first[:, None], periods - first
    mean = demand.sum(axis=1) / length
    time = (np.arange(periods) - (first + periods - 1)[:, None] / 2) * live
    spread = np.maximum((time**2).sum(axis=1), 1e-9)
    slope = (time * demand).sum(axis=1) / spread
    variation = (((demand - mean[:, None]) * live) ** 2).sum(axis=1)
    noise = (variation - slope**2 * spread) / np.maximum(length - 2, 1)
    trend = np.where((length > 3) & (slope**2 * spread > _CLEAR_TREND**2 * noise), slope, 0)

    rate = mean + trend * (length - np.sign(trend)) / 2
    found.rate[items] = np.where(_is_no_gap(after, counts, span), 0, np.maximum(rate, 0))
    found.decline[items] = np.maximum(-trend, 0)
    found.unevenness[items] = variation / length / mean**2
    return found


def _is_no_gap(idle: Ints, counts: Ints, span: Ints) -> Flags:
    """Whether so many idle periods are too many for an item with `counts` demands in `span` periods."""
    return ((span - counts + 1) / (span + 1)) ** idle < _UNLIKELY
