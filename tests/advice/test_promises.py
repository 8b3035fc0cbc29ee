from datetime import date

import pytest

import lotwise as lw
from tests.advice.plans import table

METHODS = ["optimize", "sequential", "priority", "mip"]
DATED = {"bucket": "week", "start": "2027-01-04", "workdays": "mon-fri"}
KIT = table("parent component quantity", ("PUMP", "SEAL", 1))


def tables_of(method="optimize", **tables):
    plant = lw.plant_from_tables(**tables, setup_cost=5, holding_cost=1, past_due="delay")
    return lw.to_tables(lw.plan(plant, method))


def promised(method="optimize", **tables):
    return dict(tables_of(method, **tables)["promises"].select("order", "promised").rows())


def sold(*lines):
    return table("order item period quantity", *lines)


def line(**unit_times):
    routing = table("item resource unit_time", *((item, "L", time) for item, time in unit_times.items()))
    return {"routing": routing, "capacity": table("resource capacity", ("L", 100))}


@pytest.mark.parametrize("method", METHODS)
def test_an_order_has_the_machine_before_a_forecast(method):
    forecast = table("item period quantity", *(("B", period, 110) for period in range(1, 5)))
    assert promised(method, sales_orders=sold(("S", "A", 1, 100)), forecast=forecast, **line(A=1, B=0.9)) == {
        "S": 1
    }


@pytest.mark.parametrize("method", METHODS)
def test_stock_is_held_for_an_order_while_an_earlier_forecast_waits(method):
    forecast = table("item period quantity", *(("A", period, 50) for period in range(1, 6)))
    tables = {"forecast": forecast, "initial_stock": 100, "lead_time": 4}
    assert promised(method, sales_orders=sold(("S", "A", 3, 100)), **tables) == {"S": 3}


@pytest.mark.parametrize(("priority", "expected"), [(9, [1, 2, 3]), (1, [1, 3, 2]), (0, [2, 3, 1])])
def test_orders_go_by_priority_and_then_by_date(priority, expected):
    orders = sold(("S1", "A", 1, 100), ("S2", "A", 2, 100), ("rush", "A", 1, 100)) | {
        "priority": [1, 1, priority]
    }
    found = promised(sales_orders=orders, **line(A=1))
    assert [found[name] for name in orders["order"]] == expected


@pytest.mark.parametrize("method", METHODS)
def test_an_open_order_that_lacks_parts_is_late_and_so_is_its_customer(method):
    tables = tables_of(
        method,
        sales_orders=sold(("S", "PUMP", 3, 100)),
        receipts=table("order item release due quantity", ("W", "PUMP", 2, 3, 100)),
        items=table("item lead_time", ("PUMP", 1), ("SEAL", 8)),
        bom=KIT,
    )
    assert tables["promises"].select("promised", "cause").rows() == [(10, "lead time of SEAL")]
    assert tables["orders"].select("item", "due").rows() == [("SEAL", 9)]
    assert tables["exceptions"].select("kind", "order", "periods_late").rows() == [
        ("late", "W", 7),
        ("late", "S", 7),
    ]


def test_open_orders_that_overload_a_machine_take_turns():
    receipts = table("order item release due quantity", ("W1", "A", 1, 1, 80), ("W2", "A", 1, 1, 80))
    assert promised(sales_orders=sold(("S", "A", 1, 160)), receipts=receipts, **line(A=1)) == {"S": 2}


@pytest.mark.parametrize(("bought", "bom"), [("PUMP", None), ("SEAL", KIT)])
def test_no_date_precedes_the_day_on_which_its_supply_arrives(bought, bom):
    found = promised(
        sales_orders=sold(("S1", "PUMP", "2027-01-11", 50), ("S2", "PUMP", "2027-01-18", 50)),
        receipts=table("item due quantity", (bought, "2027-01-22", 100)),
        items=table("item lead_time", (bought, 9)),
        bom=bom,
        **DATED,
    )
    assert found == dict.fromkeys(("S1", "S2"), date(2027, 1, 22))


def test_a_line_that_stock_covers_does_not_wait_for_the_weeks_receipt():
    orders = sold(("S1", "A", "2027-01-04", 50), ("S2", "A", "2027-01-05", 50))
    receipts = table("item due quantity", ("A", "2027-01-08", 50))
    found = promised(sales_orders=orders, receipts=receipts, initial_stock=50, lead_time=9, **DATED)
    assert found == {"S1": date(2027, 1, 4), "S2": date(2027, 1, 8)}


def test_capacity_and_costs_past_the_horizon_count():
    tables = line(A=1) | {"capacity": table("resource period capacity", ("L", None, 100), ("L", 2, 0))}
    costs = table("item period setup_cost", ("A", 3, float("inf")))
    assert promised(sales_orders=sold(("S", "A", 1, 200)), costs=costs, **tables) == {"S": 4}
