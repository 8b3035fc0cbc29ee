import json
from dataclasses import replace

import numpy as np
import pytest

import lotwise as lw
from tests.continuous import read_continuous
from tests.planning.checker import at_release, check, past_due
from tests.planning.random_plants import CAPACITY, EVERYTHING, MODELLED, random_plant
from tests.public_data import public_path
from tests.small_plants import orders, small_plant

BIG_LOTS = {"setup_cost": 1000, "holding_cost": 1}


def test_random_plants_get_valid_plans():
    for seed in range(150):
        check(lw.plan(random_plant(seed, EVERYTHING, items=7, periods=9), "sequential"))


def test_each_item_is_sized_as_solve_sizes_it():
    features = (
        MODELLED - CAPACITY - {"lead_time", "receipts", "max_stock", "closed", "phantom", "lot_for_lot"}
    )
    for seed in range(40):
        plant = random_plant(seed, features, items=5, periods=8)
        schedule = lw.plan(plant, "sequential")
        for i, gross in enumerate(schedule.gross):
            names = (
                "setup_cost holding_cost unit_cost startup_cost min_stock initial_stock min_lot lot_multiple"
            )
            arguments = {name: np.squeeze(getattr(plant, name)[i]) for name in names.split()}
            if np.isfinite(plant.backlog_cost[i]).all():
                arguments["backlog_cost"] = np.squeeze(plant.backlog_cost[i])
            assert schedule.item_costs[i] == pytest.approx(lw.solve(gross, **arguments).cost)


def test_a_parent_s_lot_does_not_make_a_component_past_due():
    plant = small_plant({"A": [5, 5, 5, 5]}, {"B": {"lead_time": 2}}, [("A", "B", 1)], defaults=BIG_LOTS)
    assert orders(plant) == {"A": [10, 0, 10, 0], "B": [10, 0, 10, 0]}


def test_a_component_s_stock_allows_the_larger_lot():
    items = {"B": {"lead_time": 2, "initial_stock": 20}}
    assert orders(small_plant({"A": [5, 5, 5, 5]}, items, [("A", "B", 1)], defaults=BIG_LOTS))["A"] == [
        20,
        0,
        0,
        0,
    ]


def test_stock_for_one_large_lot_goes_to_one_parent():
    items = {"S": {"lead_time": 3, "initial_stock": 30}}
    bom = [("A", "S", 1), ("B", "S", 1)]
    plan = orders(small_plant({"A": [5, 0, 0, 15], "B": [5, 0, 0, 15]}, items, bom, defaults=BIG_LOTS))
    assert sorted([plan["A"], plan["B"]]) == [[5, 0, 0, 15], [20, 0, 0, 0]]


def test_an_item_that_the_rule_does_not_bind_stays_exact_beside_one_that_it_does():
    items = {"X": {"lead_time": 2}, "Y": {"lead_time": 2, "initial_stock": 20}, "Z": {}}
    bom = [("A", "X", 1), ("B", "Y", 1), ("A", "Z", 1), ("B", "Z", 1)]
    plan = orders(small_plant({"A": [5] * 4, "B": [5] * 4}, items, bom, defaults=BIG_LOTS))
    assert (plan["A"], plan["B"]) == ([10, 0, 10, 0], [20, 0, 0, 0])


def test_the_past_due_rule_outranks_an_item_s_rule():
    items = {"A": {"rule": "periodic", "cover": 4}, "B": {"lead_time": 1}}
    assert orders(small_plant({"A": [5] * 5}, items, [("A", "B", 1)], defaults=BIG_LOTS))["A"] == [
        5,
        20,
        0,
        0,
        0,
    ]


def test_stock_above_its_maximum_does_not_stop_the_run():
    items = {"A": {"initial_stock": 30, "max_stock": 10}}
    assert orders(small_plant({"A": [5, 25, 10, 10, 10]}, items, defaults=BIG_LOTS))["A"] in (
        [0, 0, 20, 0, 10],
        [0, 0, 10, 20, 0],
    )


def test_a_need_before_the_first_open_period_is_still_ordered():
    closed = [{"item": "A", "period": 1, "setup_cost": np.inf}]
    assert orders(small_plant({"A": [4, 4, 4]}, costs=closed, defaults=BIG_LOTS))["A"] == [4, 8, 0]


def test_a_free_surplus_is_not_built():
    item = {"backlog_cost": 6, "min_lot": 12.25, "setup_cost": 0, "holding_cost": 0}
    plan = orders(small_plant({"A": [0, 8.7, 4, 0, 2.25, 7.25, 8, 0]}, {"A": item}, defaults=BIG_LOTS))
    assert sum(plan["A"]) < 30.2 + 12.25


def test_clearing_backlog_before_a_receipt_leaves_no_surplus():
    items = {"A": {"backlog_cost": 5, "min_lot": 5, "setup_cost": 0}}
    plant = small_plant({"A": [0, 8, 5, 2]}, items, receipts=[("A", 4, 12)], defaults=BIG_LOTS)
    assert orders(plant)["A"] == [0, 5, 0, 0]


def test_a_surplus_that_the_minimum_lot_forces_may_clear_backlog():
    items = {"A": {"backlog_cost": 3.1, "min_lot": 8, "setup_cost": 0, "holding_cost": 3}}
    plant = small_plant({"A": [7, 7.7, 3, 0, 7.1]}, items, receipts=[("A", 5, 14.25)], defaults=BIG_LOTS)
    assert orders(plant)["A"] == [8, 8, 0, 0, 0]
    assert lw.plan(plant, "sequential").status == "optimal"


def test_a_need_that_overflows_names_the_first_item():
    bom = [(f"P{depth}", f"P{depth + 1}", 1e20) for depth in range(20)]
    with pytest.raises(lw.InputError, match="need for item 'P3' to more than"):
        lw.plan(small_plant({"P0": [5]}, bom=bom))


def test_a_plan_fed_back_as_receipts_needs_no_orders():
    for seed in range(30):
        plant = random_plant(seed, EVERYTHING - CAPACITY - {"bom"})
        rerun = replace(plant, receipts=plant.receipts + lw.plan(plant, "sequential").production)
        assert not lw.plan(rerun, "sequential").production.any()


def test_the_textbook_records_match():
    expected = json.loads(public_path("nine-parts.expected.json").read_text())
    plant = read_continuous(public_path("plants/nine-parts"))
    schedule = lw.plan(plant, "sequential")
    for name, found in (("releases", at_release(plant, schedule.production)), ("stock", schedule.stock)):
        assert dict(zip(plant.items, found.tolist(), strict=True)) == expected[name]


@pytest.mark.parametrize(
    ("name", "on_time"), [("adventureworks", False), ("willems-20", True), ("willems-38", True)]
)
def test_real_plants(name, on_time):
    schedule = lw.plan(read_continuous(public_path(f"plants/{name}")), "sequential")
    check(schedule)
    assert past_due(schedule.plant, schedule.flow).any() != on_time
