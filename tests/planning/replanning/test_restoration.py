"""Orders keep their previous quantities where that costs less than it is worth."""

from dataclasses import replace

import numpy as np
import pytest

import lotwise as lw
from lotwise.advice.changes import changes
from tests.planning.checker import check
from tests.planning.random_plants import EVERYTHING, LOT_TERMS, random_plant
from tests.replans import single_items
from tests.small_plants import press, small_plant

COSTS = {"setup_cost": 150, "holding_cost": 1}
USUAL = [100] * 6


def replanned(plant, demand, **options):
    before = lw.plan(plant(USUAL))
    assert before.production[0].tolist() == [200, 0] * 3
    schedule = lw.plan(plant(demand), previous=before, **options)
    check(schedule)
    return schedule


def alone(demand):
    return single_items(demand, 150)


def with_parts(demand):
    parts = {part: {"holding_cost": 0.2, "setup_cost": 0, "rule": "lot_for_lot"} for part in "BCDE"}
    return small_plant({"A": demand}, parts, [("A", part, 1) for part in parts], defaults=COSTS)


@pytest.mark.parametrize(
    ("demand", "orders"),
    [
        ([100, 95, 100, 100, 100, 100], [200, 200, 200]),  # the surplus is cheap
        ([100, 95, 100, 100, 100, 108], [200, 200, 203]),  # a later lot takes it up
        ([100, 103, 100, 102, 100, 101], [206, 200, 200]),  # one order grows for three periods
        ([100, 40, 100, 100, 100, 100], [140, 200, 200]),  # the surplus is dear
        ([100, 100, 100, 100, 100, 20], [200, 200, 120]),  # or more than a tenth of the need
        ([100, 100, 100, 100, 0, 0], [200, 200, 0]),
    ],
)
def test_the_fewest_orders_that_pay_are_resized(demand, orders):
    assert replanned(alone, demand).production[0, ::2].tolist() == orders


def test_a_change_cost_that_is_given_sizes_every_order_to_its_need():
    schedule = replanned(alone, [100, 95, 100, 100, 100, 100], change_cost=150)
    assert schedule.production[0, ::2].tolist() == [195, 200, 200]


def test_a_surplus_is_not_called_optimal():
    schedule = replanned(alone, [100, 95, 100, 100, 100, 100])
    assert (schedule.status, schedule.cost, schedule.lower_bound) == ("feasible", 775, 745)


def test_a_parent_counts_the_changes_that_it_would_pass_down():
    assert len(changes(replanned(alone, [100, 60, 100, 100, 100, 100]))) == 1
    assert changes(replanned(with_parts, [100, 60, 100, 100, 100, 100])).is_empty()


def test_a_full_machine_makes_two_orders_grow():
    def plant(demand):
        return small_plant({"A": demand}, defaults=COSTS, **press(204))

    schedule = replanned(plant, [100, 103, 100, 103, 100, 100])
    assert (schedule.status != "overloaded", len(changes(schedule))) == (True, 2)


def test_no_more_stays_past_due_than_is_needed():
    def plant(first):
        return small_plant({"A": [first, 100, 100]}, {"A": {"lead_time": 1}}, defaults=COSTS)

    assert lw.plan(plant(97), previous=lw.plan(plant(100))).production.tolist() == [[97, 200, 0]]


@pytest.mark.parametrize("seed", range(8))
def test_slightly_other_demand_gives_a_valid_plan(seed):
    plant = random_plant(seed, EVERYTHING | LOT_TERMS | {"families"}, items=6, periods=14)
    factors = np.random.default_rng(seed).choice([0.9, 1, 1, 1.05], plant.demand.shape)
    before = lw.plan(plant, "sequential")
    check(lw.plan(replace(plant, demand=plant.demand * factors), previous=before, time_limit=0.2))
