from dataclasses import replace

import pytest

import lotwise as lw
from tests.advice.plans import found, table
from tests.continuous import continuous_plant
from tests.planning.checker import check
from tests.planning.random_plants import MODELLED, random_tables

METHODS = ["optimize", "sequential", "priority", "mip"]
LINE = {
    "routing": table("item resource unit_time", ("A", "L", 1)),
    "capacity": table("resource capacity", ("L", 100)),
}


def planned(demand, method="optimize", **tables):
    demand = {"item": ["A"] * len(demand), "period": range(1, len(demand) + 1), "quantity": demand}
    schedule = lw.plan(
        lw.plant_from_tables(demand=demand, **{"setup_cost": 5, "holding_cost": 1} | tables), method
    )
    check(schedule)
    return schedule


@pytest.mark.parametrize("method", METHODS)
def test_a_dip_before_a_purchase_arrives_buys_nothing(method):
    receipts = table("item period quantity", ("A", 2, 500))
    schedule = planned(
        [20] * 6, method, initial_stock=60, min_stock=50, min_lot=500, lead_time=4, receipts=receipts
    )
    assert not schedule.production.any()
    assert found(schedule)[0] == ("below_safety_stock", "A", 1, 10, None)


@pytest.mark.parametrize("method", METHODS)
def test_it_is_refilled_once_its_parts_can_be_there(method):
    items = table("item lead_time min_stock initial_stock", ("A", 1, 30, 0), ("B", 2, 0, 10))
    schedule = planned([0] * 5, method, items=items, bom=table("parent component quantity", ("A", "B", 1)))
    assert schedule.stock[0].tolist() == [0, 10, 10, 30, 30]


@pytest.mark.parametrize("method", METHODS)
def test_it_is_refilled_as_the_machine_has_room(method):
    schedule = planned([50] * 4, method, initial_stock=50, min_stock=200, **LINE)
    assert (schedule.status, schedule.stock.tolist()) == ("feasible", [[100, 150, 200, 200]])


def test_under_a_rule_it_is_used_at_a_peak_and_not_before():
    schedule = planned([50, 50, 150, 50], initial_stock=200, min_stock=200, rule="lot_for_lot", **LINE)
    assert (schedule.status, schedule.stock.tolist()) == ("feasible", [[200, 200, 150, 200]])


def test_only_a_plant_that_cannot_serve_its_customers_is_infeasible():
    schedule = planned([150, 0, 0], min_stock=100, **LINE)
    assert (schedule.status, schedule.overload.sum(), schedule.stock[0, -1]) == ("infeasible", 50, 100)


@pytest.mark.parametrize("seed", range(25))
def test_it_never_adds_to_what_is_past_due_or_overloaded(seed):
    plant = continuous_plant(**random_tables(seed, MODELLED - {"max_stock"}))
    schedule, bare = lw.plan(plant), lw.plan(replace(plant, min_stock=0 * plant.min_stock))
    check(schedule)
    assert schedule.overload.sum() <= bare.overload.sum() + 1e-6
    assert schedule.status != "infeasible" or bare.status == "infeasible"


def test_a_refill_is_ordered_now_though_it_arrives_after_the_horizon():
    orders = lw.to_tables(planned([5, 5], initial_stock=20, min_stock=50, lead_time=6))["orders"]
    assert orders.select("release", "due", "quantity").rows() == [(1, 7, 40)]


@pytest.mark.parametrize(("workdays", "minimum"), [("mon-sun", 100), ("mon-fri", 140)])
def test_it_may_be_given_in_days_of_mean_need(workdays, minimum):
    tables = {
        "items": table("item safety_days", ("A", 10), ("B", 10)),
        "bucket": "week",
        "workdays": workdays,
    }
    schedule = planned([40, 100], bom=table("parent component quantity", ("A", "B", 2)), **tables)
    assert schedule.stock[:, -1].tolist() == [minimum, 2 * minimum]


def test_a_reorder_point_is_the_minimum_of_what_nothing_else_needs():
    items = table("item reorder_point initial_stock", ("A", 70, 0), ("GLUE", 500, 20))
    assert planned([10], items=items).production.tolist() == [[10], [480]]


def test_the_stock_that_waits_out_a_safety_time_is_priced():
    demand = table("item period quantity", ("A", 1, 4), ("A", 4, 10))
    plant = lw.plant_from_tables(demand=demand, safety_time=2, setup_cost=1, holding_cost=3, unit_cost=7)
    schedule = lw.plan(plant)
    assert schedule.breakdown["holding"] == 3 * lw.to_tables(schedule)["records"]["stock"].sum() == 60
    assert (schedule.status, schedule.cost, schedule.breakdown["unit"]) == ("optimal", 160, 98)
