"""The items' `max_lot` and `shelf_life`, and the `prices` table."""

from math import inf

import pytest

import lotwise as lw
from tests.advice.plans import table
from tests.tables.intake.test_systems import bicycles

DEMAND = table("item period quantity", ("A", "2027-W10", 5), ("B", "2027-W19", 5))


def plant_of(*prices, **tables):
    rows = {"prices": table("item min_quantity unit_cost", *prices)} if prices else {}
    return lw.plant_from_tables(demand=DEMAND, rule="lot_for_lot", **rows, **tables)


def test_columns_outrank_options_and_zero_is_not_set():
    items = table("item max_order_qty shelf_life", ("A", 0, None), ("B", None, 0), ("C", 45, 2))
    plant = plant_of(items=items, max_lot=100, shelf_life=4, lot_multiple=10)
    assert (plant.max_lot.tolist(), plant.shelf_life.tolist()) == ([100, 100, 40], [4, 4, 2])
    plain = plant_of(max_lot=0, shelf_life=0)
    assert plain.max_lot[0] == plain.shelf_life[0] == inf


def test_shelf_life_in_days_is_rounded_down_and_pays_for_safety_time():
    items = {"item": ["A", "B", "C"], "Shelf life (days)": [20, 3, 28], "safety_time": [0, 0, 1]}
    plant = plant_of(items=items)
    assert plant.shelf_life.tolist() == [2, 1, 3]
    assert any("under a period counts as one: 'B'" in warning for warning in plant.warnings)
    assert plant_of(shelf_life="15 days").shelf_life.tolist() == [2, 2]


def test_breaks_are_sorted_and_the_first_price_serves_an_item_without_a_cost():
    plant = plant_of(("A", 100, 1.6), ("A", 1, 2.3), ("A", 10, 2.1), ("A", 10, 2.1), ("B", 1, 7))
    assert plant.unit_cost.tolist() == [[2.3], [7]]
    assert plant.price_breaks.tolist() == [[[10, 2.1], [100, 1.6]], [[inf, 0], [inf, 0]]]


def test_a_price_that_every_order_gets_is_the_unit_cost():
    plant = plant_of(("A", 10, 3), ("A", 50, 2), unit_cost=4, min_lot=10)
    assert (plant.unit_cost.tolist(), plant.price_breaks[0].tolist()) == ([[3], [4]], [[50, 2]])


def test_a_stale_unit_cost_gives_way_but_a_promotion_does_not():
    costs = table("item period unit_cost", ("B", "2027-W19", 1))
    plant = plant_of(("A", 1, 5), ("B", 4, 3), unit_cost=4, items={"item": ["A", "B"]}, costs=costs)
    assert any("replaces a lower unit_cost: 'A'" in warning for warning in plant.warnings)
    assert lw.plan(plant).breakdown["unit"] == 5 * 5 + 5 * 1


def test_prices_of_an_unknown_item_get_a_warning():
    assert any("'Z' is in no other table" in warning for warning in plant_of(("Z", 1, 5)).warnings)


@pytest.mark.parametrize(
    ("prices", "options", "message"),
    [
        ([("A", 10, 2), ("A", 10, 3)], {}, "column unit_cost: '3' is a second price from 10, beside 2"),
        ([("A", 10, 2), ("A", 20, 3)], {}, "'3' is above the 2 of a smaller quantity"),
        ([("A", n, 500 - n) for n in range(101)], {}, "'A'.* has over 100 rows"),
        (
            [],
            {"max_lot": 28, "min_lot": 25, "lot_multiple": 10},
            "max_lot of 28, but its smallest order is 30",
        ),
    ],
)
def test_terms_that_cannot_hold_are_refused(prices, options, message):
    with pytest.raises(lw.InputError, match=message):
        plant_of(*prices, **options)


def test_a_suppliers_price_list_as_odoo_exports_it(tmp_path):
    plant = lw.read_plant(bicycles(tmp_path), setup_cost=1, holding_cost=1)
    tube = plant.items.index("Rundrohr Typ 1")
    assert (plant.unit_cost[tube, 0], plant.price_breaks[tube].tolist()) == (2.3, [[10, 2.1], [100, 1.6]])
