from itertools import product

import numpy as np
import pytest

import lotwise as lw


def least_cost(demand, total, setup_cost, holding_cost, unit_cost, backlog_cost, startup_cost):
    """By trying every state of the machine and every whole production, period by period."""
    least = {(0, False): 0.0}
    for t, due in enumerate(np.cumsum(demand)):
        reached = {}
        for ((made, was_on), cost), is_on in product(least.items(), (False, True)):
            for lot in range(total - made + 1 if is_on else 1):
                stock = made + lot - due
                new = (
                    cost
                    + unit_cost[t] * lot
                    + (holding_cost[t] * stock if stock >= 0 else -backlog_cost[t] * stock)
                )
                new += setup_cost[t] + startup_cost[t] * (not was_on) if is_on else 0
                reached[made + lot, is_on] = min(new, reached.get((made + lot, is_on), np.inf))
        least = reached
    return min(least.get((total, is_on), np.inf) for is_on in (False, True))


@pytest.mark.parametrize("seed", range(40))
def test_every_curve_is_that_of_an_exhaustive_search(seed):
    rng = np.random.default_rng(seed)
    periods = 1 + seed % 6
    demand = rng.integers(0, 4, periods) * (rng.random(periods) < 0.7)
    costs = {
        "setup_cost": np.where(
            rng.random(periods) < 0.15 * (np.arange(periods) > 0), np.inf, rng.integers(0, 9, periods)
        ),
        "holding_cost": rng.integers(0, 5, periods) / 2,
        "unit_cost": rng.integers(-1, 5, periods),
        "backlog_cost": rng.uniform(0, 3, periods) if seed % 4 > 1 else np.full(periods, np.inf),
        "startup_cost": rng.integers(0, 12, periods) * (seed % 4 in (1, 3)),
    }
    curve = lw.cost_curve(demand, **costs)
    assert curve.cost[-1] == pytest.approx(lw.solve(demand, **costs).cost)
    for t in range(1, periods + 1):
        totals = demand[:t].sum() + np.array([0, 1, 2, 5, 9])
        expected = [least_cost(demand[:t], total, **costs) for total in totals]
        assert curve(totals, t) == pytest.approx(expected)
        assert curve.cost[t - 1] == pytest.approx(expected[0])
        assert curve(totals[0] - 0.5, t) == np.inf
        pieces = curve.pieces(t)
        assert (np.diff(pieces.slope) < 0).all() and (np.diff(pieces.start) > 0).all()
        assert pieces.cost[1:] == pytest.approx(pieces.cost[:-1] + pieces.slope[:-1] * np.diff(pieces.start))


def test_bad_arguments():
    with pytest.raises(lw.InputError, match="the periods of one item"):
        lw.cost_curve([[1, 2], [3, 4]], setup_cost=1, holding_cost=1)
    with pytest.raises(lw.InputError, match="period is 0; give a whole number from 1 to 2"):
        lw.cost_curve([1, 2], setup_cost=1, holding_cost=1).pieces(0)
