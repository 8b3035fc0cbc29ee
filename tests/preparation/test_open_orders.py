import pytest

import lotwise as lw
from tests.planning.checker import check
from tests.small_plants import columns


def order(item, due, quantity, **others):
    return {"item": item, "period": due, "quantity": quantity, **others}


def planned(demand, receipts, method="optimize", **tables):
    tables = {"rule": "lot_for_lot"} | tables
    schedule = lw.plan(
        lw.plant_from_tables(demand=columns(demand), receipts=columns(receipts), **tables), method
    )
    check(schedule)
    return schedule


def by_item(schedule):
    return dict(zip(schedule.items, schedule.production.tolist(), strict=True))


PUMPS = {
    "items": {"item": ["PUMP", "SEAL"], "lead_time": [1, 2], "initial_stock": [0, 100]},
    "bom": {"parent": ["PUMP"], "component": ["SEAL"], "quantity": [2]},
}
PUMP_DEMAND = [order("PUMP", 4, 50), order("PUMP", 6, 30)]


def test_an_order_that_has_not_started_takes_its_components():
    schedule = planned(PUMP_DEMAND, [order("PUMP", 4, 50, release=3)], **PUMPS)
    assert by_item(schedule)["SEAL"] == [0, 0, 0, 0, 60, 0]
    assert schedule.gross[1].tolist() == [0, 0, 100, 0, 60, 0]
    assert schedule.plant.demand.sum() == 80


def test_one_that_has_started_has_taken_them():
    assert not any(by_item(planned(PUMP_DEMAND, [order("PUMP", 4, 50, release=1)], start=2, **PUMPS))["SEAL"])


def test_one_without_a_release_starts_a_lead_time_before_it_is_due():
    schedule = planned(PUMP_DEMAND, [order("PUMP", 4, 50), order("PUMP", 2, 30)], **PUMPS)
    assert schedule.gross[1].tolist() == [0, 0, 100, 0, 0, 0]


@pytest.mark.parametrize("lead_time", [1, "7 calendar days", "5 working days"])
@pytest.mark.parametrize(("due", "taken"), [("2027-01-11", 0), ("2027-01-12", 10)])
def test_it_has_begun_only_if_that_day_is_not_after_the_start(lead_time, due, taken):
    options = {"bucket": "week", "start": "2027-01-04", "workdays": "mon-fri", "lead_time": lead_time}
    schedule = planned([order("PUMP", "2027-01-18", 5)], [order("PUMP", due, 5)], bom=PUMPS["bom"], **options)
    assert schedule.gross[1].tolist() == [taken, 0, 0]


def test_one_with_no_due_date_is_due_a_lead_time_after_its_release():
    schedule = planned(PUMP_DEMAND, [order("PUMP", None, 50, release=3), order("PUMP", 6, 30)], **PUMPS)
    assert schedule.plant.receipts[0].tolist() == [0, 0, 0, 50, 0, 30]


@pytest.mark.parametrize(("release", "started", "taken"), [(1, False, 100), (1, None, 0), (3, True, 0)])
def test_a_status_outranks_the_release(release, started, taken):
    receipts = [order("PUMP", 4, 50, release=release, started=started), order("PUMP", 6, 30, started=True)]
    assert planned(PUMP_DEMAND, receipts, start=2, **PUMPS).gross[1].tolist() == [taken, 0, 0, 0, 0]


def test_reservations_outrank_the_bill_of_materials_for_their_orders():
    receipts = [order("PUMP", 4, 50, order="W1"), order("PUMP", 6, 30, order="W2")]
    reserved = [order("SEAL", 2, 9, order="W1"), order("GREASE", None, 3, order="W1")]
    reserved.append(order("SEAL", 2, -2, order="W1"))
    reserved.append(order("SEAL", 6, 1, order="repair"))
    schedule = planned(PUMP_DEMAND, receipts, reservations=columns(reserved), **PUMPS)
    assert schedule.gross[1:].tolist() == [[0, 7, 0, 0, 60, 1], [0, 0, 3, 0, 0, 0]]
    pegs = lw.to_tables(schedule)["pegging"].filter(item="SEAL")
    assert pegs.select("order", "parent").rows() == [("W1", "PUMP"), ("W2", "PUMP"), ("repair", None)]


def test_a_subcontracted_item_is_bought_and_its_components_are_planned():
    items = PUMPS["items"] | {"make_or_buy": ["subcontract", "buy"]}
    schedule = planned(PUMP_DEMAND, [order("PUMP", 4, 50)], items=items, bom=PUMPS["bom"])
    orders = lw.to_tables(schedule)["orders"]
    assert orders.select("item", "kind", "quantity").rows() == [("PUMP", "buy", 30), ("SEAL", "buy", 60)]


@pytest.mark.parametrize(("due", "bought"), [(3, 0), (4, 0), (5, 100)])
def test_a_need_within_the_lead_time_takes_an_order_that_is_due_within_it(due, bought):
    schedule = planned([order("A", 2, 100), order("A", 6, 0)], [order("A", due, 100)], lead_time=3)
    assert schedule.production.sum() == bought
    assert "expedite" in lw.to_tables(schedule)["exceptions"]["kind"]


def test_an_expedited_order_expedites_its_parts():
    items = {"item": ["PUMP", "SEAL"], "lead_time": [3, 2]}
    receipts = [order("PUMP", 4, 50, release=3), order("SEAL", 3, 100)]
    schedule = planned([order("PUMP", 2, 50), order("PUMP", 4, 0)], receipts, items=items, bom=PUMPS["bom"])
    assert schedule.plant.receipts.tolist() == [[0, 50, 0, 0], [100, 0, 0, 0]]


def test_one_due_past_the_horizon_takes_its_components_within_it():
    assert planned(PUMP_DEMAND, [order("PUMP", 9, 5, release=6)], **PUMPS).gross[1, 5] == 10


def machine(capacity, overtime_cost=None):
    return {
        "routing": {"item": ["A", "B"], "resource": ["m", "m"], "unit_time": [1, 1]},
        "capacity": {"resource": ["m"], "capacity": [capacity], "overtime_cost": [overtime_cost]},
        **{"rule": "optimize", "setup_cost": 5, "holding_cost": 1},
    }


BOTH = [order("A", 2, 40), order("B", 2, 40)]


@pytest.mark.parametrize("method", ["optimize", "priority", "mip"])
def test_it_takes_capacity_which_shows_as_load(method):
    schedule = planned(BOTH, [order("A", 2, 40, release=2)], method, **machine(40))
    assert by_item(schedule) == {"A": [0, 0], "B": [40, 0]}
    assert (schedule.load.tolist(), schedule.plant.capacity.tolist()) == ([[40, 40]], [[40, 40]])


def test_open_orders_alone_can_need_overtime_or_overload():
    receipts = [order("A", 2, 50, release=2)]
    priced = planned(BOTH, receipts, **machine(40, overtime_cost=3))
    assert (priced.status, priced.breakdown["overtime"], priced.history[-1].cost) == (
        "optimal",
        30,
        priced.cost,
    )
    hard = planned(BOTH, receipts, **machine(40))
    assert (hard.status, hard.overload.tolist(), hard.lower_bound) == ("infeasible", [[0, 10]], None)


def test_a_what_if_scales_neither_their_components_nor_their_load():
    from lotwise.planning.model.what_if import scaled

    pumps = planned(PUMP_DEMAND, [order("PUMP", 4, 50, release=3)], **PUMPS).plant
    assert lw.plan(scaled(pumps, {"demand": 0})).gross.sum() == 100
    shop = planned(BOTH, [order("A", 2, 40, release=2)], **machine(40)).plant
    assert by_item(lw.plan(scaled(shop, {"capacity": 2})))["B"] == [0, 40]


def test_negative_lines_correct_their_own_order_first():
    receipts = [order("A", 1, 10, order="P"), order("A", 1, 20, order="Q"), order("A", 1, -4, order="P")]
    plant = planned([order("A", 2, 5)], [*receipts, order("A", 2, -3)]).plant
    assert plant.facts.open_orders.quantity.tolist() == [6, 20]
    assert (plant.receipts.tolist(), plant.demand.tolist()) == ([[26, 0]], [[0, 8]])


def test_negative_stock_is_a_need_in_the_first_period():
    items = {"item": ["A", "B"], "on_hand": [-8, 2]}
    assert by_item(planned([order("A", 2, 20), order("B", 1, 5)], [], items=items)) == {
        "A": [8, 20],
        "B": [3, 0],
    }


@pytest.mark.parametrize(("reach", "expected"), [(0, 50), (1, 0)])
def test_reschedule_reaches_past_the_horizon(reach, expected):
    assert planned([order("A", 4, 50)], [order("A", 5, 50)], reschedule=reach).production.sum() == expected


def test_reschedule_moves_only_what_is_needed_and_within_reach():
    demand = [order("A", 1, 5), order("A", 3, 15), order("A", 7, 0)]
    schedule = planned(demand, [order("A", 4, 10), order("A", 5, 10), order("A", 5, 7)], reschedule=2)
    assert schedule.plant.receipts.tolist() == [[0, 0, 20, 0, 7, 0, 0]]
    assert schedule.production.tolist() == [[5, 0, 0, 0, 0, 0, 0]]


def test_a_rescheduled_order_needs_its_components_sooner():
    receipts = [order("PUMP", 6, 80, release=5), order("SEAL", 5, 60)]
    schedule = planned(PUMP_DEMAND, receipts, reschedule=2, **PUMPS)
    assert not schedule.production.any()
    assert schedule.plant.receipts.tolist() == [[0, 0, 0, 80, 0, 0], [0, 0, 60, 0, 0, 0]]


def test_the_open_orders_of_a_family_share_its_setup_time():
    receipts = [order("A", 2, 5, release=2), order("B", 2, 5, release=2), order("B", 1, 5, release=1)]
    family = {"families": {"family": ["F"], "resource": ["m"], "setup_time": [3]}}
    items = {"item": ["A", "B"], "family": ["F", "F"]}
    assert planned([order("A", 2, 5)], receipts, items=items, **family, **machine(40)).load.tolist() == [
        [8, 13]
    ]


@pytest.mark.parametrize("method", ["optimize", "sequential", "priority", "mip"])
@pytest.mark.parametrize("options", [{}, {"past_due": "delay"}, {"look_ahead": 2}])
def test_a_new_order_shares_the_family_setup_of_an_open_one(method, options):
    family = {"families": {"family": ["F"], "resource": ["m"], "setup_time": [30], "setup_cost": [100]}}
    tables = {"items": {"item": ["A", "B"], "family": ["F", "F"]}, **family, **machine(40), **options}
    schedule = planned([order("A", 2, 5), order("B", 2, 5)], [order("A", 2, 5, release=2)], method, **tables)
    assert (schedule.load.tolist(), schedule.cost, schedule.overload.sum()) == ([[0, 40]], 5, 0)
    assert (schedule.lower_bound or 0) <= 5 + 1e-6
    assert lw.plan(schedule.plant, method, previous=schedule).cost == 5


def test_a_look_ahead_counts_what_is_due_after_the_horizon():
    demand, costs = (
        [order("A", period, 50) for period in (1, 2, 3, 4)],
        {"setup_cost": 900, "holding_cost": 1},
    )
    alone, beside = (
        planned(demand, receipts, rule="optimize", look_ahead=4, **costs)
        for receipts in ([], [order("A", 5, 200)])
    )
    assert alone.production.sum() > beside.production.sum() == 200
