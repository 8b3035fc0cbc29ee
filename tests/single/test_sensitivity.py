import numpy as np
import pytest

import lotwise as lw
from lotwise._core.lanes.blocks import LANES
from tests.single.extended_cases import any_mix, by_period, cost_by_enumeration, in_units, random_case
from tests.single.lanes_cases import featured_batch


def forced(case, cost_of):
    """The cost with each setup on, and with each off."""
    (fixed,) = by_period(case, "fixed_setups")
    periods = np.arange(len(fixed))
    return [
        [cost_of(case | {"fixed_setups": np.where(periods == t, state, fixed)}) for t in periods]
        for state in (1, 0)
    ]


def test_random_mixes_against_enumeration():
    finite = 0
    for seed in range(150):
        case = any_mix(seed, periods=1 + seed % 6)
        case.pop("shelf_life" if "lost_sale_cost" in case else "", None)
        if cost_by_enumeration(case) > -np.inf:
            found = lw.Solver(**in_units(case, [1, 0.1, 362.15][seed % 3])).setup_sensitivity()
            np.testing.assert_allclose(found, forced(case, cost_by_enumeration), atol=1e-7, err_msg=str(case))
            finite += np.isfinite(found).sum()
    assert finite > 500


@pytest.mark.parametrize("instruction_set", LANES)
@pytest.mark.parametrize("features", [(), ("min_stock",), ("lot_multiple",), ("backlog_cost", "max_stock")])
def test_batches_against_solving_again(monkeypatch, instruction_set, features):
    monkeypatch.setenv("LOTWISE_SIMD", instruction_set)
    for seed, periods in enumerate([4, 5, 9, 23, 40, 61]):
        batch, rng = featured_batch(seed, 11, periods, features, 0.1), np.random.default_rng(seed)
        fixed = (
            rng.choice([-1, 0, 1], (11, periods), p=[0.8, 0.1, 0.1])
            if seed % 2
            else np.full((11, periods), -1)
        )
        batch["setup_cost"] = batch["setup_cost"] - 3 * (seed % 3 == 0)
        solver = lw.Solver(**batch, fixed_setups=fixed, on_infeasible="inf")
        for state, costs in zip((1, 0), solver.setup_sensitivity(), strict=True):
            for t in range(periods):
                expected = solver.solve(fixed_setups=np.where(np.arange(periods) == t, state, fixed)).cost
                np.testing.assert_allclose(costs[:, t], expected, rtol=1e-10, atol=1e-8)


def test_stock_that_may_spoil_is_solved_again_for_each_period():
    for seed in range(4):
        case = random_case(seed, ["lost_sale_cost"], periods=4) | {"shelf_life": 2, "initial_stock": 0}
        expected = forced(case, lambda variant: lw.solve(**variant, method="mip", on_infeasible="inf").cost)
        np.testing.assert_allclose(lw.Solver(**case).setup_sensitivity(), expected)


def test_it_takes_replacements_and_a_subset():
    batch = featured_batch(1, 7, 12, ())
    price = np.random.default_rng(0).uniform(0, 5, (7, 12))
    whole = lw.Solver(**batch | {"unit_cost": price}).setup_sensitivity()
    part = lw.Solver(**batch).setup_sensitivity(unit_cost=price, items=[5, 2])
    np.testing.assert_allclose(part, np.array(whole)[:, [5, 2]])


def test_bad_values_and_endless_gains_are_explained():
    solver = lw.Solver([1, 2, 3, 4], setup_cost=1, holding_cost=1, min_lot=2)
    with pytest.raises(lw.InputError, match="unit_cost in period 2"):
        solver.setup_sensitivity(unit_cost=[0, np.nan, 0, 0])
    with pytest.raises(lw.InputError, match="without end"):
        solver.setup_sensitivity(unit_cost=-9)
    found = solver.setup_sensitivity(unit_cost=[0, 0, 0, -9], fixed_setups=[-1, -1, -1, 0])
    assert np.isneginf(found.cost_if_on).tolist() == [False, False, False, True]


def test_empty_demand():
    assert lw.Solver(np.zeros((0, 3)), setup_cost=1, holding_cost=1).setup_sensitivity().cost_if_on.shape == (
        0,
        3,
    )
