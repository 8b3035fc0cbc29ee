from dataclasses import replace

import numpy as np
import pytest

import lotwise as lw
from lotwise.planning.replanning.outlook import outlook
from tests.continuous import continuous_plant
from tests.planning.checker import check
from tests.replans import single_items
from tests.small_plants import press, small_plant

COSTS = {"setup_cost": 80, "holding_cost": 1}  # ten a period are best ordered for four


def ahead(plant, method="optimize", look_ahead="auto"):
    schedule = lw.plan(plant, method, look_ahead=look_ahead)
    check(schedule)
    return schedule


@pytest.mark.parametrize("look_ahead", ["auto", "AUTO", True, 4, 9, "6"])
def test_the_last_lot_is_a_whole_cycle(look_ahead):
    schedule = ahead(single_items([10] * 6, 80), look_ahead=look_ahead)
    assert schedule.production.tolist() == [[40, 0, 0, 0, 40, 0]]
    assert (schedule.status, schedule.cost, schedule.lower_bound) == ("optimal", 270, 270)


def test_flat_demand_gets_its_cycle_from_a_horizon_that_is_too_short():
    assert ahead(single_items([10] * 2, 80)).production.tolist() == [[40, 0]]


def test_uneven_demand_is_not_guessed_at_for_a_small_gain():
    assert ahead(single_items([14, 3, 19, 4, 10], 180)).production.tolist() == [[50, 0, 0, 0, 0]]


@pytest.mark.parametrize(
    "demand", [[10, 10, 10, 10, 0, 0, 0], [0, 0, 0, 0, 0, 0, 50], [60, 50, 40, 30, 20, 10, 0], [0] * 7]
)
def test_demand_that_ends_is_left_alone(demand):
    schedule = ahead(single_items([demand, [10] * 7], 80))
    assert schedule.production[0].tolist() == lw.plan(single_items(demand, 80)).production[0].tolist()
    assert schedule.stock[:, -1].tolist() == [0, 10]


@pytest.mark.parametrize(
    ("demand", "rate"),
    [
        ([0, 40, 0, 0, 20, 0, 20, 0], 10),  # gaps
        ([0, 0, 0, 0, 9, 11, 10, 10], 10),  # a launch
        ([90, 10, 10, 10, 10, 10, 10, 10], 10),  # overdue orders
        ([10, 20, 30, 40, 50, 60, 70, 80], 80),
    ],
)
def test_the_rate_that_goes_on(demand, rate):
    assert outlook(np.array([demand], float)).rate == pytest.approx([rate])


def test_plain_mrp_orders_nothing_more():
    plant = small_plant({"A": [5, 5, 5, 5]}, {"A": {"lead_time": 1}}, bom=[("A", "B", 2)])
    schedule = ahead(plant)
    assert schedule.look_ahead == 0
    assert np.array_equal(schedule.production, lw.plan(plant).production)


def test_components_follow_the_larger_last_lot_and_lot_for_lot_ones_keep_no_stock():
    items = {"A": {"lead_time": 1, "initial_stock": 10}, "B": {"rule": "lot_for_lot", "setup_cost": 0}}
    schedule = ahead(small_plant({"A": [10] * 7}, items, bom=[("A", "B", 2)], defaults=COSTS))
    assert schedule.production.tolist() == [[0, 40, 0, 0, 0, 40, 0], [80, 0, 0, 0, 80, 0, 0]]


def test_what_a_parent_due_after_the_horizon_will_use_does_not_expire():
    items = {"A": {"lead_time": 2, "initial_stock": 40, "rule": "lot_for_lot"}, "B": {"shelf_life": 2}}
    plant = small_plant({"A": [10] * 4}, items, [("A", "B", 1)], [("B", 3, 20)], defaults=COSTS)
    kinds = [lw.to_tables(ahead(plant, look_ahead=n))["exceptions"]["kind"].to_list() for n in (0, 4)]
    assert ["expires" in each for each in kinds] == [True, False]


def test_assumed_demand_makes_nothing_past_due():
    items = {"A": {"initial_stock": 30, "lead_time": 2}, "B": {"lead_time": 3}}
    schedule = ahead(small_plant({"A": [10] * 3}, items, bom=[("A", "B", 1)], defaults=COSTS))
    assert not schedule.production.any()


def test_a_full_machine_stays_feasible():
    schedule = ahead(small_plant({"A": [10, 10, 14]}, defaults=COSTS | {"initial_stock": 10}, **press(8)))
    assert (schedule.status, schedule.production.tolist()) == ("optimal", [[8, 8, 8]])


def test_an_infeasible_plant_is_still_proved_so():
    assert ahead(small_plant({"A": [10] * 3}, defaults=COSTS, **press(8))).status == "infeasible"


def test_backlog_still_clears_within_the_horizon():
    plant = replace(single_items([10] * 5, 80), backlog_cost=np.array([[0.1]]))
    assert ahead(plant).stock[0, -1] >= 0


def test_progress_tells_the_plans_own_cost():
    told = []
    schedule = lw.plan(single_items([10] * 6, 80), look_ahead=20, progress=told.append)
    assert {now.cost for now in told} == {270}
    assert tuple(told) == schedule.history


def test_the_earliest_end_looks_no_further():
    schedule = lw.plan(single_items([10] * 6, 80), objective="earliest", look_ahead="auto")
    assert (schedule.look_ahead, schedule.production.sum()) == (0, 60)


def test_the_readers_take_the_option_and_plan_overrides_it():
    demand = {"item": ["A"] * 6, "period": list(range(1, 7)), "quantity": [10] * 6}
    plant = continuous_plant(demand=demand, look_ahead="auto", **COSTS)
    assert (lw.plan(plant).stock[0, -1], lw.plan(plant, look_ahead=0).stock[0, -1]) == (20, 0)


@pytest.mark.parametrize(
    ("option", "value"),
    [
        *(("look_ahead", value) for value in (-1, 2.5, "soon", 10**9, np.nan, [3])),
        *(("change_cost", value) for value in (-1, np.inf, np.nan, "dear", True)),
        *(("fence", value) for value in (-1, 1.5, "near")),
        ("previous", 7),
    ],
)
def test_a_bad_option_is_named(option, value):
    with pytest.raises(lw.InputError, match=option):
        lw.plan(single_items([10], 80), **{option: value})
