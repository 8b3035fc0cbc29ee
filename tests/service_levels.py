"""Items with a service level, and the fill rates that a replay gives them."""

from dataclasses import replace

import numpy as np
import polars as pl

import lotwise as lw
from lotwise._plan import checked_run
from lotwise.planning.replanning.replay import replay
from lotwise.preparation.service_levels import with_service_levels

SETTLING, VIEW = 12, 26  # periods


def wide(names, quantities, first):
    columns = {str(first + period): column for period, column in enumerate(np.transpose(quantities))}
    return pl.DataFrame({"item": names, **columns})


def generated_items(cases, copies, periods):
    """Each case is a level, an error, a lead time and the periods of a lot."""
    level, error, lead_time, cycle = np.repeat(cases, copies, axis=0).T
    items = {"item": np.arange(len(level)), "service_level": level, "forecast_error": error}
    items |= {"lead_time": lead_time, "setup_cost": 50 * cycle**2, "initial_stock": 100 * lead_time}
    demand = wide(items["item"], np.full((len(level), periods), 100.0), 1)
    return lw.plant_from_tables(demand=demand, items=items, holding_cost=1, whole_units=False)


def fill_rates(plant, cases, method="sequential", actual=None):
    """By case, once the replay has settled; and whether the case has safety stock.

    By default demand is drawn with each item's forecast error.
    """
    if actual is None:
        variance = plant.facts.uncertainty.forecast_error[:, None] ** 2
        actual = plant.demand * np.random.default_rng(0).gamma(1 / variance, variance, plant.demand.shape)
    actual, optimises = np.ascontiguousarray(actual[:, :-VIEW]), method == "optimize"
    run = replace(checked_run(plant, method, "cost", None, 0, 1), needs_bound=False)
    if not optimises:
        plant = with_service_levels(replace(plant, change_cost=0.0), plant.facts.uncertainty)
    bare = replace(plant, facts=None, look_ahead="auto" if optimises else 0)
    stock = replay(bare, 0 * plant.lead_time, actual, VIEW, run, remembers=optimises).stock
    late, wanted = (
        each[:, SETTLING:].reshape(cases, -1).sum(axis=1) for each in (np.clip(-stock, 0, actual), actual)
    )
    return 1 - late / np.maximum(wanted, 1e-9), plant.min_stock.reshape(cases, -1).any(axis=1)
