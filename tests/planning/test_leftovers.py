"""Plans that prices alone would miss: lots split to use up stock, and a backlog cleared by a last lot."""

import numpy as np
import pytest

import lotwise as lw
from lotwise._core.search.excursions import Excursions
from lotwise.planning.operators import leftovers
from lotwise.planning.search import Search
from tests.planning.checker import check
from tests.planning.optimum import optimum
from tests.planning.patchwork import patchwork, tiny_tables
from tests.planning.random_plants import (
    CAPACITY,
    EVERYTHING,
    LOT_TERMS,
    firm_plant,
    random_plant,
    random_tables,
)
from tests.small_plants import small_plant

OWING = {"setup_cost", "stock", "varying", "fractions", "closed", "max_stock", "lot_multiple", "unit_cost"}


def searched(plant):
    """Without the MIP that a tiny plant gets."""
    schedule = lw.plan(plant, parameters=lw.SearchParameters(without=["short_mip"]))
    check(schedule)
    return schedule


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


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(372, id="a stock two lines down, reached on two ways"),
        pytest.param(586, id="a backlog that saves a lot below a phantom"),
        pytest.param(1170, id="a surplus that lets two minimum lots match"),
    ],
)
def test_several_quantities_change_at_once(seed):
    plant = firm_plant(**tiny_tables(seed))
    assert searched(plant).cost == pytest.approx(optimum(plant).cost, abs=0.02)


def test_patches_of_a_plant_too_large_for_the_short_mip():
    patches = [tiny_tables(seed) for seed in (548, 582, 1156, 1290, 1346)]
    plant = patchwork(patches)
    assert plant.demand.size > 100
    alone, together = (lw.plan(plant, threads=threads) for threads in (1, 3))
    check(alone)
    least = sum(optimum(firm_plant(**tables)).cost for tables in patches)
    assert alone.cost == pytest.approx(least, abs=0.02)
    assert np.array_equal(alone.flow, together.flow)


def test_walks_end_on_a_valid_plan_that_saves_what_they_say():
    gained = 0
    for seed in range(30):
        search = Search(random_plant(seed, EVERYTHING - CAPACITY | LOT_TERMS, items=5, periods=6))
        start, ones = search.best, np.ones(len(search.plant.items))
        flow, cells = start.flow.copy(), np.flatnonzero(leftovers.uneven_places(search))
        walks = Excursions(
            search.network, search.start.safe_ceiling, flow, start.gross.copy(), ones, ones, seed
        )
        walks.run(cells, 2e4)
        end = search.conform(flow)
        check(end, writes_off=False)
        assert end.cost == pytest.approx(start.cost - walks.gain), f"seed {seed}"
        gained += walks.gain > 0
    assert gained >= 5


def test_an_interruption_keeps_what_the_walks_have_gained(monkeypatch):
    class Interrupted(Excursions):
        def run(self, cells, most_work):
            super().run(cells, most_work)
            raise KeyboardInterrupt

    monkeypatch.setattr(leftovers, "Excursions", Interrupted)
    plant = firm_plant(**tiny_tables(586))
    schedule = lw.plan(plant)
    assert schedule.stopped_by == "interrupt"
    assert schedule.cost == pytest.approx(optimum(plant).cost, abs=0.02)


def test_a_search_that_runs_out_of_time_says_so():
    schedule = lw.plan(patchwork(tiny_tables(seed) for seed in (548, 582, 1156) * 20), time_limit=0.3)
    check(schedule)
    assert schedule.stopped_by == "time_limit"


def owing_item(seed):
    """A late receipt covers much of a dear backlog."""
    tables = random_tables(seed, OWING, items=1, periods=6)
    last = max(tables["demand"]["period"])
    tables["items"] |= {"backlog_cost": [6 + seed % 20], "min_lot": [3 + seed % 5]}
    tables["receipts"] = {"item": ["P0"], "period": [last], "quantity": [4 + seed % 11]}
    return firm_plant(**tables)


def test_backlog_with_a_minimum_lot_and_receipts_is_exact():
    for seed in range(25):
        plant = owing_item(seed)
        schedule = lw.plan(plant, "sequential")
        check(schedule)
        assert schedule.status == "optimal"
        assert schedule.cost == pytest.approx(optimum(plant).cost, abs=0.02), f"seed {seed}"
