"""The demand that really happened, on the items and periods of a plant."""

from typing import Any

import numpy as np

from lotwise._errors import InputError
from lotwise._types import Floats
from lotwise.planning.model.plant import Plant
from lotwise.tables.intake.specs import DEMAND
from lotwise.tables.intake.vocabulary import is_listed_as
from lotwise.tables.output.written import plant_names
from lotwise.tables.plants.horizon import EARLY, LATE, Horizon
from lotwise.tables.plants.previous import named_items, summed
from lotwise.tables.reading import Reading, load_table
from lotwise.tables.reading.header import is_summary


def read_actuals(source: Any, plant: Plant) -> tuple[Floats, list[str]]:
    """(items, the periods up to the last that the table names), and the warnings of its reading."""
    if plant.facts is None:
        raise InputError("actuals need a plant that was made by read_plant or plant_from_tables")
    reading, calendar = Reading(), plant.facts.calendar
    table = load_table(
        source,
        DEMAND,
        reading,
        lambda heading: is_summary(heading) or is_listed_as("harmless", "demand", heading),
    )
    horizon = Horizon(plant.bucket, calendar, None)
    site = table.labels("site").per_row() if plant.facts.sites and "site" in table else None
    item = named_items(plant_names(table.labels("item").per_row(), site), plant)
    table.reject(item < 0, "item", "is not an item of the plant")
    mentions = horizon.read(table)
    days = horizon.days(mentions)
    reading.raise_errors()

    places = mentions.labels.spread(horizon.places(days), EARLY)
    horizon.warn_of_outsiders(mentions, places, "is left out")
    period = mentions.labels.spread(calendar.period_until(days), 0)
    period = np.where((places == EARLY) | (places == LATE), -1, period)
    if table.by_period is None:
        quantity = table.numbers("quantity", blank=0)
    else:
        quantity = table.by_period.ravel()
        item, period = np.tile(item, len(period)), period.repeat(len(item))
    if not (inside := period >= 0).any():
        raise InputError(f"{table.where} has no demand from {plant.periods[0]} to {plant.periods[-1]}")
    shape = len(plant.items), int(period.max()) + 1
    return np.maximum(summed(shape, item[inside], period[inside], quantity[inside]), 0), reading.warnings
