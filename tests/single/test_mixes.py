"""Capacity, fixed setups, lost sales and signed costs, alone and in random mixes with everything else."""

from collections import Counter

import numpy as np
import pytest

import lotwise as lw
from tests.single.extended_cases import (
    BRANCHING,
    any_mix,
    assert_sound,
    cost_by_enumeration,
    cost_by_trying_lost_sales,
    in_units,
    random_case,
)

UNITS = [1, 0.1, 0.07, 362.15]


def outcome(case, optimum, unit=1, method="auto"):
    """Checks `solve` and `evaluate` against the optimum, and returns what ran."""
    case = in_units(case, unit)
    if np.isinf(optimum):
        with pytest.raises(
            lw.InfeasibleError if optimum > 0 else lw.InputError, match=r"in period \d|whichever"
        ):
            lw.solve(**case, method=method)
        return optimum
    solution = lw.solve(**case, method=method)
    assert solution.cost == pytest.approx(optimum, rel=1e-9, abs=1e-7), case
    assert_sound(case, solution)
    given = {"lost_sales": solution.lost_sales} if "shelf_life" in case else {}
    priced = lw.evaluate(solution.production, **case, **given)
    assert priced.feasible and priced.cost == pytest.approx(optimum, rel=1e-9, abs=1e-6), case
    return solution.method


def enumerable(case):
    return {
        name: value for name, value in case.items() if name != "shelf_life" or "lost_sale_cost" not in case
    }


@pytest.mark.parametrize("feature", BRANCHING)
def test_each_alone_against_enumeration(feature):
    needs = {"final_backlog": ["backlog_cost"], "initial_setup": ["startup_cost"]}.get(feature, [])
    for seed in range(100):
        case = random_case(seed, [feature, *needs])
        outcome(case, cost_by_enumeration(case), UNITS[seed % 4])


@pytest.mark.parametrize(("method", "count"), [("auto", 1000), ("piecewise", 200), ("mip", 80)])
def test_random_mixes_against_enumeration(method, count):
    cases = [enumerable(any_mix(seed)) for seed in range(count)]
    ran = Counter(
        outcome(case, cost_by_enumeration(case), UNITS[k % 4], method) for k, case in enumerate(cases)
    )
    assert ran[np.inf] > 3 and ran[-np.inf] > 0
    assert method != "auto" or {"basic", "window", "queue", "envelope", "full_lots", "piecewise"} <= {*ran}


@pytest.mark.parametrize(
    "features",
    [
        ["capacity"],
        ["capacity", "lot_multiple", "min_stock"],
        ["capacity", "min_lot"],
        ["capacity", "price_breaks", "backlog_cost"],
        ["capacity", "startup_cost", "fixed_setups", "signs"],
        ["capacity", "max_lot"],
        ["lost_sale_cost", "lot_multiple", "min_stock"],
        ["max_lot", "fixed_setups", "signs"],
        ["price_breaks", "min_lot"],
    ],
    ids="+".join,
)
def test_long_horizons_lose_no_optimum_to_pruning(features):
    for seed in range(25):
        case = random_case(seed, features, periods=30)
        outcome(case, cost_by_enumeration(case), UNITS[seed % 4])


@pytest.mark.parametrize("limit", ["capacity", "max_lot"])
def test_steady_costs_take_full_lots(limit):
    ran = Counter()
    for seed in range(120):
        rng = np.random.default_rng(seed)
        case = random_case(seed, ["min_stock", "lot_multiple"][: seed % 3], periods=int(rng.integers(1, 26)))
        case["setup_cost"] = np.where(np.isinf(case["setup_cost"]), np.inf, rng.integers(0, 60))
        case[limit] = int(rng.integers(5, 20))
        if limit == "capacity":
            case["unit_cost"] = np.sort(case["unit_cost"])[::-1]
        ran[outcome(case, cost_by_enumeration(case), UNITS[seed % 4])] += 1
    assert ran["full_lots"] > 40


def test_a_shelf_life_counts_only_the_sales_that_are_kept():
    ran = Counter()
    for seed in range(60):
        case = random_case(seed, ["lost_sale_cost", "shelf_life", "min_lot"], periods=3)
        case |= {
            "demand": case["demand"] % 4,
            "shelf_life": 2,
            "initial_stock": seed % 4,
            "min_lot": 1 + seed % 5,
        }
        ran[outcome(case, cost_by_trying_lost_sales(case))] += 1
    assert ran["piecewise"] > 10


def test_highs_takes_an_item_whose_stock_would_spoil():
    """Stock that is held for the last period, while the second's sales are lost, would be too old."""
    batch = {"demand": [[0, 5, 5]] * 2, "setup_cost": [1, np.inf, np.inf], "holding_cost": 0, "shelf_life": 2}
    solution = lw.solve(**batch, lost_sale_cost=[[0, 1, 9], [0, 9, 1]])
    assert solution.method == "piecewise+mip" and solution.cost.tolist() == [46, 6]
    assert solution.lost_sales.tolist() == [[0, 0, 5]] * 2


@pytest.mark.parametrize("method", ["envelope", "quadratic", "cubic"])
@pytest.mark.parametrize("features", [["backlog_cost"], ["lot_multiple"]], ids="+".join)
def test_every_method_takes_fixed_and_negative_setups(method, features):
    for seed in range(60):
        case = random_case(seed, [*features, "fixed_setups", "signs"])
        outcome(case, cost_by_enumeration(case), method=method)


def test_a_setup_that_is_forced_on_warms_the_machine():
    solution = lw.solve([0, 5], setup_cost=2, holding_cost=9, startup_cost=8, fixed_setups=[1, -1])
    assert (solution.cost, solution.production.tolist(), solution.setups.tolist()) == (
        12,
        [0, 5],
        [True, True],
    )


def test_a_negative_setup_cost_is_earned_without_making_anything():
    solution = lw.solve([5, 0, 0, 0], setup_cost=[4, -3, 1, -2], holding_cost=1)
    assert (solution.cost, solution.setups.tolist()) == (-1, [True, True, False, True])


def test_a_negative_price_under_a_multiple_is_not_refused_while_it_is_bounded():
    case = {"demand": [10] * 4, "setup_cost": 50, "holding_cost": 1, "lot_multiple": 5, "max_stock": 30}
    assert lw.solve(**case, unit_cost=[-1, 0, 0, 0]).production.tolist() == [40, 0, 0, 0]
    assert lw.solve(**case, unit_cost=[0, 0, 0, -9]).stock[-1] == 30
    with pytest.raises(lw.InputError, match=r"unit_cost in period 4 .* is -8; .* without end"):
        lw.solve(**case | {"max_stock": None}, unit_cost=[0, 0, 0, -9])


def test_a_surplus_that_is_free_but_for_rounding_does_not_pay():
    assert (
        lw.solve([1, 1, 1], setup_cost=1, holding_cost=0.7, unit_cost=[-2.1, 0, 0], min_lot=2).stock[-1] == 0
    )


def test_a_full_period_makes_exactly_its_capacity():
    solution = lw.solve([0.1, 0.1, 0.7], setup_cost=1, holding_cost=1, unit_cost=[0, 0, 5], capacity=0.3)
    assert solution.production.tolist() == [0.3, 0.3, 0.3]


@pytest.mark.parametrize(
    ("limits", "period", "message"),
    [
        ({"capacity": 1.5}, 2, "falls short by 1.5: capacity leaves no room"),
        (
            {"capacity": 2.5, "max_stock": 0.25},
            2,
            "falls short by 0.25: capacity and max_stock leave no room",
        ),
        ({"fixed_setups": [0, 1, 1]}, 0, "falls short by 1: fixed_setups is 0 in every period"),
        ({"fixed_setups": 1, "setup_cost": [1, np.inf, 1]}, 1, "is 1, but setup_cost is inf"),
        ({"initial_stock": -4, "capacity": 3}, 0, "falls short by 2"),
    ],
)
def test_a_conflict_knows_its_item_and_period(limits, period, message):
    case = {"setup_cost": 1, "holding_cost": 1} | limits
    for demand, item in ([1, 2, 3], None), ([[1, 2, 3]] * 2, 0):
        with pytest.raises(lw.InfeasibleError, match=message) as error:
            lw.solve(demand, **case)
        assert (error.value.item, error.value.period) == (item, period)


@pytest.mark.parametrize("method", ["auto", "quadratic", "mip"])
@pytest.mark.parametrize("limits", [{}, {"max_stock": 9}, {"fixed_setups": -1}])
def test_an_item_with_no_plan_costs_inf_and_the_others_are_solved(method, limits):
    demand = np.ones((9, 5))
    demand[[1, 6], 0] = 0
    case = {
        "demand": demand,
        "setup_cost": [np.inf, 9, 9, 9, 9],
        "holding_cost": 1,
        "method": method,
    } | limits
    for solution in lw.solve(**case, on_infeasible="inf"), lw.Solver(**case, on_infeasible="inf").solve():
        assert solution.cost.tolist() == [np.inf, 15] + [np.inf] * 4 + [15, np.inf, np.inf]
        assert solution.production[1].tolist() == [0, 4, 0, 0, 0] and not solution.feasible
        assert not (solution.production[0].any() or solution.stock[0].any() or solution.setups[0].any())


@pytest.mark.parametrize(
    ("plan", "limits", "violation"),
    [
        ({}, {"capacity": 5}, "production in period 1 (index 0) is 6: above capacity 5"),
        ({}, {"fixed_setups": [0, -1]}, "setups in period 1 (index 0) is 1: fixed_setups is 0"),
        ({"setups": [1, 0]}, {"fixed_setups": 1}, "setups in period 2 (index 1) is 0: fixed_setups is 1"),
        ({"lost_sales": [0, 1]}, {}, "lost_sales in period 2 (index 1) is 1: there is no lost_sale_cost"),
        (
            {"lost_sales": [0, 4]},
            {"lost_sale_cost": 1},
            "lost_sales in period 2 (index 1) is 4: above demand 3",
        ),
    ],
)
def test_evaluate_names_what_a_plan_breaks(plan, limits, violation):
    assert lw.evaluate([6, 0], [3, 3], **plan, **limits).violations == (violation,)


def test_evaluate_loses_the_cheapest_sales():
    priced = lw.evaluate([4, 0], [3, 3], holding_cost=1, lost_sale_cost=[2, 9])
    assert (priced.lost_sales.tolist(), priced.cost, priced.breakdown["lost_sale"]) == ([2, 0], 7, 4)


@pytest.mark.parametrize(
    "term", [{"capacity": 9}, {"fixed_setups": 1}, {"lost_sale_cost": 1}, {"setup_cost": -1}]
)
def test_what_a_rule_or_a_reference_cannot_serve_is_refused(term):
    case = {"demand": [1, 2], "setup_cost": 1, "holding_cost": 1} | term
    for call in lambda: lw.apply_rule(rule="groff", **case), lambda: lw.reference.wagner_whitin(**case):
        with pytest.raises(lw.InputError, match=f"cannot serve .*{next(iter(term))}"):
            call()


@pytest.mark.parametrize(
    ("features", "name"),
    [
        ({}, "window"),
        ({"lot_multiple": 2}, "basic"),
        ({"backlog_cost": 1}, "window"),
        ({"backlog_cost": 1, "startup_cost": 1}, "envelope"),
        ({"min_lot": 25}, "queue"),
        ({"capacity": 6}, "full_lots"),
        ({"lost_sale_cost": 6}, "piecewise"),
    ],
)
def test_a_method_can_be_asked_for_by_the_name_that_it_reports(features, name):
    case = {"demand": [4] * 8, "setup_cost": 20, "holding_cost": 1} | features
    assert lw.solve(**case).method == lw.solve(**case, method=name).method == name


def test_the_cubic_method_says_where_it_is_quadratic():
    assert lw.solve([1, 2], setup_cost=1, holding_cost=1, method="cubic").method == "quadratic"
