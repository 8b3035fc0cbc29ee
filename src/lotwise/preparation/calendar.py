"""Which days each site works, and so which buckets are periods of the plan."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from lotwise._types import Flags, Ints
from lotwise.preparation.buckets import Buckets, weekdays

EVERY_DAY = (True,) * 7
MONDAY_TO_FRIDAY = (True,) * 5 + (False,) * 2

_DAYS_BEYOND = 1100  # days off are known this far past the horizon, and every later bucket is a period


@dataclass(frozen=True)
class Stretch:
    """Days that depart from the usual week, at one site or at all."""

    first: int
    last: int
    working: bool
    site: int | None = None


@dataclass(frozen=True, eq=False)
class Calendar:
    """A period is a bucket in which some site works. Periods count from 0, and go on past the horizon.

    The horizon is the periods that begin by `last_day`, so `replace` gives a longer one.
    """

    buckets: Buckets
    start: int  # the first day that is planned, in bucket 0
    last_day: int
    week: tuple[bool, ...] = EVERY_DAY  # from Monday
    stretches: tuple[Stretch, ...] = ()  # a later one overrides an earlier
    sites: int = 1

    def __len__(self) -> int:
        return max(int(np.searchsorted(self._kept, self.buckets.containing(self.last_day), "right")), 1)

    @property
    def has_days_off(self) -> bool:
        return not all(self.week) or bool(self.stretches)

    def names(self, periods: ArrayLike) -> pl.Series:
        """The names of any periods from 0, also past the horizon."""
        return self.buckets.names(self.bucket_of(periods))

    def bucket_of(self, periods: ArrayLike) -> Ints:
        periods = np.asarray(periods, np.int64)
        known = np.minimum(periods, len(self._kept) - 1)
        return self._kept[known] + (periods - known)

    def first_days(self, periods: ArrayLike) -> Ints:
        return np.maximum(self.buckets.first_days(self.bucket_of(periods)), self.start)

    def last_days(self, periods: ArrayLike) -> Ints:
        return self.buckets.first_days(self.bucket_of(periods) + 1) - 1

    def period_until(self, days: ArrayLike) -> Ints:
        """The last period that begins by each day, or else the first."""
        buckets = self.buckets.containing(days)
        known = np.maximum(np.searchsorted(self._kept, buckets, "right") - 1, 0)
        return known + np.maximum(buckets - self._kept[-1], 0)

    def worked_before(self, site: Ints | int, days: ArrayLike) -> Ints:
        """How many days a site works from the start up to, and without, each day."""
        offset = np.asarray(days) - self.start
        known = np.clip(offset, 0, self._worked.shape[1] - 1)
        return self._worked[site, known] + np.maximum(offset - known, 0)

    def working_day(self, site: Ints | int, counts: ArrayLike) -> Ints:
        """The working day that has so many before it; the first, for a count below 0."""
        days, firsts = self._working_days
        counts = np.maximum(counts, 0)
        total = self._worked[site, -1]
        beyond = self.start + self._worked.shape[1] - 1 + counts - total
        return np.where(counts < total, days[np.minimum(firsts[site] + counts, len(days) - 1)], beyond)

    def next_working_day(self, site: Ints | int, days: ArrayLike) -> Ints:
        """On or after each day."""
        return self.working_day(site, self.worked_before(site, days))

    def next_common_day(self, site: Ints, other: Ints, days: Ints) -> Ints:
        """The first day, on or after each, on which both sites work."""
        while not np.array_equal(
            days, later := self.next_working_day(site, self.next_working_day(other, days))
        ):
            days = later
        return days

    def last_working_day(self, site: Ints | int, days: ArrayLike) -> Ints:
        """On or before each day, but never before the start."""
        return self.working_day(site, self.worked_before(site, np.asarray(days) + 1) - 1)

    def openings(self, periods: int) -> Ints:
        """(sites, periods): the first working day in each period, or after it."""
        return self.next_working_day(self.every_site, self.first_days(np.arange(periods)))

    def need_periods(self, site: Ints | int, days: ArrayLike) -> Ints:
        """When a site must have what is needed on each day: in its last working period by then."""
        ends = self.buckets.first_days(self.buckets.containing(days) + 1) - 1
        periods = self.period_until(self.last_working_day(site, ends))
        # A site that first works after the horizon still has its needs in it.
        return np.minimum(periods, np.maximum(self.period_until(days), len(self) - 1))

    def supply_periods(self, site: Ints | int, days: ArrayLike) -> Ints:
        """When a site has what comes on each day: in its first working period from then."""
        beginnings = self.buckets.first_days(self.buckets.containing(days))
        return self.period_until(self.next_working_day(site, beginnings))

    @property
    def every_site(self) -> Ints:
        """A column, which gives the methods above a row for each site."""
        return np.arange(self.sites)[:, None]

    @cached_property
    def working(self) -> Flags:
        """(sites, days from the start), to the end of a bucket well past the horizon."""
        end = self.buckets.first_days(self.buckets.containing(self.last_day + _DAYS_BEYOND) + 1)
        usual = np.array(self.week)[weekdays(np.arange(self.start, int(end)))]
        working = np.tile(usual, (self.sites, 1))
        for stretch in self.stretches:
            days = slice(max(stretch.first - self.start, 0), max(stretch.last + 1 - self.start, 0))
            working[slice(None) if stretch.site is None else stretch.site, days] = stretch.working
        return working

    @cached_property
    def _worked(self) -> Ints:
        return np.pad(self.working.cumsum(axis=1), ((0, 0), (1, 0)))

    @cached_property
    def _working_days(self) -> tuple[Ints, Ints]:
        """Every site's working days, one site after another, and where each site's begin."""
        totals = self._worked[:, -1]
        return np.append(np.nonzero(self.working)[1], 0) + self.start, totals.cumsum() - totals

    @cached_property
    def _kept(self) -> Ints:
        days = np.flatnonzero(np.append(self.working.any(axis=0), True)) + self.start
        buckets = self.buckets.containing(days)
        return buckets[np.diff(buckets, prepend=-1) > 0]
