"""Long horizons, large envelopes and extreme magnitudes."""

import numpy as np
import pytest

import lotwise as lw
from tests.single.basic_cases import assert_identical, decimal_batch, integer_batch

METHODS = ["auto", "envelope", "quadratic"]


@pytest.mark.parametrize("method", ["auto", "envelope"])
def test_ten_million_fractional_periods_are_planned_optimally(method):
    # No stock is worth holding past the end of a season, so the optimum is that of one season, repeated.
    rng = np.random.default_rng(0)
    season = {
        "demand": rng.uniform(0, 100, 500),
        "setup_cost": rng.uniform(50, 500, 500),
        "unit_cost": rng.uniform(0, 5, 500),
        "holding_cost": np.append(rng.uniform(0.5, 1.5, 499), 600),
    }
    season["demand"][0] = 50
    expected = lw.reference.wagner_whitin(**season)
    solution = lw.solve(**{name: np.tile(values, 20_000) for name, values in season.items()}, method=method)
    assert solution.cost == pytest.approx(20_000 * expected.cost, rel=1e-12)
    assert (solution.setups.reshape(20_000, 500) == expected.setups).all()


@pytest.mark.parametrize("order", ["rising", "falling", "shuffled"])
def test_an_envelope_that_keeps_every_line(order):
    # Tangents to a parabola, in any order, and then demand that walks along all of them.
    lines = 1500
    slope = {"rising": np.arange(lines), "falling": np.arange(lines)[::-1]}.get(order)
    slope = np.random.default_rng(0).permutation(lines) if slope is None else slope
    closed = np.full(lines, np.inf)
    problem = {
        "demand": np.append(np.zeros(lines), np.full(lines, 2)),
        "setup_cost": np.append(slope**2, closed),
        "unit_cost": np.append(-slope, np.zeros(lines)),
        "holding_cost": 0,
    }
    for periods in range(lines + 1, 2 * lines, 211):
        part = {name: value[:periods] if np.ndim(value) else value for name, value in problem.items()}
        assert_identical(lw.solve(**part, method="envelope"), lw.solve(**part, method="quadratic"))


def test_nearly_parallel_lines_do_not_mislead_the_envelope():
    for seed in range(60):
        batch = decimal_batch(seed, 30, 400, top=[2, 3, 8][seed % 3])
        holding = np.broadcast_to(batch["holding_cost"], (30, 400))
        batch["unit_cost"] = np.cumsum(holding, axis=1) - holding + batch["unit_cost"]
        expected = lw.solve(**batch, method="quadratic").cost
        assert lw.solve(**batch, method="envelope").cost == pytest.approx(expected, rel=1e-10, abs=1e-10)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("quantity", "rate"), [(400, 400), (-400, -400), (400, -400), (-400, 400)])
def test_plans_do_not_depend_on_the_units(method, quantity, rate):
    batch = integer_batch(5, 9, 30, stocks=True)
    powers = {"setup_cost": quantity + rate, "unit_cost": rate, "holding_cost": rate}
    scaled = {name: value * 2.0 ** powers.get(name, quantity) for name, value in batch.items()}
    expected = lw.solve(**batch).production * 2.0**quantity
    assert lw.solve(**scaled, method=method).production.tolist() == expected.tolist()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["holding_cost", "unit_cost", "setup_cost"])
@pytest.mark.parametrize("huge", [1e9, 1e15, 1e100])
def test_a_prohibitive_cost_does_not_blur_the_others(method, name, huge):
    rng = np.random.default_rng(1)
    batch = {name: rng.random((8, 60)) for name in ("demand", "setup_cost", "unit_cost", "holding_cost")}
    batch["demand"] *= rng.random((8, 60)) < 0.7
    batch[name][:, 3::7] = huge
    expected = lw.reference.wagner_whitin(**batch).cost
    assert lw.solve(**batch, method=method).cost == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("method", METHODS)
def test_a_setup_cost_may_be_any_size(method):
    options = {"setup_cost": [1.7e308, np.inf, 1, 1], "holding_cost": 1, "method": method}
    assert lw.solve([0, 0, 1, 1], **options).cost == 2
    assert lw.solve([1, 0, 1, 1], **options).cost == 1.7e308


def test_a_total_that_overflows_is_an_error():
    setup_cost = np.append(np.finfo(float).max, np.full(2_000_000, np.inf))
    with pytest.raises(lw.InputError, match="overflows"):
        lw.solve(np.full(len(setup_cost), 1e140), setup_cost=setup_cost, holding_cost=1e140)
