"""An ERP's nine files for three plants, planned as one run."""

import csv
from collections import Counter

import polars as pl
import pytest

import lotwise as lw
from tests.planning.checker import check
from tests.public_data import public_path

START = "2026-07-16"
SETTINGS = f"""version = 1
start = "{START}"
setup_cost = 50
holding_rate = "25%"

[[items]]
file = "inventory_policies.csv"
ignore = ["reorder_point_qty"]

[[items]]
file = "materials.csv"

[[items]]
file = "products.csv"
ignore = ["lifecycle_status"]
"""


def rows(name):
    with public_path(f"exports/three-plants/{name}.csv").open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def schedule(tmp_path_factory):
    settings = tmp_path_factory.mktemp("three-plants") / "lotwise.toml"
    settings.write_text(SETTINGS)
    return lw.plan(lw.read_plant(public_path("exports/three-plants"), settings=settings), "sequential")


def test_every_figure_reaches_the_plant(schedule):
    plant, orders = schedule.plant, schedule.plant.facts.open_orders
    assert len(plant.facts.sites) == 3
    assert (plant.demand.sum(), plant.initial_stock.sum(), plant.safety_stock.sum()) == (
        21_264,
        679_566,
        196_862,
    )
    assert orders.quantity.sum() == 33_252 + 55_859
    assert orders.order.str.starts_with("PO-PROD").sum() == 220
    check(schedule)


def test_production_orders_take_their_components_at_their_own_sites(schedule):
    end, expected = str(schedule.plant.facts.calendar.names([len(schedule.periods)])[0]), Counter()
    bom = rows("bom")
    for order in rows("production_orders"):
        is_to_begin = order["start_date"] >= START or order["status"] == "Confirmed"
        for line in bom if is_to_begin and order["start_date"] < end else ():
            if line["product_id"] == order["product_id"]:
                quantity = float(order["order_qty"]) * float(line["quantity_per_unit"])
                expected[line["material_id"], order["plant_id"]] += quantity
    pegs = lw.to_tables(schedule)["pegging"].filter(pl.col("order").str.starts_with("PO-PROD"))
    found = pegs.group_by("item", "site").agg(pl.col("quantity").sum())
    assert {(item, site): quantity for item, site, quantity in found.rows()} == pytest.approx(dict(expected))
