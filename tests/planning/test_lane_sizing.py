"""A plant's items are sized in the lanes as cheaply as one by one, and alike on every path."""

from dataclasses import replace

import numpy as np
import pytest

from lotwise._core.lanes.blocks import LANES
from lotwise._core.plant import mrp
from lotwise._core.plant.component_prices import prices_and_fees
from lotwise.planning.model.network import Network
from lotwise.planning.mrp.sequential import plan_sequentially
from tests.planning.random_plants import CAPACITY, EVERYTHING, random_plant


def sized(network, threads=1, **prices):
    flow, gross = np.empty_like(network.plant.demand), np.empty_like(network.plant.demand)
    return mrp.size_levels(network, flow, gross, threads, **prices), flow, gross


def started(seed, features, **size):
    """A network under the ceilings of best responses, and its components' prices."""
    start = plan_sequentially(random_plant(seed, features, **size), 1)
    prices, fees = prices_and_fees(start.network, start.schedule.flow > 0, start.schedule.gross)
    return replace(start.network, ceiling=start.safe_ceiling), {"prices": prices, "fees": fees}


@pytest.mark.parametrize("seed", range(40))
def test_costs_are_those_of_item_by_item(monkeypatch, seed):
    network, _ = started(seed, EVERYTHING - CAPACITY - {"bom", "phantom"}, items=40, periods=20)
    verdicts, flow, gross = sized(network)
    monkeypatch.setattr(Network, "lanes", 1)
    expected_verdicts, expected, _ = sized(network)
    np.testing.assert_array_equal(verdicts, expected_verdicts)
    costs = [mrp.price(network, plan, gross, 1)[2].sum(axis=1) for plan in (flow, expected)]
    np.testing.assert_allclose(*costs, rtol=1e-11, atol=1e-9)


@pytest.mark.parametrize("seed", range(30))
def test_best_responses_are_those_of_item_by_item(monkeypatch, seed):
    """Prices are drawn so that no two plans tie."""
    features = EVERYTHING - CAPACITY - {"phantom", "backlog"}
    network, given = started(seed, features, items=40, periods=20)
    rng, shape = np.random.default_rng(seed), given["prices"].shape
    network = replace(network, plant=replace(network.plant, unit_cost=rng.uniform(0, 3, shape)))
    verdicts, flow, _ = sized(network, **given)
    monkeypatch.setattr(Network, "lanes", 1)
    expected_verdicts, expected, _ = sized(network, **given)
    np.testing.assert_array_equal(verdicts, expected_verdicts)
    np.testing.assert_allclose(flow, expected, rtol=1e-10, atol=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_neither_instruction_set_nor_threads_change_a_plan(monkeypatch, seed):
    network, given = started(seed, EVERYTHING - CAPACITY - {"bom", "phantom"}, items=700, periods=40)
    expected = sized(network, **given)
    for instruction_set in LANES:
        monkeypatch.setenv("LOTWISE_SIMD", instruction_set)
        np.testing.assert_equal(sized(network, 3, **given), expected)
