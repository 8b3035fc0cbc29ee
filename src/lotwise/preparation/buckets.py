"""Time cut into equal buckets. A day is a count from 1970-01-01, as in NumPy and polars."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from lotwise._types import Ints

Length = Literal["day", "week", "month"]
Spelling = Literal["number", "date", "last_date", "week", "month", "month_name"]

A_MONDAY = 11_323  # 2001-01-01, where periods without dates are taken to begin
IN_A_YEAR = {"day": 365, "week": 52, "month": 12}

_FORMATS = {"week": "%G-W%V", "month": "%Y-%m", "month_name": "%b"}


@dataclass(frozen=True)
class Buckets:
    """Bucket 0 begins on the day `origin`. Numbered buckets of unknown `length` take a day each."""

    length: Length | None
    origin: int
    spelling: Spelling
    first_number: int = 1

    @property
    def are_dated(self) -> bool:
        return self.spelling not in ("number", "month_name")

    def containing(self, days: ArrayLike) -> Ints:
        days = np.asarray(days, np.int64)
        if self.length == "month":
            return _month_of(days) - _month_of(np.asarray(self.origin))
        return (days - self.origin) // 7 if self.length == "week" else days - self.origin

    def first_days(self, buckets: ArrayLike) -> Ints:
        buckets = np.asarray(buckets, np.int64)
        if self.length == "month":
            months = buckets + _month_of(np.asarray(self.origin))
            return months.astype("M8[M]").astype("M8[D]").astype(np.int64)
        return self.origin + buckets * (7 if self.length == "week" else 1)

    def names(self, buckets: Ints) -> pl.Series:
        """As the demand table spells them: numbers, dates or text."""
        if self.spelling == "number":
            return pl.Series(buckets + self.first_number)
        if self.spelling == "last_date":
            return as_dates(self.first_days(buckets + 1) - 1)
        dates = as_dates(self.first_days(buckets))
        return dates if self.spelling == "date" else dates.dt.strftime(_FORMATS[self.spelling])


def as_dates(days: Ints) -> pl.Series:
    return pl.Series(days).cast(pl.Int32).cast(pl.Date)


def weekdays(days: Ints) -> Ints:
    """Monday is 0."""
    return (days - A_MONDAY) % 7


def _month_of(days: Ints) -> Ints:
    return days.astype("M8[D]").astype("M8[M]").astype(np.int64)
