import numpy as np
import pytest

import lotwise as lw
from tests.small_plants import press, small_plan


def found(schedule):
    table = lw.to_tables(schedule)["exceptions"]
    return table.select("kind", "item", "period", "quantity", "periods_late").rows()


def messages(schedule):
    return lw.to_tables(schedule)["exceptions"]["message"].to_list()


def test_past_due_says_how_late():
    schedule = small_plan({"A": [0, 10, 0, 5]}, {"A": {"lead_time": 3}})
    assert found(schedule) == [("past_due", "A", 2, 10, 2)]
    assert messages(schedule) == ["The order of 10 is released 2 periods late for its lead time of 3."]


def test_expedite_names_the_later_receipt():
    schedule = small_plan({"A": [0, 10, 0, 0]}, receipts=[("A", 4, 25)])
    assert found(schedule) == [("expedite", "A", 2, 10, 2)]
    assert messages(schedule) == [
        "The open order of 25 due in period 4 could replace 10 of new orders if it came by period 2."
    ]


def test_a_receipt_in_time_is_no_exception():
    assert found(small_plan({"A": [0, 10, 10]}, receipts=[("A", 2, 10)])) == []


@pytest.mark.parametrize("seed", range(30))
def test_expedite_agrees_with_matching_unit_by_unit(seed):
    rng = np.random.default_rng(seed)
    demand, receipts = rng.integers(0, 6, (2, 3, 8)) * (rng.random((2, 3, 8)) < 0.5)
    expected = []
    for item, wanted, coming in zip("ABC", demand, receipts, strict=True):
        stock, new_units = 0, []
        for period, (need, receipt) in enumerate(zip(wanted, coming, strict=True), 1):
            replaced, new_units = new_units[:receipt], new_units[receipt:]
            if replaced:
                expected.append(("expedite", item, replaced[0], len(replaced), period - replaced[0]))
            new_units += [period] * max(need - stock - receipt, 0)
            stock = max(stock + receipt - need, 0)

    rows = [("ABC"[i], t + 1, int(quantity)) for (i, t), quantity in np.ndenumerate(receipts.tolist())]
    rows = [(item, int(period), quantity) for item, period, quantity in rows]
    assert found(small_plan(dict(zip("ABC", demand.tolist(), strict=True)), receipts=rows)) == expected


def test_opening_stock_below_the_minimum():
    schedule = small_plan({"A": [0, 0, 0, 5]}, {"A": {"initial_stock": 2, "min_stock": 10}})
    assert found(schedule) == [("below_safety_stock", "A", 1, 8, None)]


def test_planned_backlog_is_not_below_safety_stock():
    item = {"rule": None, "setup_cost": 100, "holding_cost": 5, "backlog_cost": 1}
    schedule = small_plan({"A": [1, 9]}, {"A": item})
    assert schedule.stock[0, 0] == -1
    assert found(schedule) == []


def test_each_stretch_above_the_maximum_is_one_row():
    items = {"A": {"initial_stock": 30, "max_stock": 10}, "B": {"initial_stock": 11, "max_stock": 10}}
    schedule = small_plan({"A": [5, 5, 15, 0], "B": [0, 1, 0, 0]}, items, receipts=[("A", 4, 7)])
    assert [row[1:4] for row in found(schedule)] == [("A", 1, 15), ("A", 4, 2), ("B", 1, 1)]
    assert messages(schedule)[0] == "Stock is up to 15 above the maximum, to the end of period 2."


def test_an_order_in_a_closed_period():
    closed = [{"item": "A", "period": 1, "setup_cost": float("inf")}]
    assert found(small_plan({"A": [5, 5]}, costs=closed)) == [("closed_period", "A", 1, 5, None)]


def test_overload_names_the_resource_and_overtime_is_no_exception():
    table = lw.to_tables(small_plan({"A": [4, 9.5]}, **press(5)))["exceptions"]
    assert table.rows() == [
        ("overload", None, "press", 2, 4.5, None, "A load of 9.5 is 4.5 over the capacity of 5.")
    ]
    assert found(small_plan({"A": [4, 9.5]}, **press(5, overtime_cost=1))) == []
