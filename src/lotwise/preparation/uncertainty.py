"""How far each item's own demand strays from what is planned for."""

from dataclasses import dataclass

import numpy as np

from lotwise._types import Flags, Floats, Ints

ENOUGH_PERIODS, ENOUGH_DEMANDS = 12, 3  # of history
_LONGEST_SILENCE = 4  # usual gaps between demands; an item that was silent for longer had yet to be launched
_SIZE_VARIANCE = 1 / 3  # a few lumps say little of how sizes vary, so theirs leans towards this
_STRETCHES = 5  # of a history, whose means show how far its level wanders


@dataclass(frozen=True, eq=False, kw_only=True)
class History:
    """What each item's past demand shows. Variances are of one period, relative to the mean squared."""

    periods: Ints
    demands: Ints  # the periods that had any
    mean: Floats
    size_variance: Floats  # among the periods that had any, relative to their own mean squared
    drift: Floats  # of the level, beyond what chance explains
    error_variance: Floats  # of past forecasts; NaN where there are too few
    bias: Floats  # by how much demand exceeded those, relative to its mean

    @property
    def is_enough(self) -> Flags:
        return (self.periods >= ENOUGH_PERIODS) & (self.demands >= ENOUGH_DEMANDS)


@dataclass(frozen=True, eq=False, kw_only=True)
class Uncertainty:
    """By item, as the tables state it."""

    service_level: Floats  # 0 for none
    forecast_error: Floats  # NaN for none
    history: History
    has_forecast: bool  # or else the plant's demand is sales orders alone


def summarised(demand: Floats, forecast: Floats | None) -> History:
    """Both are (items, past periods). The forecast is NaN where there was none."""
    count, demands = demand.shape[1], np.count_nonzero(demand, axis=1)
    since_first = count - (demand > 0).argmax(axis=1)
    is_launched = (count - since_first) * (demands - 1) > _LONGEST_SILENCE * since_first
    periods, total = np.where(is_launched, since_first, count), demand.sum(axis=1)
    mean, size = total / periods, total / np.maximum(demands, 1)
    squares = np.maximum(ratio(np.einsum("ij,ij->i", demand, demand), size**2) - demands, 0)
    prior = 1 - (demands - 1).clip(0) / periods
    size_variance = (squares + prior * _SIZE_VARIANCE) / ((demands - 1).clip(0) + prior)

    error_variance, bias = np.full(len(demand), np.nan), np.zeros(len(demand))
    if forecast is not None:
        is_known = ~np.isnan(forecast)
        known, errors = is_known.sum(axis=1), np.where(is_known, demand - forecast, 0)
        usual, offset = (ratio(each.sum(axis=1), known) for each in (demand * is_known, errors))
        spread = ratio((errors**2).sum(axis=1) - known * offset**2, known - 1).clip(0)
        is_usable = (known >= ENOUGH_PERIODS) & (usual > 0)
        error_variance[is_usable] = ratio(spread, usual**2)[is_usable]
        bias = ratio(offset, usual) * is_usable
    return History(
        periods=periods * (demands > 0),
        demands=demands,
        mean=mean,
        size_variance=size_variance,
        drift=_drift(demand, periods, mean),
        error_variance=error_variance,
        bias=bias,
    )


def _drift(demand: Floats, periods: Ints, mean: Floats) -> Floats:
    edges = demand.shape[1] - periods[:, None] * np.arange(_STRETCHES, -1, -1) // _STRETCHES
    totals = np.take_along_axis(np.pad(demand.cumsum(axis=1), ((0, 0), (1, 0))), edges, axis=1)
    between = ratio(np.diff(totals), np.diff(edges)).var(axis=1, ddof=1)
    by_chance = (np.einsum("ij,ij->i", demand, demand) / periods - mean**2) * _STRETCHES / periods
    return np.asarray(ratio(between - by_chance, mean**2).clip(0) * (periods >= ENOUGH_PERIODS))


def ratio(above: Floats | Ints, below: Floats | Ints) -> Floats:
    """0 where there is nothing to divide by."""
    return np.divide(above, below, out=np.zeros(np.shape(above)), where=below > 0)
