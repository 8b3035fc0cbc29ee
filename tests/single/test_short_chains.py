"""The windows that serve backlog and start-up costs while lots are short, against the envelopes."""

import numpy as np
import pytest

import lotwise as lw
from tests.single.basic_cases import integer_batch

FEATURES = ["backlog_cost", "startup_cost"]


@pytest.mark.parametrize("feature", FEATURES)
@pytest.mark.parametrize(("periods", "seeds"), [(3, 40), (50, 40), (401, 40), (40_000, 6)])
def test_costs_are_those_of_the_envelopes(feature, periods, seeds):
    ran = set()
    for seed in range(seeds):
        case = integer_batch(seed, 3, periods)
        extra = np.random.default_rng(seed).integers(1, 4 if feature == "backlog_cost" else 60, periods)
        solution = lw.solve(**case, **{feature: extra})
        assert np.array_equal(solution.cost, lw.solve(**case, **{feature: extra}, method="envelope").cost)
        ran.update(solution.method.split("+"))
    assert "window" in ran


@pytest.mark.parametrize(
    "costs",
    [
        {"holding_cost": 1e-4, "startup_cost": 5},
        {"holding_cost": 1e-4, "backlog_cost": 1},
        {"holding_cost": 1, "backlog_cost": 1e-4},
    ],
)
def test_long_lots_and_waits_move_to_the_envelopes(costs):
    solution = lw.solve(np.ones(500), setup_cost=10, **costs)
    assert solution.method == "envelope"
    assert solution.cost == pytest.approx(lw.solve(np.ones(500), setup_cost=10, **costs, method="cubic").cost)
