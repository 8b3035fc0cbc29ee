"""Maximum lots, price breaks and shelf life in a plant."""

import pytest

import lotwise as lw
from lotwise.planning.model.what_if import scaled
from lotwise.planning.transforms.open_orders import netted
from tests.continuous import continuous_plant
from tests.planning.checker import check, out_of_reach, outlasting
from tests.planning.optimum import optimum
from tests.planning.random_plants import (
    CAPACITY,
    EVERYTHING,
    LOT_TERMS,
    MODELLED,
    random_plant,
    random_tables,
)
from tests.small_plants import orders, press, small_plant

METHODS = ("sequential", "priority", "optimize", "mip")
COSTS = {"setup_cost": 10, "holding_cost": 1}


def prices(item, *breaks):
    return [{"item": item, "min_quantity": least, "unit_cost": price} for least, price in breaks]


def planned(plant, method="optimize", **options):
    schedule = lw.plan(plant, method, threads=1, **options)
    check(schedule)
    return schedule


@pytest.mark.parametrize("seed", range(16))
def test_tiny_plants_reach_their_optimum(seed):
    terms = LOT_TERMS if seed % 4 == 3 else {sorted(LOT_TERMS)[seed % 4]}
    plant = random_plant(seed, MODELLED - {"lot_for_lot"} | terms, items=3, periods=4)
    schedule = planned(plant, "mip")
    if schedule.lower_bound is None and (schedule.plant.expired is not None or out_of_reach(plant).any()):
        return  # what is written off depends on the plan, and nothing is claimed
    best = optimum(netted(schedule.plant), expiring=outlasting(schedule))
    assert schedule.overload.sum() == pytest.approx(best.overload, abs=1e-4)
    assert schedule.cost == pytest.approx(best.cost, rel=1e-4, abs=1e-3)
    assert schedule.status == ("infeasible" if best.overload else "optimal")


@pytest.mark.parametrize("seed", range(24))
def test_every_method_keeps_the_terms_and_no_bound_passes_a_plan(seed):
    features = (EVERYTHING | LOT_TERMS) - (CAPACITY if seed % 2 else set())
    plant = random_plant(seed, features | ({"families"} if seed % 3 == 0 else set()), items=9, periods=9)
    for method in METHODS[:2]:
        planned(plant, method, objective="earliest" if seed % 5 == 0 else "cost")
    planned(plant, time_limit=0.1)  # the claims are held against every plan that is found


@pytest.mark.parametrize("method", ["sequential", "optimize", "mip"])
@pytest.mark.parametrize(
    ("demand", "item", "breaks", "expected", "cost"),
    [
        ([80] * 3, {"setup_cost": 500, "min_lot": 20, "max_lot": 100}, (), [80, 80, 80], 1500),
        ([10] * 6, {"setup_cost": 200, "holding_cost": 0.5, "shelf_life": 2}, (), [20, 0] * 3, 615),
        ([90], {"setup_cost": 0, "holding_cost": 0.1, "unit_cost": 2}, [(100, 1.6)], [100], 161),
    ],
)
def test_the_reported_cases(method, demand, item, breaks, expected, cost):
    schedule = planned(
        small_plant({"A": demand}, {"A": item}, defaults=COSTS, prices=prices("A", *breaks)), method
    )
    assert (schedule.production[0].tolist(), schedule.cost, schedule.status) == (expected, cost, "optimal")


@pytest.mark.parametrize("method", METHODS[1:])
def test_each_order_takes_a_setup_time(method):
    tables = press(26)
    tables["routing"][0]["setup_time"] = 3
    plant = small_plant({"A": [0, 23]}, {"A": {"max_lot": 10, "setup_cost": 0}}, defaults=COSTS, **tables)
    assert planned(plant, "sequential").load.tolist() == [[0, 32]]
    assert planned(plant, method).production.tolist() == [[3, 20]]


def test_parents_join_their_orders_to_reach_a_components_break():
    items = {"A": {"setup_cost": 0}, "B": {"unit_cost": 9, "holding_cost": 20}}
    plant = small_plant({"A": [5] * 40}, items, [("A", "B", 1)], defaults=COSTS, prices=prices("B", (20, 2)))
    assert orders(plant, "optimize")["A"] == [20, 0, 0, 0] * 10


def test_a_component_keeps_its_shelf_life_against_its_parents_orders():
    items = {"A": {"setup_cost": 40}, "B": {"setup_cost": 500, "holding_cost": 0, "shelf_life": 3}}
    made = orders(small_plant({"A": [10] * 6}, items, [("A", "B", 1)], defaults=COSTS))
    assert made["A"] == made["B"] == [30, 0, 0, 30, 0, 0]


@pytest.mark.parametrize("periods", [6, 240])
@pytest.mark.parametrize(
    ("parent", "component"), [({"setup_cost": 200}, {"min_stock": 5}), ({"setup_cost": 2}, {"min_lot": 30})]
)
def test_parents_change_their_lots_so_that_nothing_expires(periods, parent, component):
    items = {"A": parent, "B": component | {"shelf_life": 2}}
    plant = small_plant({"A": [10] * periods}, items, [("A", "B", 1)], defaults=COSTS)
    assert outlasting(planned(plant, "sequential")).any()
    assert not outlasting(planned(plant, time_limit=0.3 if periods > 6 else None)).any()


def test_what_must_expire_is_written_off_and_replaced():
    plant = small_plant({"A": [10, 10, 10, 10]}, {"A": {"min_lot": 30, "shelf_life": 2}}, defaults=COSTS)
    schedule = planned(plant)
    assert (schedule.production.tolist(), schedule.plant.expired.tolist()) == (
        [[30, 0, 30, 0]],
        [[0, 0, 10, 0]],
    )


def test_a_what_if_scales_the_breaks_with_the_unit_cost():
    plant = small_plant({"A": [9]}, defaults=COSTS | {"unit_cost": 4}, prices=prices("A", (5, 3)))
    assert planned(scaled(plant, {"unit_cost": 2})).breakdown["unit"] == 54


def test_countless_orders_are_refused():
    with pytest.raises(lw.InputError, match=r"max_lot of 0\.001 splits item 'A' into over .* check its unit"):
        lw.plan(small_plant({"A": [1e6]}, {"A": {"max_lot": 0.001}}))


@pytest.mark.parametrize("seed", [43, 71, 72, 106, 118])
def test_looking_ahead_keeps_its_claims_where_stock_expires(seed):
    tables = random_tables(
        seed, (EVERYTHING | LOT_TERMS) - (CAPACITY if seed % 3 else set()), items=8, periods=10
    )
    planned(continuous_plant(**tables, look_ahead=4), time_limit=0.1)


def test_a_last_lot_looks_no_further_ahead_than_it_keeps():
    tables = {"demand": {"period": [1, 2, 3, 4], "quantity": [10] * 4}, "setup_cost": 500, "holding_cost": 1}
    assert planned(continuous_plant(**tables, look_ahead=9)).production.max() > 40
    assert planned(continuous_plant(**tables, look_ahead=9, shelf_life=3)).production.max() <= 30


def test_an_enormous_break_is_named_as_the_cause():
    terms = {"setup_cost": 5, "holding_cost": 1, "unit_cost": 2, "max_lot": 20}
    prices = {"item": ["A"], "min_quantity": [1e9], "unit_cost": [1]}
    demand = {"item": ["A"] * 3, "period": [1, 2, 3], "quantity": [10, 20, 30]}
    with pytest.raises(lw.InputError, match=r"item 'A' .* price break at 1e\+09 takes 5e\+07 orders"):
        lw.plan(continuous_plant(demand=demand, prices=prices, **terms))
    with pytest.raises(lw.InputError, match=r"price_breaks has a break at 1e\+30"):
        lw.solve(demand["quantity"], price_breaks=[(1e30, 1)], **terms)
