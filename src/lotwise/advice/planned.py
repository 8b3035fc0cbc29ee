"""A schedule's new orders as a list, dated by the calendar. Every table and message takes them from here."""

from dataclasses import dataclass

import numpy as np

from lotwise._types import Floats, Ints
from lotwise.advice.once import once
from lotwise.advice.split_lots import split_lots
from lotwise.planning.model.plant import Plant
from lotwise.planning.model.schedule import Schedule
from lotwise.preparation.dating import date_orders


@dataclass(frozen=True, eq=False)
class Planned:
    """In order of item and period."""

    item: Ints
    period: Ints  # where it stands in the schedule; safety time makes it due before that
    quantity: Floats
    release: Ints
    due: Ints
    periods_late: Ints  # how long before the start it should have been released
    release_day: Ints | None = None  # only where days off make a period's name no date to order by
    due_day: Ints | None = None

    def __len__(self) -> int:
        return len(self.item)

    def __getitem__(self, rows: Ints | slice) -> "Planned":
        return Planned(*(None if column is None else column[rows] for column in vars(self).values()))  # type: ignore[arg-type]


@once
def planned_orders(schedule: Schedule) -> Planned:
    plant, production = schedule.plant, schedule.production
    cells = np.flatnonzero(production != 0)
    item = cells // production.shape[1]
    return dated(
        plant, *split_lots(plant, item, cells - item * production.shape[1], production.ravel()[cells])
    )


def dated(plant: Plant, item: Ints, period: Ints, quantity: Floats) -> Planned:
    facts = plant.facts
    if not facts or not (facts.calendar.has_days_off or facts.items.safety_time.any()):
        release = period - plant.lead_time[item]
        return Planned(item, period, quantity, np.maximum(release, 0), period, np.maximum(-release, 0))
    dates = date_orders(plant, facts.calendar, facts.items, item, period)
    days = (dates.release_day, dates.due_day) if facts.calendar.has_days_off else ()
    return Planned(item, period, quantity, dates.release, dates.due, dates.periods_late, *days)
