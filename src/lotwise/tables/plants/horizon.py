"""The planning horizon: which periods there are, and which of them each row of a table falls in."""

from calendar import monthrange
from collections import Counter
from dataclasses import dataclass
from datetime import date

import numpy as np

from lotwise._types import Ints
from lotwise.planning.model.plant import Bucket, Period
from lotwise.tables.plants.moments import MAX_PERIODS, Mentions, Moment, read_mentions, read_start
from lotwise.tables.plants.strays import reject_strays
from lotwise.tables.reading import Table
from lotwise.tables.reading.session import and_more, option, quoted

# Where a row falls when it is not in a period of the horizon.
EARLY, LATE, NOWHERE = -1, -2, -3

_THURSDAY = 3  # days after Monday; an ISO week belongs to the month and year of its Thursday
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_KIND_NAMES = {
    "number": "a number",
    "date": "a date",
    "week": "a week",
    "month": "a month",
    "month_name": "a month without a year",
}
# The kinds of moment that lie within one period of a bucket.
_FITTING = {
    "number": ("number",),
    "day": ("date",),
    "week": ("date", "week"),
    "month": ("date", "week", "month"),
}


@dataclass
class Horizon:
    bucket: Bucket
    first: Moment
    date_order: str | None
    periods: tuple[Period, ...] = ()
    months_before: int = 0  # of the months without a year, how many come before the first period

    def offset(self, moment: Moment) -> int | None:
        """How many periods after the first this one comes, or None if it is of another kind."""
        first = self.first
        if moment.kind == "overdue":
            return -1
        if moment.kind == "month_name" and self.bucket == "month":
            offset = (moment.value - _month_of(first) + self.months_before) % 12 - self.months_before
            return offset if len(self.periods) <= 12 else None
        if moment.kind not in _FITTING[self.bucket] or first.kind == "month_name":
            return None
        if self.bucket == "month":
            return _month_number(moment.value) - _month_number(first.value)
        if self.bucket == "week":
            return (moment.value - first.value + (_THURSDAY if first.kind == "week" else 0)) // 7
        return moment.value - first.value

    def read(self, table: Table) -> Mentions:
        return read_mentions(table, self.bucket, self.date_order)

    def locate(self, mentions: Mentions) -> Ints:
        """For each row, or each column of a wide table: its period from 0, or EARLY, LATE or NOWHERE."""
        example = quoted(str(self.periods[0]))
        is_foreign = mentions.where(lambda moment: self.offset(moment) is None)
        mentions.reject(is_foreign, f"is not the same kind of period as the demand table's {example}")
        offsets = [self.offset(moment) if moment else None for moment in mentions.moments]
        count = len(self.periods)
        places = [NOWHERE if t is None else EARLY if t < 0 else LATE if t >= count else t for t in offsets]
        return mentions.labels.spread(np.array(places, np.int64), NOWHERE)

    def warn_of_outsiders(self, mentions: Mentions, places: Ints, early_fate: str) -> None:
        for place, reason in (
            (EARLY, f"is before the first period, {self.periods[0]}, and {early_fate}"),
            (LATE, f"is after the last period, {self.periods[-1]}, and is left out"),
        ):
            if count := int((places == place).sum()):
                label = int(mentions.labels.codes[np.argmax(places == place)])
                mentions.table.reading.warn(f"{mentions.cell(label)} {reason}{and_more(count)}")


def find_horizon(demand: Table, bucket: str | None, start: object) -> tuple[Horizon, Mentions]:
    """The horizon that a demand table spans, and that table's periods."""
    reading = demand.reading
    mentions = read_mentions(demand, bucket)
    kinds = Counter(moment.kind for moment in mentions.moments if moment and moment.kind != "overdue")
    if not kinds:
        reading.raise_errors()
        reading.fail(f"{demand.where} has no rows with a period, so there is nothing to plan")
    kind = kinds.most_common(1)[0][0]
    is_other = mentions.where(lambda moment: moment.kind not in (kind, "overdue"))
    mentions.reject(is_other, f"is not {_KIND_NAMES[kind]}, as the table's other periods are")
    moments = [moment for moment in mentions.moments if moment and moment.kind == kind]

    given = None if start is None else read_start(start, bucket, mentions.date_order, reading)
    reject_strays(mentions, moments, given)
    chosen = _bucket(mentions, moments, bucket)
    first = _default_start(mentions, moments) if given is None else _aligned(given, kind, chosen)
    horizon = Horizon(chosen, first, mentions.date_order)
    if horizon.offset(first) is None or horizon.offset(moments[0]) is None:
        reading.fail(f"{option('start')} is {quoted(str(start))}, but a demand period is {_KIND_NAMES[kind]}")
    if kind == "month_name" and _are_in_order(moments):
        span, skipped = ((_month_of(month) - moments[0].value) % 12 for month in (moments[-1], horizon.first))
        horizon.months_before = skipped if skipped <= span else 0

    last = max(moments, key=lambda moment: horizon.offset(moment) or 0)
    count = (horizon.offset(last) or 0) + 1
    if count < 1:
        mentions.fail_at(last, f"is the last period of demand, but {option('start')} is later: {start}")
    if count > MAX_PERIODS:
        mentions.fail_at(last, f"makes a horizon of {count:,} periods, over the limit of {MAX_PERIODS:,}")
    horizon.periods = _period_names(horizon, moments, count)
    return horizon, mentions


def _month_of(moment: Moment) -> int:
    return moment.value if moment.kind == "month_name" else date.fromordinal(moment.value).month


def _are_in_order(month_names: list[Moment]) -> bool:
    offsets = [(month.value - month_names[0].value) % 12 for month in month_names]
    return offsets == sorted(offsets)


def _month_number(ordinal: int) -> int:
    day = date.fromordinal(ordinal)
    return day.year * 12 + day.month - 1


def _month_edge(moments: list[Moment]) -> str | None:
    days = [date.fromordinal(moment.value) for moment in moments]
    if all(day.day == 1 for day in days):
        return "start"
    return "end" if all(day.day == monthrange(day.year, day.month)[1] for day in days) else None


def _bucket(mentions: Mentions, moments: list[Moment], asked: str | None) -> Bucket:
    kind = moments[0].kind
    culprit = moments[0]
    if kind == "number":
        return "number"
    for bucket in ("day", "week", "month"):
        if asked == bucket and kind.removesuffix("_name") in _FITTING[bucket]:
            return bucket
    if asked is not None:
        mentions.fail_at(
            culprit, f"is {_KIND_NAMES[kind]}, which does not go with {option('bucket')} of {asked}"
        )
    if kind != "date":
        return "week" if kind == "week" else "month"

    weekdays = Counter(moment.value % 7 for moment in set(moments))
    is_weekly, is_monthly = len(weekdays) == 1, _month_edge(moments) is not None
    if is_weekly != is_monthly:
        return "week" if is_weekly else "month"
    if is_weekly:
        cause = "may stand for a week or a month"
    else:
        usual = weekdays.most_common(1)[0][0]
        culprit = next(moment for moment in moments if moment.value % 7 != usual)
        cause = "is not on the other dates' weekday, nor are they all at a month's start or end"
    mentions.fail_at(culprit, f"{cause}; set {option('bucket')} to day, week or month")


def _aligned(start: Moment, kind: str, bucket: Bucket) -> Moment:
    """A start given as a month, a week or a date, in the terms of the demand table's `kind` of period."""
    if start.kind == "month" and bucket != "month":
        start = Moment("date", start.value)
    if start.kind == "week" and bucket == "day":
        return Moment("date", start.value - _THURSDAY)
    if start.kind == "date" and kind == bucket == "week":
        return Moment("week", start.value - date.fromordinal(start.value).weekday() + _THURSDAY)
    return start


def _default_start(mentions: Mentions, moments: list[Moment]) -> Moment:
    first = moments[0]
    if first.kind == "number":
        return Moment("number", 1)
    if first.kind != "month_name":
        return min(moments)
    if not _are_in_order(moments):
        reason = f"has no year, and the months are not in order; name the first with {option('start')}"
        mentions.fail_at(first, reason)
    return first


def _period_names(horizon: Horizon, moments: list[Moment], count: int) -> tuple[Period, ...]:
    first, kind = horizon.first, moments[0].kind
    if horizon.bucket == "number":
        return tuple(range(first.value, first.value + count))
    if first.kind == "month_name":
        return tuple(_MONTHS[(first.value - 1 + t) % 12] for t in range(count))
    if horizon.bucket == "month":
        months = [divmod(_month_number(first.value) + t, 12) for t in range(count)]
        edge = _month_edge(moments) if kind == "date" else None
        if edge is None:
            return tuple(f"{year:04}-{month + 1:02}" for year, month in months)
        return tuple(
            date(year, month + 1, 1 if edge == "start" else monthrange(year, month + 1)[1])
            for year, month in months
        )
    step = 7 if horizon.bucket == "week" else 1
    is_named_week = first.kind == "week" and kind == "week"
    origin = first.value - (_THURSDAY if first.kind == "week" and not is_named_week else 0)
    days = [date.fromordinal(origin + step * t) for t in range(count)]
    return tuple("{:04}-W{:02}".format(*day.isocalendar()) for day in days) if is_named_week else tuple(days)
