"""A result depends neither on the instruction set, the threads nor the other items, to the last bit."""

import numpy as np
import pytest

import lotwise as lw
from lotwise._core.lanes.blocks import LANES
from tests.single.basic_cases import assert_identical, decimal_batch, one_item


def solve_on(monkeypatch, instruction_set, batch):
    """None is the scalar code."""
    with monkeypatch.context() as patch:
        if instruction_set is None:
            patch.setitem(LANES, "scalar", 1)
        patch.setenv("LOTWISE_SIMD", instruction_set or "scalar")
        return lw.solve(**batch)


@pytest.fixture(params=["avx512", "avx2", "portable"])
def vectors(request):
    if request.param not in LANES:
        pytest.skip(f"this processor has no {request.param}")
    return request.param


@pytest.mark.parametrize("periods", [3, 4, 5, 6, 7, 12, 52, 97, 101, 300])
def test_vectors_agree_with_the_scalar_code(monkeypatch, vectors, periods):
    for seed in range(60):
        batch = decimal_batch(seed, 1 + seed % 27, periods, top=[3, 6, 50][seed % 3], stocks=seed % 4 == 0)
        solution, expected = solve_on(monkeypatch, vectors, batch), solve_on(monkeypatch, None, batch)
        assert_identical(solution, expected)
        assert solution.method == expected.method
        np.testing.assert_equal(solution.breakdown, expected.breakdown)


@pytest.mark.parametrize("speculative", [False, True])
def test_vectors_agree_on_which_items_move_to_the_envelope(monkeypatch, vectors, speculative):
    rng = np.random.default_rng(0)
    methods = set()
    for _ in range(60):
        batch = {
            "demand": rng.integers(0, 3, (5, 250)) / 10,
            "setup_cost": rng.integers(1, 45, (5, 1)),
            "holding_cost": 0.1,
            "unit_cost": rng.integers(0, 9, (5, 250)) / 10 if speculative else 0.3,
        }
        solution, expected = solve_on(monkeypatch, vectors, batch), solve_on(monkeypatch, None, batch)
        assert_identical(solution, expected)
        assert solution.method == expected.method
        methods.add(solution.method)
    assert methods >= {"window", "window+envelope"}


@pytest.mark.parametrize("periods", [16384, 16385])
def test_vectors_agree_at_their_longest_horizon(monkeypatch, vectors, periods):
    batch = {"demand": decimal_batch(0, 4, periods)["demand"] + 0.1, "setup_cost": 0.3, "holding_cost": 0.7}
    assert_identical(solve_on(monkeypatch, vectors, batch), solve_on(monkeypatch, None, batch))


def test_an_item_alone_gets_the_plan_it_gets_in_a_batch():
    for seed in range(10):
        batch = decimal_batch(seed, 11, 150, stocks=seed % 2)
        together = lw.solve(**batch)
        for item in range(11):
            alone = lw.solve(**one_item(batch, item))
            assert alone.production.tolist() == together.production[item].tolist()
            assert alone.cost == together.cost[item]


def test_only_an_item_with_long_lots_moves_to_the_envelope():
    demand, setup_cost = np.ones((8, 1000)), np.full((8, 1), 8)
    assert lw.solve(demand, setup_cost=setup_cost, holding_cost=1).method == "window"
    setup_cost[5] = 125_000
    solution = lw.solve(demand, setup_cost=setup_cost, holding_cost=1)
    assert solution.method == "window+envelope"
    assert solution.setups.sum(axis=1).tolist() == [250] * 5 + [2] + [250] * 2


def test_threads_change_nothing():
    batch = decimal_batch(3, 1503, 120, stocks=True)
    assert_identical(lw.solve(**batch, threads=3), lw.solve(**batch, threads=1))


def test_an_error_on_another_thread_is_reported():
    demand = np.ones((3000, 60))
    demand[-1, -1] = np.nan
    with pytest.raises(lw.InputError, match="item 3000 in period 60"):
        lw.solve(demand, setup_cost=5, holding_cost=1, threads=2)


def test_an_instruction_set_that_cannot_run_is_refused(monkeypatch):
    with pytest.raises(lw.InputError, match="LOTWISE_SIMD is 'sse9'; this processor runs"):
        solve_on(monkeypatch, "sse9", decimal_batch(0, 8, 8))
