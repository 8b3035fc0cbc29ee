"""Where demand can wait long enough, a plan that fits is built directly."""

from dataclasses import replace

import numpy as np
import pytest

from lotwise.planning.operators.postponement import firm_plant, postpone
from lotwise.planning.search import Search
from tests.continuous import continuous_plant
from tests.planning.checker import check
from tests.planning.random_plants import MODELLED, random_tables
from tests.public_data import public_cases
from tests.small_plants import small_plant


def postponed(plant):
    search = Search(plant)
    postpone(search, Search(firm_plant(plant)).best)
    check(search.best)
    return search.best


def waiting_plant(seed, features):
    """All demand can wait for 60 more periods, and each resource has time for little more than one lot."""
    tables = random_tables(seed, features, items=8, periods=6)
    tables["demand"] = {name: [*values, values[-1]] for name, values in tables["demand"].items()}
    tables["demand"]["period"][-1], tables["demand"]["quantity"][-1] = 66, 0
    if "capacity" in tables:
        resources = sorted(set(tables["capacity"]["resource"]))
        tables["capacity"] = {"resource": resources, "capacity": [90] * len(resources)}
    resources = sorted({*tables.get("capacity", {}).get("resource", ())})
    tables["capacity"] = {"resource": resources, "capacity": [90] * len(resources)} if resources else None
    plant = continuous_plant(**tables)
    sold = ~np.isin(np.arange(len(plant.items)), plant.bom.component)[:, None]
    return replace(
        plant,
        demand=plant.demand * sold,
        rule=plant.rule * ~sold[:, 0],
        backlog_cost=np.where(sold, 1e3, np.inf),
    )


@pytest.mark.parametrize(
    "without",  # what together could leave no plan at all
    [
        {"max_stock", "lot_for_lot"},
        {"lot_for_lot", "stock", "receipts"},
        {"max_stock", "min_lot", "lot_multiple"},
    ],
)
def test_random_plants_fit(without):
    features = MODELLED - {"min_stock", "varying", "closed"} - without | {"families"}
    plants = {seed: waiting_plant(seed, features) for seed in range(60)}
    overloaded = {seed: plant for seed, plant in plants.items() if Search(plant).best.overload.any()}
    assert len(overloaded) > 15
    assert [seed for seed, plant in overloaded.items() if postponed(plant).status != "feasible"] == []


def test_demand_that_cannot_wait_keeps_its_time():
    plant = small_plant(
        {"A": [10, 0, 0], "B": [4, 4, 0]},
        {"A": {"backlog_cost": 1}, "B": {"setup_cost": 0}},
        defaults={"setup_cost": 0.1, "holding_cost": 1},
        routing=[{"item": item, "resource": "press", "unit_time": 1} for item in "AB"],
        capacity=[{"resource": "press", "capacity": 7}],
    )
    assert postponed(plant).production.tolist() == [[3, 3, 4], [4, 4, 0]]


def test_every_multilsb_case_fits():
    for case in public_cases("multilsb.jsonl"):
        assert postponed(continuous_plant(**case["tables"])).status == "feasible", case["name"]
