"""When planned orders are released and due, in periods and in days."""

from dataclasses import dataclass

import numpy as np

from lotwise._types import Flags, Ints
from lotwise.planning.model.plant import Plant
from lotwise.preparation.calendar import Calendar
from lotwise.preparation.facts import Items


@dataclass(frozen=True, eq=False)
class OrderDates:
    """Both days are working days of the item's site, from the start on, and lie in their periods."""

    release: Ints
    due: Ints
    release_day: Ints
    due_day: Ints
    periods_late: Ints  # how long before the start it should have been released, safety time apart
    fits: Flags  # False where days off leave no room for it; such periods are closed


def date_orders(plant: Plant, calendar: Calendar, items: Items, item: Ints, period: Ints) -> OrderDates:
    """The dates of orders that stand at (`item`, `period`) in a schedule.

    An order that takes components or capacity is released in the period in which the plan has it take them.
    Any other is released as late as its lead time in days allows.
    """
    lead_time = plant.lead_time[item] - items.safety_time[item]
    due = np.maximum(period - items.safety_time[item], np.minimum(period, lead_time))
    release, late = np.maximum(due - lead_time, 0), np.maximum(lead_time - due, 0)

    site = items.site[item]
    release_day = calendar.next_working_day(site, calendar.first_days(release))
    due_day = calendar.next_working_day(site, calendar.first_days(due))
    last_release, last_due = calendar.last_days(release), calendar.last_days(due)
    is_tied = takes_anything(plant)[item]
    fits = (due_day <= last_due) & ((release_day <= last_release) | ~is_tied)

    by_days = np.flatnonzero(~np.isnan(items.lead_days[item]) & (late == 0))
    if len(by_days):
        at, tied, working = site[by_days], is_tied[by_days], items.counts_workdays[item[by_days]]
        days = items.lead_days[item[by_days]].astype(np.int64)

        def moved(day: Ints, by: Ints) -> Ints:
            return np.where(working, calendar.working_day(at, calendar.worked_before(at, day) + by), day + by)

        first = np.where(tied, release_day[by_days], calendar.working_day(at, 0))
        arrival = np.maximum(calendar.next_working_day(at, moved(first, days)), due_day[by_days])
        fits[by_days] &= arrival <= last_due[by_days]
        due_day[by_days] = arrival
        latest = moved(arrival, -days)
        latest = np.where(tied, np.minimum(latest, last_release[by_days]), latest)
        release_day[by_days] = calendar.last_working_day(at, latest)

    # Where an order must stand in a closed period all the same, it is dated to the next days that work.
    due_day = np.maximum(due_day, release_day)
    return OrderDates(calendar.period_until(release_day), due, release_day, due_day, late, fits)


def takes_anything(plant: Plant) -> Flags:
    """The items whose orders take components or capacity."""
    takes = np.zeros(len(plant.items), bool)
    takes[plant.bom.parent] = takes[plant.routing.item] = True
    return takes
