"""Plans that prices alone would miss: lots split to use up stock, and a backlog cleared by a last lot."""

import pytest

import lotwise as lw
from lotwise.planning.optimize import optimize
from lotwise.planning.search import Search
from tests.planning.checker import check
from tests.planning.optimum import optimum
from tests.planning.random_plants import random_tables
from tests.small_plants import small_plant

OWING = {"setup_cost", "stock", "varying", "fractions", "closed", "max_stock", "lot_multiple", "unit_cost"}


def searched(plant):
    """Without the MIP that a tiny plant gets."""
    search = Search(plant)
    optimize(search)
    check(search.best)
    return search.best


def test_a_parent_takes_what_a_multiple_leaves():
    items = {"A": {"holding_cost": 1}, "B": {"lot_multiple": 5, "holding_cost": 4}}
    plant = small_plant({"A": [3, 7] * 20}, items, [("A", "B", 1)], defaults={"setup_cost": 0})
    assert lw.plan(plant).production.tolist() == [[5] * 40] * 2


@pytest.mark.parametrize("bom", [[("A", "B", 1)], [("A", "kit", 1), ("kit", "B", 1)]])
def test_a_first_lot_is_as_large_as_the_stock(bom):
    items = {"A": {"holding_cost": 1}, "B": {"initial_stock": 14, "holding_cost": 5}}
    items |= {"kit": {"phantom": True, "setup_cost": 0}} if len(bom) > 1 else {}
    plant = small_plant({"A": [10, 10]}, items, bom, defaults={"setup_cost": 1, "holding_cost": 9})
    assert searched(plant).flow[0].tolist() == [14, 6]


def owing_item(seed):
    """A late receipt covers much of a dear backlog."""
    tables = random_tables(seed, OWING, items=1, periods=6)
    last = max(tables["demand"]["period"])
    tables["items"] |= {"backlog_cost": [6 + seed % 20], "min_lot": [3 + seed % 5]}
    tables["receipts"] = {"item": ["P0"], "period": [last], "quantity": [4 + seed % 11]}
    return lw.plant_from_tables(**tables)


def test_backlog_with_a_minimum_lot_and_receipts_is_exact():
    for seed in range(25):
        plant = owing_item(seed)
        schedule = lw.plan(plant, "sequential")
        check(schedule)
        assert schedule.status == "optimal"
        assert schedule.cost == pytest.approx(optimum(plant).cost, abs=0.02), f"seed {seed}"
