"""Signs that an option is missing, or had no effect."""

import numpy as np

from lotwise.advice.planned import planned_orders
from lotwise.planning.model.schedule import Schedule
from lotwise.preparation.buckets import as_dates


def hints(schedule: Schedule) -> list[str]:
    return _future_start(schedule) + no_look_ahead(schedule)


def no_look_ahead(schedule: Schedule) -> list[str]:
    return [f"The look-ahead was left out: {schedule.no_look_ahead}."] if schedule.no_look_ahead else []


def _future_start(schedule: Schedule) -> list[str]:
    facts = schedule.plant.facts
    if not (facts and facts.starts_in_future and planned_orders(schedule).periods_late.any()):
        return []
    start = as_dates(np.array([facts.calendar.start])).item()
    return [
        f"No start was given, so the plan starts with the first demand, on {start}, which is still to come. "
        "The past-due messages may come from that alone: give --start today."
    ]
