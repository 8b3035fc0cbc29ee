"""Pegging where there are sales orders and open orders."""

from collections import Counter

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import lotwise as lw
from lotwise.planning.model.what_if import scaled
from tests.advice.plans import plan_of, table


def sold(*rows):
    return table("order item period quantity", *rows)


@pytest.fixture(scope="module")
def pumps():
    return plan_of(
        sales_orders=sold(("S1", "pump", 3, 40), ("S2", "pump", 3, 25), ("S3", "pump", 4, 10)),
        forecast=table("item period quantity", ("pump", 4, 30)),
        items=table("item lead_time initial_stock", ("pump", 1, 0), ("seal", 0, 20)),
        bom=table("parent component quantity", ("pump", "seal", 2)),
        receipts=table("order item release due quantity", ("W1", "pump", 2, 3, 50)),
        start=1,
    )


def test_pegging_names_sales_orders_open_orders_and_what_meets_them(pumps):
    assert lw.to_tables(pumps)["pegging"].drop("via").rows() == [
        ("pump", 3, 40, "sales_order", None, None, "S1", "open_order", 3, "W1"),
        ("pump", 3, 10, "sales_order", None, None, "S2", "open_order", 3, "W1"),
        ("pump", 3, 15, "sales_order", None, None, "S2", "order", 3, None),
        ("pump", 4, 10, "sales_order", None, None, "S3", "order", 4, None),
        ("pump", 4, 20, "forecast", None, None, None, "order", 4, None),
        ("seal", 2, 20, "open_order", "pump", 3, "W1", "stock", None, None),
        ("seal", 2, 80, "open_order", "pump", 3, "W1", "order", 2, None),
        ("seal", 2, 30, "order", "pump", 3, None, "order", 2, None),
        ("seal", 3, 60, "order", "pump", 4, None, "order", 3, None),
    ]


def test_an_open_order_shows_in_the_records(pumps):
    records = lw.to_tables(pumps)["records"]
    assert records.filter(item="pump").select("open_releases", "receipts").rows()[1:3] == [(50, 0), (0, 50)]
    assert records.filter(item="seal")["gross"].to_list() == [0, 130, 60, 0]


def test_an_order_is_traced_through_planned_and_open_orders(pumps):
    assert lw.trace(pumps, ["seal"]).select("supply_due", "quantity", "source", "order").rows() == [
        (2, 64, "sales_order", "S1"),
        (2, 46, "sales_order", "S2"),
        (3, 20, "sales_order", "S3"),
        (3, 40, "forecast", None),
    ]


def test_safety_stock_serves_no_sales_order():
    schedule = plan_of(sales_orders=sold(("S1", "A", 1, 5)), initial_stock=10, min_stock=10)
    assert lw.to_tables(schedule)["pegging"].select("order", "supply").rows() == [("S1", "order")]


def test_a_correction_nets_with_its_own_order():
    schedule = plan_of(sales_orders=sold(("S1", "A", 1, 5), ("S2", "A", 1, 9), ("S2", "A", 1, -2)))
    assert lw.to_tables(schedule)["pegging"].select("order", "quantity").rows() == [("S1", 5), ("S2", 7)]


def busy_plant(seed):
    """Six items, each of which may use any later one."""
    rng, codes = np.random.default_rng(seed), "ABCDEF"
    size = 1 if seed % 2 else 0.7

    def lines(prefix, count, among, least=1):
        quantities = (rng.integers(least, 20, count) * size).tolist()
        return [
            (f"{prefix}{k}", str(rng.choice(list(among))), int(rng.integers(1, 8)), quantity)
            for k, quantity in enumerate(quantities)
        ]

    phantom = "C" if seed % 3 else None
    receipts = [(name, item, due, due + 1, quantity) for name, item, due, quantity in lines("W", 4, "ABDEF")]
    items = [
        (code, None, 0, "yes")
        if code == phantom
        else (code, int(rng.integers(2)), int(rng.integers(-2, 15)), None)
        for code in codes
    ]
    pairs = [(a, b, int(rng.integers(1, 4))) for a in codes for b in codes if a < b and rng.random() < 0.4]
    return lw.plant_from_tables(
        sales_orders=sold(*lines("S", 12, "ABC", least=-4), ("S", "A", 7, 1)),
        forecast=table("item period quantity", *(row[1:] for row in lines("", 5, "AB"))),
        receipts=table("order item release due quantity", *receipts),
        items=table("item lead_time initial_stock phantom", *items),
        bom=table(
            "parent component quantity",
            *pairs,
            *[("C", "F", 1)] * all(pair[:2] != ("C", "F") for pair in pairs),
        ),
        setup_cost=20,
        holding_cost=1,
        start=1,
    )


@pytest.mark.parametrize("seed", range(30))
def test_pegs_add_up_to_each_need_and_take_no_more_than_each_supply(seed):
    plant = busy_plant(seed)
    schedule = lw.plan(scaled(plant, {"demand": 1.5}) if seed % 5 == 0 else plant, method="sequential")
    tables = lw.to_tables(schedule)
    needed, taken = Counter(), Counter()
    expedited = set(tables["exceptions"].filter(kind="expedite")["order"])
    for peg in tables["pegging"].iter_rows(named=True):
        assert peg["quantity"] > 0
        assert (
            peg["supply"] == "stock" or peg["supply_order"] in expedited or peg["supply_due"] <= peg["period"]
        )
        needed[peg["item"], peg["period"]] += peg["quantity"]
        if peg["supply"] == "order":
            taken[peg["item"], peg["supply_due"]] += peg["quantity"]
    gross = tables["records"].select("item", "period", "gross").rows()
    assert needed == pytest.approx({(item, period): need for item, period, need in gross if need})
    # With no lot limits, every unit that is ordered is needed.
    ordered = {
        (item, due): size for item, due, size in tables["orders"].select("item", "due", "quantity").rows()
    }
    assert all(taken[order] <= size + 1e-9 for order, size in ordered.items())
    assert taken.keys() == ordered.keys()

    traced = lw.trace(schedule, schedule.items).filter(supply="order")
    for item, due, quantity in traced.group_by("item", "supply_due").agg(pl.sum("quantity")).rows():
        assert quantity <= ordered[item, due] + 1e-9
    assert_frame_equal(
        lw.to_tables(schedule, items=["B", "F"])["pegging"],
        tables["pegging"].filter(pl.col("item").is_in(["B", "F"])),
    )


@pytest.mark.parametrize("seed", range(10))
def test_a_sales_order_made_from_nothing_takes_its_whole_bill_of_materials(seed):
    rng = np.random.default_rng(seed)
    orders = [(f"S{k}", "A", int(rng.integers(1, 7)), int(rng.integers(1, 9))) for k in range(6)]
    schedule = plan_of(
        sales_orders=sold(*orders),
        items=table("item phantom", ("A", None), ("B", None), ("kit", "yes"), ("nut", None)),
        bom=table(
            "parent component quantity", ("A", "B", 2), ("A", "kit", 1), ("B", "nut", 3), ("kit", "nut", 4)
        ),
        rule="optimize",
        setup_cost=25,
        holding_cost=1,
    )
    nuts = lw.trace(schedule, "nut").group_by("order").agg(pl.sum("quantity"))
    assert dict(nuts.rows()) == pytest.approx({name: 10 * quantity for name, _, _, quantity in orders})
