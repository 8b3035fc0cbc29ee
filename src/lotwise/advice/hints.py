"""Signs that an option is missing."""

from datetime import date

import numpy as np

from lotwise.advice.planned import planned_orders
from lotwise.planning.model.schedule import Schedule
from lotwise.preparation.buckets import as_dates
from lotwise.preparation.facts import Facts
from lotwise.tables.reading.labels import factorize
from lotwise.tables.reading.units import are_measured


def hints(schedule: Schedule) -> list[str]:
    facts = schedule.plant.facts
    found = [hint(schedule, facts) for hint in (_future_start, _whole_units)] if facts else []
    return [hint for hint in found if hint]


def _future_start(schedule: Schedule, facts: Facts) -> str:
    if facts.is_start_given or not facts.calendar.buckets.are_dated:
        return ""
    start = as_dates(np.array([facts.calendar.start])).item()
    if start <= date.today() or not planned_orders(schedule).periods_late.any():
        return ""
    return (
        f"No start was given, so the plan starts with the first demand, on {start}, which is still to come. "
        "The past-due messages may come from that alone: give --start today."
    )


def _whole_units(schedule: Schedule, facts: Facts) -> str:
    if not facts.is_input_whole or facts.options.whole_units:
        return ""
    plant, planned = schedule.plant, planned_orders(schedule)
    split = np.flatnonzero(np.abs(planned.quantity - np.rint(planned.quantity)) > 1e-6)
    item = planned.item[split]
    split = split[~are_measured(factorize(facts.items.unit.gather(item))) & (plant.lot_multiple[item] == 0)]
    if not len(split):
        return ""
    return (
        f"The input is in whole numbers, but the plan orders fractions, such as "
        f"{planned.quantity[split[0]]:.10g} of {plant.items[planned.item[split[0]]]}. "
        "--whole-units mends that for every item without a measured unit, and lot_multiple 1 for one item."
    )
