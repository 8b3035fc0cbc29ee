"""An open order that lacks parts or machine time is late, and so is what waits for it."""

from dataclasses import replace

import numpy as np

from lotwise.planning.delay.dates import allotted, first_come_first_served, over, requests_of
from lotwise.planning.model.plant import Plant

_MOST_ROUNDS = 50  # each passes lateness up a level


def with_open_orders_in_time(plant: Plant, periods: int) -> Plant:
    """For those that start within so many periods. They are served first, so the demand has no say."""
    assert plant.waiting is not None
    for _ in range(_MOST_ROUNDS):
        longer = over(plant, max(periods, len(plant.periods)))
        if longer.committed_need is None and longer.committed_load is None:
            break
        alone = replace(longer, demand=np.zeros_like(longer.demand), min_stock=0 * longer.min_stock)
        dates = first_come_first_served(alone, within_capacity=True)
        requests = requests_of(dates.plant)
        lateness = allotted(requests, dates.delivered.cumsum(axis=1))[1] - requests.period
        is_late = (lateness > 0) & (requests.open_order >= 0)
        later = plant.waiting.postponed(plant, requests.open_order[is_late], lateness[is_late])
        if later is plant:
            break
        plant = later
    return plant
