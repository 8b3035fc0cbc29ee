"""`previous`, `change_cost` and `fence`, and the changes that they report."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import lotwise as lw
from lotwise.planning.model.previous import Previous
from lotwise.planning.replanning.changes import KINDS, find_changes
from tests.planning.checker import check
from tests.replans import a_period_later, settled_changes, single_items
from tests.small_plants import small_plant

COSTS = {"setup_cost": 50, "holding_cost": 1}


def replanned(plant, previous, **options):
    schedule = lw.plan(plant, previous=previous, **options)
    check(schedule)
    return schedule


def table(schedule, name, *columns):
    return lw.to_tables(schedule)[name].select(columns).rows()


@pytest.mark.parametrize("seed", range(20))
def test_cost_and_change_cost_together_are_the_least_of_all_order_patterns(seed):
    rng = np.random.default_rng(seed)
    old, new = rng.integers(1, 60, (2, 6))
    before, change_cost = lw.plan(single_items(old, 50)), float(rng.choice([0, 10, 35]))
    totals = []
    for later in product([False, True], repeat=5):
        starts = np.flatnonzero([True, *later])
        held = sum(new[t] * (t - starts[starts <= t].max()) for t in range(6))
        changed = (np.array([True, *later]) != (before.production[0] > 0)).sum()
        totals.append(50 * len(starts) + held + change_cost * changed)
    schedule = replanned(single_items(new, 50), before, change_cost=change_cost)
    assert schedule.cost + schedule.change_cost == pytest.approx(min(totals))


def test_a_kept_plan_that_is_not_the_cheapest_is_not_called_optimal():
    before, plant = lw.plan(single_items([10, 10, 30, 10], 50)), single_items([10, 10, 10, 10], 70)
    schedule = replanned(plant, before)
    assert schedule.production.tolist() == [[20, 0, 20, 0]]
    assert (schedule.status, schedule.cost, schedule.change_cost) == ("feasible", 160, 0)
    assert schedule.lower_bound == lw.plan(plant).cost == 130


def test_within_the_fence_an_order_stands_though_its_demand_has_gone():
    before = lw.plan(single_items([60, 60, 60, 60], 50))
    schedule = replanned(single_items([60, 0, 60, 60], 50), before, fence=2)
    assert schedule.production.tolist() == [[60, 60, 0, 60]]


def test_within_the_fence_safety_stock_goes_first_and_a_shortage_is_an_exception():
    def plant(second):
        item = {"min_stock": 10, "initial_stock": 30, "fence": 1, "lead_time": 1}
        return small_plant({"A": [20, second, 60]}, {"A": item}, defaults=COSTS)

    before = lw.plan(plant(0))
    assert replanned(plant(8), before).production.tolist() == [[0, 0, 68]]
    short = replanned(plant(25), before)
    assert short.production.tolist() == [[0, 15, 70]]
    assert ("inside_fence", "A", 2, 15) in table(short, "exceptions", "kind", "item", "period", "quantity")


def test_a_parent_keeps_clear_of_its_components_fence():
    items = {"B": {"fence": 2, "initial_stock": 20}}
    schedule = lw.plan(small_plant({"A": [10] * 4}, items, bom=[("A", "B", 1)], defaults=COSTS))
    assert schedule.production.tolist() == [[20, 0, 20, 0], [0, 0, 20, 0]]


def test_an_order_gives_way_where_its_component_would_be_made_in_a_closed_period():
    def plant(*closed):
        costs = [{"item": "B", "period": period, "setup_cost": np.inf} for period in closed]
        return small_plant(
            {"A": [10, 10, 0]}, {"B": {"initial_stock": 10}}, [("A", "B", 1)], defaults=COSTS, costs=costs
        )

    before = lw.plan(plant(), "sequential")
    assert before.production.tolist() == [[20, 0, 0], [10, 0, 0]]
    assert replanned(plant(1), before, fence=1).production.tolist() == [[10, 10, 0], [0, 10, 0]]


def test_demand_that_was_to_wait_does_not_break_the_fence():
    items = {"A": {"backlog_cost": 0.1}, "B": {"lead_time": 1}}
    before = lw.plan(small_plant({"A": [10, 10, 10, 60]}, items, [("A", "B", 1)], defaults=COSTS))
    assert before.production.tolist() == [[0, 0, 0, 90], [0, 0, 0, 90]]
    assert table(replanned(before.plant, before, fence=2), "changes", "item") == []


def test_an_order_that_has_been_placed_does_not_stand_twice():
    def plant(*receipts):
        return small_plant({"A": [0, 60, 60]}, {"A": {"lead_time": 1}}, receipts=receipts, defaults=COSTS)

    schedule = replanned(plant(("A", 2, 60)), lw.plan(plant()), fence=2)
    assert schedule.production.tolist() == [[0, 0, 60]]
    assert table(schedule, "changes", "item") == []


def test_a_period_exactly_to_plan_changes_only_last_lots():
    demand = {"A": [20, 35, 10, 40, 25, 30, 15, 45, 20, 30]}
    items = {"A": {"lead_time": 1, "initial_stock": 30}, "B": {"setup_cost": 120, "holding_cost": 0.3}}
    before = lw.plan(small_plant(demand, items, bom=[("A", "B", 2)], defaults=COSTS), look_ahead="auto")
    later = replanned(a_period_later(before), before, fence=2)
    assert later.periods[0] == 2 and later.plant.previous.orders.any()
    assert settled_changes(later).is_empty()


@pytest.mark.parametrize(
    ("before", "now", "found"),
    [
        ([5, 0, 0, 0], [5, 0, 0, 0, 9], []),
        ([5, 0, 7, 0], [0, 5, 0, 8], [("moved", 1, 0), ("moved", 3, 2)]),
        ([5, 3, 0, 0], [0, 3, 5, 0], [("dropped", -1, 0), ("added", 2, -1)]),
        ([5, 0, 7, 2], [0, 9, 0, 5], [("moved", 1, 0), ("dropped", -1, 2), ("resized", 3, 3)]),
        ([0, 0], [0, 0], []),
    ],
)
def test_kinds_of_change(before, now, found):
    changes = find_changes(np.array([now] * 2, float), Previous(np.array([before] * 2, float)))
    kinds = [KINDS[kind] for kind in changes.kind]
    assert list(zip(kinds, changes.period, changes.previous_period, strict=True)) == found * 2


def test_each_change_has_its_cause():
    def plant(demand, stock, setup):
        items = {"C": {"initial_stock": stock}, "D": {"setup_cost": setup}}
        return small_plant(demand | {"C": [60, 60], "D": [60, 60]}, items, [("A", "B", 1)], defaults=COSTS)

    before = lw.plan(plant({"A": [200, 200], "GONE": [0, 7]}, 0, 50))
    schedule = replanned(plant({"A": [200, 205]}, 20, 500), before, change_cost=1)
    assert sorted(table(schedule, "changes", "item", "change", "due", "previous_quantity", "cause")) == [
        ("A", "resized", 2, 200, "demand"),
        ("B", "resized", 2, 200, "parent"),
        ("C", "resized", 1, 60, "supply"),
        ("D", "dropped", None, 60, "cost"),
        ("D", "resized", 1, 60, "cost"),
        ("GONE", "dropped", None, 7, "demand"),
    ]


def test_a_rule_does_not_hear_of_the_change_cost():
    plant = replace(single_items([10, 10, 30, 10], 50), rule=np.array([4]))
    previous = lw.plan(single_items([60, 60, 60, 60], 50))
    assert np.array_equal(replanned(plant, previous, change_cost=999).production, lw.plan(plant).production)
