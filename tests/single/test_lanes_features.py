"""The lanes beyond the basic problem: optimal, and the same to the last bit on every path."""

import pickle

import numpy as np
import pytest

import lotwise as lw
from lotwise._core.lanes.blocks import LANES
from tests.single.basic_cases import assert_identical
from tests.single.extended_cases import assert_sound, cost_by_enumeration
from tests.single.lanes_cases import MIXES, featured_batch, item_of

pytestmark = pytest.mark.skipif(LANES["portable"] == 1, reason="this build has no vectors")
each_mix = pytest.mark.parametrize("features", MIXES, ids="+".join)


def item_by_item(monkeypatch, batch):
    with monkeypatch.context() as patch:
        patch.setitem(LANES, "scalar", 1)
        patch.setenv("LOTWISE_SIMD", "scalar")
        return lw.solve(**batch)


@each_mix
def test_costs_are_those_of_enumeration(features):
    for seed in [0, 1, 3, 4, 6, 7]:
        batch = featured_batch(seed, 9, 4 + seed, features)
        solution = lw.solve(**batch)
        for item in range(9):
            case = {name: value for name, value in item_of(batch, item).items() if np.ndim(value) or value}
            assert solution.cost[item] == cost_by_enumeration(case), case


@pytest.mark.parametrize(
    "features", [("min_lot",), ("min_lot", "lot_multiple"), ("max_stock",)], ids="+".join
)
def test_limits_over_many_lots_cost_what_enumeration_finds(features):
    for seed in [1, 4, 7, 10, 13, 16, 19, 22]:
        batch = featured_batch(seed, 9, 45, features)
        solution = lw.solve(**batch)
        for item in range(9):
            case = {name: value for name, value in item_of(batch, item).items() if np.ndim(value) or value}
            assert solution.cost[item] == cost_by_enumeration(case), case


@each_mix
@pytest.mark.parametrize("unit", [1, 0.1])
def test_plans_are_sound_and_as_cheap_as_item_by_item(monkeypatch, features, unit):
    for seed, periods in enumerate([4, 5, 6, 7, 13, 30, 52, 53, 67, 130, 150, 301]):
        batch = featured_batch(seed, 21, periods, features, unit)
        solution = lw.solve(**batch)
        np.testing.assert_allclose(
            solution.cost, item_by_item(monkeypatch, batch).cost, rtol=1e-10, atol=1e-8
        )
        for item in range(seed % 7, 21, 7):
            case = item_of(batch, item)
            alone = lw.solve(**case)
            assert_sound(case, alone)
            for name in ("production", "stock", "setups", "cost"):
                np.testing.assert_array_equal(getattr(alone, name), getattr(solution, name)[item])


@each_mix
def test_instruction_sets_agree(monkeypatch, features):
    for seed, periods in enumerate([4, 7, 12, 52, 53, 101, 250, 251, 252]):
        batch, solutions = featured_batch(seed, 19 + seed, periods, features, 0.1), []
        for instruction_set in LANES:
            monkeypatch.setenv("LOTWISE_SIMD", instruction_set)
            solutions.append(lw.solve(**batch))
            assert_identical(solutions[0], solutions[-1])
            assert solutions[0].method == solutions[-1].method


@pytest.mark.parametrize(
    "feature",
    [
        {"lot_multiple": 2.5},
        {"backlog_cost": 2},
        {"startup_cost": 40},
        {"max_stock": 20},
        {"min_lot": 45},
        {"shelf_life": 3},
    ],
    ids=lambda feature: next(iter(feature)),
)
def test_usual_items_need_no_cost_curves(feature):
    rng = np.random.default_rng(0)
    costs = {"setup_cost": 60, "holding_cost": 1, "unit_cost": rng.uniform(0, 4, 52)}
    solution = lw.solve(rng.uniform(0, 20, (50, 52)), **costs, initial_stock=2, **feature)
    assert solution.method in ("basic", "window", "queue", "basic+window", "basic+queue")


@pytest.mark.parametrize(
    "term", [{"max_lot": 15}, {"capacity": 15}, {"lost_sale_cost": 4}, {"price_breaks": [(50, 0)]}]
)
def test_a_feature_that_the_lanes_do_not_read_is_not_ignored(monkeypatch, term):
    batch = {"demand": np.full((9, 8), 10), "setup_cost": 60, "holding_cost": 1, "unit_cost": 3}
    assert_identical(lw.solve(**batch, **term), item_by_item(monkeypatch, batch | term))
    assert (lw.solve(**batch, **term).cost != lw.solve(**batch).cost).all()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("demand", -1),
        ("demand", np.nan),
        ("holding_cost", np.nan),
        ("unit_cost", np.inf),
        ("setup_cost", 1e200),
    ],
)
def test_a_bad_value_is_named(name, value):
    batch = {key: np.ones((11, 9)) for key in ("demand", "setup_cost", "holding_cost", "unit_cost")}
    batch[name][9, 8] = value
    with pytest.raises(lw.InputError, match=f"{name} of item 10 in period 9"):
        lw.solve(**batch, lot_multiple=2)


def test_multiples_stay_exact_over_a_long_horizon():
    solution = lw.solve(np.full(16_000, 0.1), setup_cost=0.01, holding_cost=1, lot_multiple=0.4)
    assert solution.production.tolist() == [0.4, 0, 0, 0] * 4000
    assert not solution.stock[3::4].any()


def test_a_solver_keeps_no_trace_of_earlier_prices():
    batch = featured_batch(1, 40, 30, MIXES[-1], 0.1)
    solver = pickle.loads(pickle.dumps(lw.Solver(**batch)))
    out = solver.solve()
    for price in np.random.default_rng(0).uniform(0, 90, (5, 40, 30)):
        assert_identical(solver.solve(unit_cost=price, out=out), lw.solve(**batch | {"unit_cost": price}))


def test_threads_change_nothing():
    batch = featured_batch(2, 3001, 40, MIXES[-1], 0.1)
    assert_identical(lw.solve(**batch, threads=3), lw.solve(**batch, threads=1))
