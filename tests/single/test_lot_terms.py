"""Maximum lots, price breaks and shelf life for one item."""

import pickle
from itertools import combinations

import numpy as np
import pytest

import lotwise as lw
from lotwise.single.rules import RULES
from tests.single.extended_cases import (
    FEATURES,
    LOT_TERMS,
    assert_sound,
    cost_by_enumeration,
    cost_by_mip,
    in_units,
    random_case,
)

MIXES = [mix for size in (1, 2, 3) for mix in combinations(LOT_TERMS, size)]


def mixed_case(seed, terms, periods=None):
    rng = np.random.default_rng([seed, 1])
    share = rng.choice([0, 0.25, 0.5])
    return random_case(seed, [*terms, *(name for name in FEATURES if rng.random() < share)], periods)


def cost_of(case, method="auto"):
    try:
        solution = lw.solve(**case, method=method)
    except lw.InfeasibleError:
        return np.inf
    assert_sound(case, solution)
    assert lw.evaluate(solution.production, **case).violations == ()
    return solution.cost


@pytest.mark.parametrize("terms", MIXES, ids="+".join)
def test_random_mixes_match_enumeration_in_any_unit(terms):
    for seed in range(100):
        case = mixed_case(seed, terms, 20 if seed % 10 == 0 else None)
        expected = cost_by_enumeration(case)
        for unit in (1, (0.1, 0.07, 362.15)[seed % 3]):
            assert cost_of(in_units(case, unit)) == pytest.approx(expected), (seed, unit)


@pytest.mark.parametrize("terms", MIXES, ids="+".join)
def test_random_mixes_match_both_programs(terms):
    for seed in range(1000, 1006):
        case = mixed_case(seed, terms, 5)
        expected = pytest.approx(cost_by_mip(case), abs=1e-6)
        assert cost_of(case) == expected and cost_of(case, "mip") == expected, seed


@pytest.mark.parametrize("rule", RULES[1:])
def test_a_rule_keeps_every_term_whenever_a_plan_can(rule):
    for seed in range(100):
        case = mixed_case(seed, MIXES[seed % len(MIXES)])
        case.pop("backlog_cost", None)
        least = cost_of(case)
        if least == np.inf:
            with pytest.raises(lw.InfeasibleError):
                lw.apply_rule(rule=rule, **case)
        else:
            solution = lw.apply_rule(rule=rule, **case)
            assert_sound(case, solution)
            assert solution.cost >= least - 1e-9, seed


def test_each_order_pays_a_setup():
    solution = lw.solve([80, 80, 80], setup_cost=500, holding_cost=1, min_lot=20, max_lot=100)
    assert (solution.production.tolist(), solution.cost) == ([80, 80, 80], 1500)
    split = lw.solve([240, 0, 10], setup_cost=500, holding_cost=1, max_lot=100)
    assert (split.production.tolist(), split.orders.tolist(), split.cost) == ([250, 0, 0], [3, 0, 0], 1520)
    assert "orders=3" in repr(split)


def test_narrow_lot_limits_round_a_quantity_up():
    assert lw.solve([110], setup_cost=1, holding_cost=1, min_lot=80, max_lot=100).production.tolist() == [160]


@pytest.mark.parametrize("terms", [{}, {"price_breaks": [(5, 1)]}, {"min_lot": 0.9}])
def test_time_does_not_follow_the_number_of_orders(terms):
    solution = lw.solve([1e9 + 0.5] * 52, setup_cost=3, holding_cost=1, unit_cost=2, max_lot=1, **terms)
    assert solution.method != "mip" and solution.orders.sum() == pytest.approx(52e9, abs=52)


def test_buying_up_to_a_break():
    terms = {"setup_cost": 0, "holding_cost": 0.1, "unit_cost": 2, "price_breaks": [(100, 1.6)]}
    solution = lw.solve([90], **terms)
    assert (solution.production.tolist(), solution.cost) == ([100], 161)
    assert lw.solve([50], **terms).production.tolist() == [50]
    assert lw.apply_rule([90], "lot_for_lot", **terms).cost == 180


def test_a_break_that_every_order_reaches_is_the_unit_cost():
    terms = {"setup_cost": 0, "holding_cost": 1, "price_breaks": [(10, 2), (1, 3)]}
    assert lw.solve([4], lot_multiple=1, **terms).cost == 12


def test_shelf_life_shortens_lots_only_inside_the_horizon():
    solution = lw.solve([10] * 6, setup_cost=200, holding_cost=0.5, shelf_life=2)
    assert (solution.production.tolist(), solution.cost) == ([20, 0, 20, 0, 20, 0], 615)
    assert lw.solve([10], setup_cost=1, holding_cost=1, min_lot=30, shelf_life=2).production.tolist() == [30]


def test_rules_stop_short_of_another_order_unless_told_the_cover():
    terms = {"setup_cost": 500, "holding_cost": 1, "max_lot": 100}
    assert lw.apply_rule([40] * 4, "silver_meal", **terms).production.tolist() == [80, 0, 80, 0]
    assert lw.apply_rule([40] * 4, "eoq", **terms).production.tolist() == [100, 0, 60, 0]
    assert lw.apply_rule([40] * 4, "periodic", cover=4, **terms).orders.tolist() == [2, 0, 0, 0]


def test_terms_by_item_in_a_batch_and_in_a_solver():
    demand, none = [[90, 90]] * 3, (np.inf, 0)
    terms = {
        "max_lot": [np.inf, 100, np.inf],
        "shelf_life": [1, np.inf, np.inf],
        "price_breaks": [[none, none], [none, none], [(200, 1), (100, 1.5)]],
    }
    solver = lw.Solver(demand, setup_cost=50, holding_cost=0.1, unit_cost=2, **terms)
    solution = pickle.loads(pickle.dumps(solver)).solve()
    assert solution.production.tolist() == [[90, 90], [90, 90], [200, 0]]
    dear_later = solver.solve(unit_cost=[2, 9], out=solver.solve())
    assert dear_later.orders.tolist() == [[1, 1], [2, 0], [1, 0]]
    with pytest.raises(lw.InputError, match=r"unit_cost of item 3 .* cannot be less than that break"):
        solver.solve(unit_cost=1)


def test_evaluate_names_what_is_broken():
    terms = {"min_lot": 80, "max_lot": 100, "shelf_life": 2}
    checked = lw.evaluate([110, 0, 0], [50, 20, 40], setup_cost=5, **terms)
    assert checked.cost == 10
    assert checked.violations == (
        "stock in period 1 (index 0) is 60: within shelf_life, demand uses only 20",
        "production in period 1 (index 0) is 110: it cannot be split into orders from min_lot to max_lot 100",
    )
    assert lw.evaluate([250], [250], setups=[1], setup_cost=5, max_lot=100).cost == 15


@pytest.mark.parametrize("method", ["auto", "mip"])
@pytest.mark.parametrize(
    ("terms", "message"),
    [
        (
            {"min_lot": 30, "shelf_life": 2},
            "period 1 .* outlasts shelf_life by 10: .* min_lot leaves at least 20",
        ),
        ({"initial_stock": 25, "shelf_life": 2}, "outlasts shelf_life by 5: .* initial_stock leaves"),
        (
            {"min_lot": 8, "max_lot": 9, "max_stock": 3},
            "max_stock by 3: .* min_lot and max_lot leave at least 6",
        ),
        ({"setup_cost": [1, np.inf, np.inf], "shelf_life": 2}, "period 3 .* shelf_life leaves no room"),
    ],
)
def test_a_conflict_is_explained(terms, message, method):
    with pytest.raises(lw.InfeasibleError, match=message):
        lw.solve([10, 10, 10], **{"setup_cost": 1, "holding_cost": 1} | terms, method=method)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"max_lot": 0}, "max_lot is 0; it must be positive"),
        ({"max_lot": 1e-20}, "over 1e.12 orders"),
        ({"max_lot": 28, "min_lot": 25, "lot_multiple": 10}, "max_lot is 28; no order"),
        ({"shelf_life": 0}, "whole number of periods, from 1"),
        ({"shelf_life": 1.5}, "whole number of periods, from 1"),
        ({"price_breaks": [5, 1]}, r"price_breaks has shape \(2,\)"),
        ({"price_breaks": [(5, 1), (6,)]}, "pairs"),
        ({"price_breaks": [(5, np.nan)]}, "unit_cost in price_breaks is nan"),
        ({"price_breaks": [(9, 2), (5, 1)]}, "at break 1 .* cannot have a higher price"),
        ({"price_breaks": [(5, 2), (5, 1)]}, "at break 2 .* its quantity has another"),
        ({"price_breaks": [(5, 4)]}, "unit_cost is 3; it holds below the first"),
        ({"price_breaks": [(5, 1)], "holding_cost": -1}, "surplus would pay without end"),
        ({"max_lot": 5, "method": "envelope"}, "cannot serve max_lot"),
    ],
)
def test_bad_terms_are_refused(terms, message):
    with pytest.raises(lw.InputError, match=message):
        lw.solve([10, 10], **{"setup_cost": 1, "holding_cost": 1, "unit_cost": 3} | terms)
