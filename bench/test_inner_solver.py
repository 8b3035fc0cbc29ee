"""What a decomposition asks of the kernels, through the public calls on one thread."""

from functools import partial

import numpy as np
import pytest

import lotwise as lw
from bench.compiled import compiled
from bench.test_basic import prices
from bench.test_lanes import COSTS
from bench.timing import best_seconds
from lotwise.research.generators.items import catalogue

ITEMS, PERIODS = 10_000, 53
MEAN = 40  # demand in a period


def fixed_setups():
    """A tenth of the setups after the first are fixed, half of them on."""
    states = np.random.default_rng(2).choice([-1, 0, 1], (ITEMS, PERIODS), p=[0.9, 0.05, 0.05])
    states[:, 0] = -1
    return states


# The arguments, and the most times the basic batch's time that they should take.
VARIANTS = {
    "fixed_setups": ({"fixed_setups": fixed_setups()}, 1.3),
    "shelf_life of 3": ({"shelf_life": 3}, 8),
    "two price breaks": ({"price_breaks": [(4 * MEAN, 9), (8 * MEAN, 8)]}, 30),
    "max_lot of four periods' demand": ({"max_lot": 4 * MEAN}, 40),
    "capacity of 2.5 periods' demand": ({"capacity": 2.5 * MEAN}, 300),
    "capacity of 5 periods' demand": ({"capacity": 5 * MEAN}, 300),
    "lost sales": ({"lost_sale_cost": 17}, None),
}
SETTINGS = COSTS | {
    "prices and setups by period": COSTS["prices by period"] | {"setup_cost": 200 + 40 * prices(54)[1:]}
}


def batch_with(costs):
    batch = catalogue(ITEMS, PERIODS) | SETTINGS[costs]
    return batch | {"unit_cost": batch.get("unit_cost", 0) + 10}


@pytest.mark.parametrize("costs", SETTINGS)
def test_against_the_basic_batch(figure, costs):
    batch = batch_with(costs)
    solve, solver = partial(lw.solve, **batch, threads=1), lw.Solver(**batch, threads=1)
    calls = {name: (partial(solve, **arguments), most) for name, (arguments, most) in VARIANTS.items()}
    calls["setup_sensitivity"] = solver.setup_sensitivity, 6
    for name, (call, most) in calls.items():
        basic, seconds = best_seconds(solve, call, rounds=15 if most and most < 10 else 3)
        figure(
            f"{name}, 10,000 x 53, {costs}",
            f"{seconds / basic:.2f}x the basic batch's {basic / ITEMS / PERIODS * 1e9:.1f} ns an item-period",
            **({"target": f"{most}x", "met": seconds <= most * basic} if most else {}),
        )


@pytest.mark.parametrize("costs", COSTS)
@pytest.mark.parametrize("periods_of_demand", [2.5, 5])
def test_capacity_against_an_integer_dp(figure, tmp_path, costs, periods_of_demand):
    items, batch = 300, batch_with(costs)
    demand, capacity = batch["demand"][:items].round(), np.full(items, periods_of_demand * MEAN, float)
    setup, holding = (np.resize(batch[name], items).astype(float) for name in ("setup_cost", "holding_cost"))
    unit, cost = np.resize(batch["unit_cost"], PERIODS).astype(float), np.empty(items)
    kernel = compiled("integer_dp.c", "integer_dp", 6, tmp_path)
    dp = partial(kernel, items, PERIODS, demand, setup, unit, holding, capacity, cost)
    terms = {"setup_cost": setup[:, None], "holding_cost": holding[:, None], "capacity": capacity[:, None]}
    solve = partial(lw.solve, demand, **terms, unit_cost=unit, threads=1)
    ours, theirs = best_seconds(solve, dp, rounds=3)
    np.testing.assert_allclose(solve().cost, cost)
    figure(
        f"capacity of {periods_of_demand} periods' demand, whole numbers, {costs}",
        f"{theirs / ours:.0f}x an integer DP in C ({ours / items * 1e6:.1f} µs an item)",
        target="10x",
        met=theirs >= 10 * ours,
    )


def test_solve_call(figure):
    demand = catalogue(1, 24)["demand"][0]
    ours, cumsum = best_seconds(
        lambda: lw.solve(demand, setup_cost=400, holding_cost=1),
        lambda: np.cumsum(demand),
        rounds=15,
        repeat=1000,
    )
    measured = f"{ours / cumsum:.1f} calls of np.cumsum ({ours * 1e6:.1f} µs)"
    figure("solve, one item, T = 24", measured, target="4", met=ours <= 4 * cumsum)


def pruned_wagner_whitin(demand, setup, unit, holding, production, cost):
    """Looks back from each period until making its demand there and then is cheaper than holding it."""
    items, periods = demand.shape
    best, start = np.zeros(periods + 1), np.zeros(periods, np.int64)
    for i in range(items):
        for t in range(periods):
            best[t + 1], start[t] = best[t] if demand[i, t] == 0 else np.inf, t
            lot = held = 0.0
            for first in range(t, -1 if demand[i, t] else t, -1):
                held += holding[i] * lot
                lot += demand[i, first]
                if (holding[i] * (t - first) - unit[i, t]) * demand[i, t] > setup[i, t]:
                    break
                total = best[first] + setup[i, first] + unit[i, first] * lot + held
                if total < best[t + 1]:
                    best[t + 1], start[t] = total, first
        cost[i], first, lot = best[periods], periods, 0.0
        for t in range(periods - 1, -1, -1):
            first = start[t] if t < first else first
            lot += demand[i, t]
            production[i, t], lot = (lot, 0.0) if t == first else (0.0, lot)


def test_re_solve_against_numba(figure):
    from numba import njit

    rng, theirs = np.random.default_rng(0), njit(pruned_wagner_whitin)
    demand, holding = rng.integers(75, 126, (6, 15)).astype(float), rng.integers(1, 6, 6).astype(float)
    setup, unit = 200.0 * rng.integers(1, 6, (6, 1)) + 30 * prices(15), np.tile(prices(15), (6, 1))
    solver = lw.Solver(demand, setup_cost=setup, holding_cost=holding[:, None])
    out, production, cost = solver.solve(), np.empty_like(demand), np.empty(6)
    theirs(demand, setup, unit, holding, production, cost)
    ours, numba = best_seconds(
        lambda: solver.solve(setup_cost=setup, unit_cost=unit, out=out),
        lambda: theirs(demand, setup, unit, holding, production, cost),
        rounds=25,
        repeat=1000,
    )
    np.testing.assert_allclose(out.cost, cost)
    measured = f"{numba / ours:.2f}x as fast as a pruned Wagner-Whitin in Numba ({ours * 1e6:.2f} µs)"
    figure("Solver.solve, 6 x 15 under new prices", measured, target="1x", met=ours < numba)
