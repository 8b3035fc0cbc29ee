"""Items that share a setup."""

import pytest

import lotwise as lw
from lotwise.research.generators.plants import supplier_tables
from tests.continuous import continuous_plant
from tests.planning.checker import check
from tests.planning.optimum import optimum
from tests.planning.random_plants import EVERYTHING, MODELLED, random_plant
from tests.planning.test_capacity import planned
from tests.small_plants import press, small_plant

COSTS = {"setup_cost": 1, "holding_cost": 1, "family": "F"}


def test_a_family_pays_once_in_each_period_of_release():
    plant = small_plant(
        {"A": [0, 5, 0, 5], "B": [0, 0, 5, 0]},
        {"B": {"lead_time": 1}},
        defaults=COSTS | {"rule": "lot_for_lot"},
        families=[
            {"family": "F", "setup_cost": 20},
            {"family": "F", "setup_cost": 10, "resource": "press", "setup_time": 2},
        ],
        **press(9),
    )
    schedule = lw.plan(plant, "sequential")
    check(schedule)
    assert (schedule.breakdown["family_setup"], schedule.breakdown["setup"]) == (60, 3)
    assert schedule.load.tolist() == [[0, 7, 0, 7]]
    assert lw.to_tables(schedule)["family_setups"].rows() == [("F", 2, 2, 30, 2), ("F", 4, 1, 30, 2)]


def test_a_family_column_without_the_table_changes_nothing():
    plant = small_plant({"A": [5, 5]}, defaults=COSTS)
    assert "family_setup" not in lw.plan(plant).breakdown and not plant.warnings


def test_a_name_that_only_one_table_knows_is_warned_of():
    plant = small_plant({"A": [5]}, defaults=COSTS, families=[{"family": "f1", "setup_cost": 3}])
    lacking, empty = plant.warnings
    assert "does not list the family of these items: 'A'" in lacking and "no item has 'f1'" in empty


def test_a_setup_time_needs_a_resource():
    with pytest.raises(lw.InputError, match="needs a resource"):
        small_plant({"A": [5]}, defaults=COSTS, families=[{"family": "F", "setup_time": 3}])


def test_each_site_has_its_own_delivery():
    plant = continuous_plant(
        demand={"item": ["A", "A"], "site": ["north", "south"], "period": [1, 1], "quantity": [5, 5]},
        items={"item": ["A"], "setup_cost": [0], "holding_cost": [1], "family": ["F"]},
        families={"family": ["F"], "setup_cost": [10]},
    )
    assert plant.families.names == ("F @ north", "F @ south")
    assert lw.plan(plant).cost == 20


@pytest.mark.parametrize("method", ["sequential", "priority", "optimize"])
def test_every_method_keeps_the_rules(method):
    for seed in range(25):
        check(lw.plan(random_plant(seed, EVERYTHING | {"families"}), method))


def test_the_priority_plan_leaves_time_for_the_family():
    families = [{"family": "F", "resource": "press", "setup_time": 2}]
    plant = small_plant({"A": [0, 0, 20]}, defaults=COSTS, families=families, **press(10))
    assert lw.plan(plant, "priority").production.tolist() == [[4, 8, 8]]


@pytest.mark.parametrize("seed", range(30))
def test_the_mip_is_exact_and_the_search_claims_nothing_false(seed):
    plant = random_plant(seed, MODELLED - {"lot_for_lot"} | {"families"})
    best, exact = optimum(plant), lw.plan(plant, "mip")
    check(exact)
    assert exact.status == ("infeasible" if best.overload else "optimal")
    assert exact.cost == pytest.approx(best.cost, rel=1e-4, abs=1e-3)
    for seconds in (0.003, None):
        found = planned(plant, time_limit=seconds)
        assert found.status != "infeasible" or best.overload
        assert (found.lower_bound or 0) <= best.cost + 1e-4


def test_a_suppliers_items_order_together():
    plant = continuous_plant(**supplier_tables(60, 3, periods=26))
    schedule = lw.plan(plant)
    check(schedule)
    assert schedule.gap < 0.01 and schedule.cost < 0.8 * schedule.sequential_cost
