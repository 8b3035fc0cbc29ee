"""The `workdays` option and the calendar table."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from lotwise.preparation.calendar import EVERY_DAY, MONDAY_TO_FRIDAY, Stretch
from lotwise.preparation.facts import NO_DAY
from lotwise.tables.plants.catalogue import Catalogue
from lotwise.tables.plants.horizon import Horizon
from lotwise.tables.reading import Reading, Table
from lotwise.tables.reading.session import option

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DURATIONS = ("lead_time", "safety_time", "fence", "cover", "shelf_life")


def with_days_off(
    horizon: Horizon, workdays: str | None, tables: dict[str, Table], catalogue: Catalogue, reading: Reading
) -> Horizon:
    """Without `workdays` every day works, unless a table counts in working days: then Monday to Friday do."""
    buckets, sites = horizon.calendar.buckets, catalogue.sites
    has_weeks = buckets.are_dated or buckets.length in ("week", "month")
    week: tuple[bool, ...] = EVERY_DAY
    if workdays is not None:
        week = read_week(workdays, reading)
        if not has_weeks:
            reading.warn(f"{option('workdays')} has no effect, since the periods have no dates")
            week = EVERY_DAY
    elif has_weeks and (place := next(iter(_counting_workdays(tables, buckets.length)), None)):
        reading.warn(f"{place} counts working days, which are taken to be mon-fri; see {option('workdays')}")
        week = MONDAY_TO_FRIDAY
    elif "calendar" in tables and buckets.are_dated:
        reading.warn(
            f"every day outside {tables['calendar'].where} works, weekends too; see {option('workdays')}"
        )
    stretches = _read_stretches(tables["calendar"], horizon, catalogue) if "calendar" in tables else ()
    calendar = replace(horizon.calendar, week=week, stretches=stretches, sites=len(sites) or 1)
    for site in np.flatnonzero(~calendar.working.any(axis=1)):
        reading.fail(f"the calendar leaves no working day{f' at {sites[site]!r}' if sites else ''}")
    return replace(horizon, calendar=calendar)


def read_week(text: str, reading: Reading) -> tuple[bool, ...]:
    """Whether each day works, from Monday.

    >>> [int(works) for works in read_week("Sun-Tue, thursday", Reading())]
    [1, 1, 0, 1, 0, 0, 1]
    """
    week = [False] * 7
    for part in re.split(r"[,; ]+", re.sub(r"\s*(-|\u2013|\bto\b)\s*", "-", text.strip().lower())):
        ends = [
            next((day for day, name in enumerate(_DAYS) if len(end) > 1 and name.startswith(end)), -1)
            for end in part.split("-")
        ]
        if -1 in ends or len(ends) > 2:
            reading.fail(f"{option('workdays')} is {text!r}; give days such as mon-fri, or mon,tue,thu-sat")
        for day in range(ends[0], ends[0] + (ends[-1] - ends[0]) % 7 + 1):
            week[day % 7] = True
    return tuple(week)


def _counting_workdays(tables: dict[str, Table], length: str | None) -> Iterable[str]:
    for name, table in tables.items():
        for column in ("capacity",) if name == "capacity" else _DURATIONS:
            units = {unit for unit, rows in table.time_units(column).items() if rows.any()}
            if "working_day" in units or (name == "capacity" and "day" in units and length != "day"):
                yield f"{table.where}, column {table.heading(column)},"


def _read_stretches(table: Table, horizon: Horizon, catalogue: Catalogue) -> tuple[Stretch, ...]:
    """A site's own rows override those for all, and a shorter stretch overrides a longer."""
    mentions = horizon.read(table, "date")
    first, last = (mentions.labels.spread(days, NO_DAY) for days in horizon.spans(mentions))
    if "to" in table:
        ends = horizon.read(table, "to", mentions.date_order)
        until = ends.labels.spread(horizon.spans(ends)[1], NO_DAY)
        table.reject((until != NO_DAY) & (until < first), "to", "is before the row's date")
        last = np.where(until == NO_DAY, last, until)
    site, holds = catalogue.sites_in(table)
    holds &= first != NO_DAY
    working = table.numbers("working", blank=0) == 1
    rows = [row for row in np.lexsort((first - last, site >= 0)).tolist() if holds[row]]
    return tuple(
        Stretch(
            int(first[row]), int(last[row]), bool(working[row]), int(site[row]) if site[row] >= 0 else None
        )
        for row in rows
    )
