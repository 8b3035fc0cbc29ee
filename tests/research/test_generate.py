import hashlib

import numpy as np
import polars as pl
import pytest

import lotwise as lw
from lotwise.planning.model.low_level_codes import low_level_codes
from tests.continuous import continuous_plant
from tests.tables.plant_checks import contents, refusal


def test_the_seed_decides_and_the_tables_are_the_plant():
    factors = {"structure": "general", "utilisation": 0.7, "setup_time": 0.2, "overtime_cost": 50}
    plant = lw.generate(9, 6, **factors, seed=3)
    assert contents(plant) == contents(
        continuous_plant(**lw.generate(9, 6, **factors, seed=3, form="tables"))
    )
    assert contents(plant) != contents(lw.generate(9, 6, **factors, seed=4))
    assert (plant.overtime_cost == 50).all() and plant.routing.setup_time.all()


def test_one_factor_changes_nothing_else():
    short, long = (lw.generate(structure="general", tbo=tbo) for tbo in (1, 4))
    assert contents(short) | {"setup_cost": 0} == contents(long) | {"setup_cost": 0}
    np.testing.assert_allclose(long.setup_cost, 16 * short.setup_cost, rtol=1e-3)


@pytest.mark.parametrize("tbo", [1, 2, 4, 6])
def test_level_demand_is_ordered_at_the_time_between_orders(tbo):
    lots = lw.solve(**lw.generate(3, 24, tbo=tbo, cv=0, form="arguments"))
    assert lots.setups.sum(axis=1).tolist() == [24 // tbo] * 3


@pytest.mark.parametrize("pattern", ["stationary", "seasonal", "trend", "lumpy"])
def test_demand_has_its_mean_and_pattern(pattern):
    demand = lw.generate(2000, 24, demand=pattern, mean_demand=200, cv=0.25, form="arguments")["demand"]
    by_period = demand.mean(axis=0)
    assert demand.mean() == pytest.approx(200, rel=0.02)
    assert (demand == 0).mean() == pytest.approx(0.5 * (pattern == "lumpy"), abs=0.02)
    ends = {"seasonal": [100, 300, 100], "trend": [100, 152, 204]}.get(pattern, [200] * 3)
    assert by_period[[0, 6, 12]] == pytest.approx(ends, rel=0.08)
    if pattern != "lumpy":
        assert (demand.std(axis=0) / by_period).mean() == pytest.approx(0.25, rel=0.03)


@pytest.mark.parametrize(("items", "levels"), [(2, 2), (3, 3), (7, 2), (10, 3), (11, 10), (64, 3), (50, 6)])
@pytest.mark.parametrize("structure", ["assembly", "distribution", "general"])
def test_a_structure_is_what_it_is_called(structure, items, levels):
    plant = lw.generate(items, 3, structure=structure, levels=levels)
    parents, components = (
        np.bincount(end, minlength=items) for end in (plant.bom.component, plant.bom.parent)
    )
    assert len(plant.items) == items
    assert low_level_codes(plant.items, plant.bom).max() == levels - 1
    assert plant.demand.any(axis=1).tolist() == (parents == 0).tolist()
    assert (plant.holding_cost[plant.bom.parent] > plant.holding_cost[plant.bom.component]).all()
    if structure == "general":
        assert items < 10 or min(parents.max(), components.max()) > 1
    else:
        assert np.bincount(parents if structure == "assembly" else components).tolist() == [1, items - 1]


def test_a_serial_line_is_the_same_as_a_plant_and_as_arguments():
    factors = {"items": 4, "periods": 9, "structure": "serial", "demand": "lumpy"}
    line = lw.solve_serial(**lw.generate(**factors, form="arguments"))
    assert lw.plan(lw.generate(**factors), "mip").cost == pytest.approx(line.cost)


@pytest.mark.parametrize("seed", range(4))
def test_lot_for_lot_loads_each_resource_by_the_utilisation(seed):
    tables = lw.generate(
        12, 30, structure="general", utilisation=0.8, setup_time=0.3, seed=seed, form="tables"
    )
    plan = lw.plan(continuous_plant(**tables, rule="lot_for_lot"), "sequential")
    assert (plan.load / plan.plant.capacity).mean(axis=1) == pytest.approx([0.8] * 3, abs=0.02)


@pytest.mark.parametrize("seed", range(5))
def test_one_level_without_setup_times_always_fits(seed):
    plant = lw.generate(3, 6, utilisation=1, cv=1, seed=seed)
    assert lw.plan(plant, "mip").status == "optimal"


@pytest.mark.parametrize(
    ("design", "items", "digest"),
    [("layered", 500, "546aa245"), ("seasonal_line", 30, "c887fb0b"), ("tight_families", 200, "9c90dc4e")],
)
def test_the_published_designs_have_not_changed(design, items, digest):
    tables = lw.generate(items, 52, design=design, form="tables")
    text = "".join(table.with_columns(pl.col(pl.Float64).round(6)).write_csv() for table in tables.values())
    assert hashlib.sha256(text.encode()).hexdigest()[:8] == digest


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"items": 0}, "items is 0"),
        ({"periods": 2.5}, "periods is 2.5"),
        ({"items": 10**6, "periods": 10**3}, "over the limit"),
        ({"tbo": (1, -2)}, "tbo is -2"),
        ({"cv": float("nan")}, "cv is nan"),
        ({"demand": "spiky"}, "choose from stationary"),
        ({"utilisation": 85}, "such as 0.85"),
        ({"setup_time": 0.1}, "give a utilisation"),
        ({"levels": 3}, "'independent' have 1"),
        ({"structure": "assembly", "levels": 11}, "from 2 to 10"),
        ({"structure": "assembly", "form": "arguments"}, "independent items or a serial line"),
        ({"design": "layered", "tbo": 2}, "has its own tbo"),
        ({"design": "layered", "items": 7}, "a multiple of 5"),
    ],
)
def test_a_bad_factor_is_named(arguments, cause):
    assert cause in refusal(lw.generate, **arguments)
