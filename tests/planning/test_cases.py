"""Faults reported against other planners, each as a small plant."""

from itertools import permutations

import pytest

import lotwise as lw
from tests.small_plants import orders, small_plant

pytestmark = pytest.mark.parametrize("method", ["sequential", "optimize"])


def test_an_item_is_netted_at_its_lowest_level_in_any_row_order(method):
    for bom in permutations([("A", "B", 1), ("A", "C", 1), ("B", "C", 1)]):
        assert orders(small_plant({"A": [10]}, bom=bom), method)["C"] == [20]


def test_a_chain_5000_deep_plans(method):
    bom = [(f"P{depth}", f"P{depth + 1}", 1) for depth in range(4999)]
    schedule = lw.plan(
        small_plant({"P0": [3, 4]}, bom=bom, defaults={"setup_cost": 9, "holding_cost": 1}), method
    )
    assert schedule.production.tolist() == [[7, 0]] * 5000


def test_a_shared_part_gets_one_order(method):
    plant = small_plant({"A": [10], "B": [10]}, bom=[("A", "S", 2), ("B", "S", 3)])
    assert orders(plant, method)["S"] == [50]


def test_stock_is_netted_at_each_level(method):
    stocked = {"initial_stock": 20}
    plant = small_plant({"A": [100]}, {"A": stocked, "B": stocked}, [("A", "B", 1)])
    assert orders(plant, method) == {"A": [80], "B": [60]}


def test_a_past_due_order_is_kept_and_exploded(method):
    plant = small_plant({"A": [0, 5]}, {"A": {"lead_time": 3}}, [("A", "B", 2)])
    assert orders(plant, method) == {"A": [0, 5], "B": [10, 0]}


@pytest.mark.parametrize(
    ("demand", "item", "receipts", "expected"),
    [
        pytest.param(
            [0, 0, 0, 5], {"initial_stock": 2, "min_stock": 10}, [], [8, 0, 0, 5], id="below safety"
        ),
        pytest.param([1250], {"min_stock": 100}, [], [1350], id="safety stock once"),
        pytest.param([3, 3], {"min_lot": 5, "lot_multiple": 2}, [], [6, 0], id="surplus carries"),
        pytest.param([7], {"min_lot": 25, "lot_multiple": 10}, [], [30], id="minimum, then multiple"),
        pytest.param([26], {"min_lot": 25, "lot_multiple": 10}, [], [30], id="multiple"),
        pytest.param([0.07], {"lot_multiple": 0.01}, [], [0.07], id="float remainder"),
        pytest.param([362.15], {"lot_multiple": 362.15}, [], [362.15], id="one fractional multiple"),
        pytest.param([0.1, 0.2], {"initial_stock": 0.3}, [], [0, 0], id="float residue"),
        pytest.param([5], {"initial_stock": 12, "min_stock": 10}, [("A", 1, 3)], [0], id="open order"),
        pytest.param([0, 5, 0, 0], {}, [("A", 4, 5)], [0, 5, 0, 0], id="late open order"),
    ],
)
def test_one_item_lot_for_lot(method, demand, item, receipts, expected):
    assert orders(small_plant({"A": demand}, {"A": item}, receipts=receipts), method)["A"] == expected


@pytest.mark.parametrize(
    ("demand", "item", "holding", "expected", "cost"),
    [
        pytest.param([3, 3], {"min_lot": 5}, [10, 1], [5, 5], 24, id="surplus is cheaper"),
        pytest.param([1, 9], {"lot_multiple": 10, "backlog_cost": 1}, [1, 1], [0, 10], 1, id="backlog"),
        pytest.param([10, 0, 10], {"setup_cost": 50}, [1, 100, 1], [10, 0, 10], 100, id="holding varies"),
        pytest.param([10, 10], {"setup_cost": 100}, [1, 1], [20, 0], 110, id="last period"),
        pytest.param([0, 0], {"setup_cost": 100}, [1, 1], [0, 0], 0, id="no demand"),
    ],
)
def test_one_item_optimised(method, demand, item, holding, expected, cost):
    costs = [{"item": "A", "period": t, "holding_cost": rate} for t, rate in enumerate(holding, 1)]
    plant = small_plant(
        {"A": demand}, {"A": item}, costs=costs, defaults={"setup_cost": 0, "holding_cost": 1}
    )
    schedule = lw.plan(plant, method)
    assert (schedule.production.tolist(), schedule.cost, schedule.status) == ([expected], cost, "optimal")


def test_the_minimum_lot_applies_once_to_all_parents(method):
    plant = small_plant({name: [20] for name in "ABC"}, {"S": {"min_lot": 100}}, [(p, "S", 1) for p in "ABC"])
    assert orders(plant, method)["S"] == [100]


def test_a_phantom_passes_its_need_on_and_has_no_order(method):
    items = {"kit": {"phantom": True}, "S": {"initial_stock": 2}}
    plant = small_plant({"A": [1]}, items, [("A", "kit", 1), ("kit", "S", 2), ("A", "S", 2)])
    assert orders(plant, method) == {"A": [1], "kit": [0], "S": [2]}
