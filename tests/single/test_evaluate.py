from itertools import product

import numpy as np
import pytest

import lotwise as lw
from tests.single.extended_cases import in_units, random_case


def test_an_optimal_plan_is_feasible_at_the_same_cost():
    feasible = 0
    for seed in range(200):
        case = in_units(random_case(seed), 0.07)
        try:
            solution = lw.solve(**case)
        except lw.InfeasibleError:
            continue
        feasible += 1
        for setups in (None, solution.setups):
            again = lw.evaluate(solution.production, setups=setups, **case)
            assert again.violations == () and again.cost == pytest.approx(solution.cost)
    assert feasible > 100


def test_the_set_up_states_are_the_cheapest():
    rng = np.random.default_rng(0)
    states = np.array([*product([0, 1], repeat=7)])
    starts = np.diff(states, prepend=0) > 0
    for _ in range(200):
        production, setup, startup = rng.random(7) < 0.4, rng.integers(0, 6, 7), rng.integers(0, 15, 7)
        least = (states @ setup + starts @ startup)[(states >= production).all(axis=1)].min()
        assert lw.evaluate(production, production, setup_cost=setup, startup_cost=startup).cost == least


def test_given_set_up_states_are_priced_as_they_are():
    solution = lw.evaluate([5, 0, 5], [5, 0, 5], setups=[1, 0, 1], setup_cost=1, startup_cost=10)
    assert (solution.cost, solution.feasible) == (22, True)


@pytest.mark.parametrize(
    ("production", "limits", "period", "words"),
    [
        ([2, 7], {}, 1, "is -2: demand goes unmet"),
        ([2, 5], {"backlog_cost": 1}, 2, "is -1: backlog must clear by the end"),
        ([5, 5], {"min_stock": 2}, 1, "is 1: below min_stock 2"),
        ([8, 0], {"max_stock": 3}, 1, "is 4: above max_stock 3"),
        ([6, 2], {"min_lot": 5}, 2, "is 2: below min_lot 5"),
        ([6, 2], {"lot_multiple": 3}, 2, "is 2: not a whole multiple of lot_multiple 3"),
        ([4, 4], {"setup_cost": [1, np.inf]}, 2, "the period is closed"),
        ([8, 0], {"setup_cost": [1, np.inf], "setups": [1, 1]}, 2, "the period is closed"),
        ([4, 4], {"setups": [True, False]}, 2, "no setup there"),
        ([9, -1], {}, 2, "cannot be negative"),
    ],
)
def test_each_violation_is_named(production, limits, period, words):
    solution = lw.evaluate(production, [4, 4], **limits)
    (violation,) = solution.violations
    assert not solution.feasible and f"in period {period}" in violation and words in violation


def test_a_batch_names_the_item_and_counts_what_it_does_not_list():
    violations = lw.evaluate(np.zeros((3, 500)), np.ones((3, 500))).violations
    assert "of item 2 in period 1" in violations[500] and "500 more" in violations[-1]


def test_float_residue_is_no_violation_but_one_unit_in_a_billion_is():
    assert lw.evaluate([0.3, 0], [0.1, 0.2], lot_multiple=0.1).stock[-1] == 0
    assert lw.evaluate([0.3, 0], [0.1, 0.2], lot_multiple=0.1).feasible
    assert not lw.evaluate([1e9 - 1], [1e9]).feasible


def test_the_result_does_not_share_the_callers_plan():
    production = np.array([2.0, 0.0])
    solution = lw.evaluate(production, [1, 1])
    production[0] = 9
    assert solution.production[0] == 2


@pytest.mark.parametrize(
    ("production", "setups", "message"),
    [
        ([1], None, "production has shape"),
        ([[1, 1], [1, 1]], None, r"production has shape \(2, 2\), but demand has shape \(2,\)$"),
        ([1, np.nan], None, "production in period 2"),
        ([1, 1], [1, 0.5], "setups in period 2"),
    ],
)
def test_bad_arguments(production, setups, message):
    with pytest.raises(lw.InputError, match=message):
        lw.evaluate(production, [1, 1], setups=setups)
