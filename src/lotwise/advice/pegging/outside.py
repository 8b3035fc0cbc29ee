"""A schedule's needs from outside the plan, listed once."""

from lotwise.advice.once import once
from lotwise.planning.model.schedule import Schedule
from lotwise.preparation.outside_needs import Outside, list_outside_needs


@once
def outside_needs(schedule: Schedule) -> Outside:
    return list_outside_needs(schedule.plant)
