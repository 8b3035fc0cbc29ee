"""What the lanes serve beyond the basic problem, in batches and in a plant, and on a busy machine."""

import os
import subprocess
import sys
from dataclasses import replace
from functools import partial
from statistics import mean

import numpy as np
import pytest

import lotwise as lw
from bench.test_basic import prices
from bench.timing import best_seconds
from lotwise._core.lanes.blocks import LANES
from lotwise._core.plant import mrp
from lotwise._core.plant.component_prices import prices_and_fees
from lotwise.planning.bounds import relaxation
from lotwise.planning.model.network import Network
from lotwise.planning.mrp.sequential import plan_sequentially
from lotwise.planning.search import Search
from lotwise.research.generators.items import catalogue
from lotwise.research.generators.plants import generated_tables
from tests.continuous import continuous_plant

# The arguments, and the most times the basic batch's time that they should take.
VARIANTS = {
    "opening and minimum stock": ({"initial_stock": 100, "min_stock": 10}, 1.15),
    "minimum stock by period": ({"initial_stock": 100, "min_stock": np.arange(53) % 13}, None),
    "lot_multiple": ({"lot_multiple": 25}, 1.5),
    "lot_multiple of 0.1": ({"lot_multiple": 0.1}, 1.5),
    "backlog": ({"backlog_cost": 2}, 2.5),
    "start-up": ({"startup_cost": 240}, 2.5),
    "max_stock": ({"max_stock": 120}, 8),
    "min_lot": ({"min_lot": 200}, 8),
    "min_lot with a multiple": ({"min_lot": 200, "lot_multiple": 25}, 8),
}
COSTS = {
    "costs by item": {},
    "prices by period": {"setup_cost": 300, "holding_cost": 1, "unit_cost": prices(53)},
}


@pytest.mark.parametrize("costs", COSTS)
@pytest.mark.parametrize("instruction_set", LANES)
def test_against_the_basic_batch(figure, monkeypatch, instruction_set, costs):
    monkeypatch.setenv("LOTWISE_SIMD", instruction_set)
    solve = partial(lw.solve, **catalogue(10_000, 53) | COSTS[costs], threads=1)
    calls = [partial(solve, **arguments) for arguments, _ in VARIANTS.values()]
    basic, *times = best_seconds(solve, *calls, rounds=9)
    for (name, (_, most)), seconds in zip(VARIANTS.items(), times, strict=True):
        figure(
            f"{name}, 10,000 x 53, {costs}, {instruction_set}",
            f"{seconds / basic:.2f}x the basic batch's {basic / 530_000 * 1e9:.1f} ns an item-period",
            **({"target": f"{most}x", "met": seconds <= most * basic} if most else {}),
        )


@pytest.fixture(scope="module")
def plant():
    return continuous_plant(**generated_tables(100_000))


def passes(plant):
    """The sequential pass and the pass of best responses, which take the number of threads."""
    start = plan_sequentially(plant, 1)
    flow, gross = start.schedule.flow.copy(), start.schedule.gross.copy()
    unit, fees = prices_and_fees(start.network, flow > 0, gross)
    guarded = replace(start.network, ceiling=start.safe_ceiling)
    return {
        "the sequential pass": partial(mrp.size_levels, start.network, flow, gross),
        "a pass of best responses": partial(mrp.size_levels, guarded, flow, gross, prices=unit, fees=fees),
    }


@pytest.mark.parametrize("units", ["any quantity", "whole units"])
def test_a_plants_passes(figure, monkeypatch, plant, units):
    def item_by_item(sizing):
        with monkeypatch.context() as patch:
            patch.setattr(Network, "lanes", 1)
            sizing(1)

    multiple = np.full(len(plant.items), float(units == "whole units"))
    for name, sizing in passes(replace(plant, lot_multiple=multiple)).items():
        ours, scalar = best_seconds(partial(sizing, 1), partial(item_by_item, sizing), rounds=3)
        measured = f"{ours * 1e3:.0f} ms, {scalar / ours:.1f}x item by item"
        figure(f"{name}, 100,000 items, {units}", measured, target="3x", met=scalar >= 3 * ours)


def test_a_lagrangian_round(figure, monkeypatch, plant):
    search = Search(plant, threads=1)
    in_lanes = relaxation.Relaxation(search)
    monkeypatch.setattr(relaxation, "vector_lanes", lambda: 1)
    item_by_item = relaxation.Relaxation(search)
    ours, scalar = best_seconds(partial(in_lanes.step, 1), partial(item_by_item.step, 1))
    measured = f"{ours * 1e3:.0f} ms, {scalar / ours:.1f}x item by item"
    figure("a Lagrangian round, 100,000 items", measured, target="3x", met=scalar >= 3 * ours)


@pytest.fixture
def busy_core():
    """Two cores, of which another process holds one."""
    if not hasattr(os, "sched_setaffinity") or len(cores := sorted(os.sched_getaffinity(0))) < 2:
        pytest.skip("needs two cores and CPU affinity")
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as other:
        try:
            os.sched_setaffinity(other.pid, cores[:1])
            os.sched_setaffinity(0, cores[:2])
            yield
        finally:
            os.sched_setaffinity(0, cores)
            other.kill()


def test_two_threads_beside_a_busy_core(figure, plant, busy_core):
    """By the mean time, since the harm is in the calls that wait for a core."""

    def solving(items, **arguments):
        batch = catalogue(items, 52) | arguments
        return lambda threads: lw.solve(**batch, threads=threads)

    small = passes(continuous_plant(**generated_tables(5000)))
    work = {
        "solve, 2,000 x 52": (solving(2000), 500),
        "solve, 100,000 x 52": (solving(100_000), 20),
        "solve with backlog, 10,000 x 52": (solving(10_000, backlog_cost=2), 60),
        "a pass of best responses, 5,000 items": (small["a pass of best responses"], 100),
        "the sequential pass, 100,000 items": (passes(plant)["the sequential pass"], 10),
    }
    for name, (call, rounds) in work.items():
        times = [best_seconds(partial(call, 1), partial(call, 2), rounds=1) for _ in range(rounds + 1)]
        one, two = map(mean, zip(*times[1:], strict=True))
        measured = f"{one / two:.2f}x as fast as one"
        figure(f"two threads beside a busy core, {name}", measured, target="1x", met=two <= one)
