"""Lengths of time, and rates by time, in the periods of a calendar."""

import numpy as np

from lotwise._types import Flags, Floats, Ints
from lotwise.preparation.buckets import IN_A_YEAR, Length
from lotwise.preparation.calendar import Calendar

# A plain "day" is a working day for a made item, and a calendar day for any other.
UNITS = ("period", "day", "working_day", "calendar_day", "week", "month", "year")
PERIOD, DAY, WORKING_DAY, CALENDAR_DAY, WEEK, MONTH, YEAR = range(len(UNITS))

_DAYS_IN = np.array([np.nan, 1, 1, 1, 7, 365 / 12, 365])
_LONGEST = {"day": 1, "week": 7, "month": 31}


def in_days(calendar: Calendar, amount: Floats, unit: Ints, is_made: Flags) -> tuple[Floats, Flags]:
    """Whole days, or NaN for what is simply so many periods; and whether they are working days."""
    length = calendar.buckets.length
    if length is None:
        return np.full(len(amount), np.nan), is_made
    unit = np.where(unit == UNITS.index(length), PERIOD, unit)
    if calendar.has_days_off and length != "month":
        # Days off are not periods, yet they pass for a supplier, and another site may work on them.
        is_counted = (unit == PERIOD) & (~is_made | (length == "day"))
        unit = np.where(is_counted, UNITS.index(length), unit)
    are_worked = (unit == WORKING_DAY) | (is_made & (unit != CALENDAR_DAY))
    days = amount * _DAYS_IN[unit] * np.where(are_worked & (unit >= WEEK), sum(calendar.week) / 7, 1)
    return np.ceil(days.round(9)), are_worked


def as_periods(calendar: Calendar, amount: Floats, unit: Ints) -> Floats:
    """Of usual length, and not rounded. A bare number and a plain day count working days."""
    length, share = calendar.buckets.length or "day", sum(calendar.week) / 7
    workdays = amount * np.where(unit <= WORKING_DAY, 1, _DAYS_IN[unit] * share)
    return workdays if length == "day" else workdays / (_DAYS_IN[UNITS.index(length)] * share)


def periods_to_cover(calendar: Calendar, days: Floats, are_worked: Flags) -> Floats:
    """How many periods hold these days in a usual week, whichever day they begin on."""
    length, week = calendar.buckets.length or "day", np.array(calendar.week)
    if length != "day":
        return np.ceil((days / _LONGEST[length] / np.where(are_worked, week.mean(), 1)).round(9))
    runs = np.array([np.roll(week, -day).cumsum() for day in np.flatnonzero(week)])
    weeks, rest = np.divmod(days, 7)
    return np.where(are_worked, days, weeks * week.sum() + np.append(0, runs.max(axis=0))[rest.astype(int)])


def periods_from_start(calendar: Calendar, days: Floats) -> Floats:
    """How many periods pass before an order placed at the start can be there, after so many calendar days."""
    buckets = np.ceil(days / _LONGEST[calendar.buckets.length or "day"]).astype(np.int64)
    first_days = calendar.buckets.first_days(calendar.bucket_of(0) + buckets)
    return np.where(buckets > 0, calendar.period_until(first_days - 1) + 1.0, 0)


def periods_within(calendar: Calendar, amount: Floats, unit: Ints) -> Floats:
    """How many periods are sure to lie within so long a time from any period's beginning."""
    length = calendar.buckets.length
    if length is not None:
        in_buckets = amount * _DAYS_IN[unit] / _DAYS_IN[UNITS.index(length)]
        in_buckets /= np.where(unit == WORKING_DAY, sum(calendar.week) / 7, 1)
        amount = np.where(unit == PERIOD, amount, in_buckets)
    amount = np.floor(amount.round(9))
    count = len(calendar)
    buckets = calendar.bucket_of(np.arange(count))
    if buckets[-1] - buckets[0] >= count:
        lengths, position = np.unique(amount, return_inverse=True)
        ends = np.searchsorted(buckets, buckets + lengths[:, None])
        amount = np.where(ends < count, ends - np.arange(count), np.inf).min(axis=1)[position]
    return amount


def per_bucket(length: Length) -> Floats:
    """What turns a rate per each of the UNITS into one per bucket."""
    in_a_year = np.array([IN_A_YEAR[length], 365, 365, 365, 52, 12, 1])
    factors = in_a_year / IN_A_YEAR[length]
    if length == "week":
        factors[DAY:WEEK] = 7
    elif length == "day":
        factors[WEEK] = 1 / 7
    return factors


def capacity_factors(calendar: Calendar, serves: Flags) -> Floats:
    """(UNITS, resources, periods): what turns a capacity per each unit into that of each period.

    `serves` is (resources, sites), and a resource works when any of its sites does.
    """
    periods, buckets = np.arange(len(calendar)), calendar.buckets
    first, stop = calendar.first_days(periods), calendar.last_days(periods) + 1
    patterns, pattern = np.unique(serves | ~serves.any(axis=1, keepdims=True), axis=0, return_inverse=True)
    worked_before = np.pad((patterns @ calendar.working).cumsum(axis=1), ((0, 0), (1, 0)))
    days = (worked_before[:, stop - calendar.start] - worked_before[:, first - calendar.start])[
        pattern.ravel()
    ]
    beginnings = buckets.first_days(calendar.bucket_of(periods))
    usual = np.busday_count(beginnings.astype("M8[D]"), stop.astype("M8[D]"), list(calendar.week))
    share = days / np.maximum(usual, 1) if calendar.has_days_off else np.ones(days.shape)
    if buckets.length is None:
        return np.broadcast_to(share, (len(UNITS), *share.shape))
    in_each = np.where(np.arange(len(UNITS)) >= WEEK, _DAYS_IN * sum(calendar.week) / 7, 1)
    if buckets.length == "month" and not buckets.are_dated:
        days = share * in_each[MONTH]
    factors = days / in_each[:, None, None]
    factors[[PERIOD, UNITS.index(buckets.length)]] = share
    return factors
