"""The basic problem through the public calls, validation and the results' memory included."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import lotwise as lw
from bench.compiled import compiled
from bench.timing import best_seconds
from lotwise._core.lanes.blocks import LANES
from lotwise.research.generators.items import catalogue
from lotwise.single import memory

CELLS = 5_000_000
TARGETS = {"reused": 4, "fresh": 3, "portable": 1.3}


@pytest.fixture(scope="module")
def baseline(tmp_path_factory):
    kernel = compiled("baseline.c", "wagner_whitin", 5, tmp_path_factory.mktemp("baseline"))

    def solve(demand, setup_cost, holding_cost, production):
        cost = np.empty(len(demand))
        kernel(*demand.shape, demand, setup_cost, holding_cost, production, cost)
        return cost

    return solve


def prices(*shape):
    """Unit costs that often rise faster than holding costs, so that speculation pays."""
    return np.random.default_rng(1).uniform(0, 5, shape)


@pytest.mark.parametrize("periods", [12, 52, 365])
@pytest.mark.parametrize("pages", ["reused", "fresh"])
@pytest.mark.parametrize("instruction_set", LANES)
def test_batch_against_scalar_c(benchmark, figure, monkeypatch, baseline, instruction_set, pages, periods):
    """All contestants write to memory that they have used before, or all to fresh memory.

    A solver keeps its own demand, and so need not write the stock until it is read.
    """
    monkeypatch.setenv("LOTWISE_SIMD", instruction_set)
    batch = catalogue(CELLS // periods, periods)
    demand, used, solver = batch["demand"], np.empty_like(batch["demand"]), lw.Solver(**batch, threads=1)

    def output():
        return used if pages == "reused" else np.empty_like(demand)

    def cost_of(solve):
        cost = solve().cost
        if pages == "fresh":
            memory._discarded.clear()
        return cost

    calls = {
        "solve": lambda: cost_of(lambda: lw.solve(**batch, threads=1)),
        "Solver.solve": lambda: cost_of(solver.solve),
    }
    cost = benchmark.pedantic(calls["solve"], rounds=2)
    np.testing.assert_allclose(cost, baseline(**batch, production=used), rtol=1e-9)
    *times, theirs, copy = best_seconds(
        *calls.values(), lambda: baseline(**batch, production=output()), lambda: np.copyto(output(), demand)
    )
    target = TARGETS.get(instruction_set, TARGETS[pages])
    for name, ours in zip(calls, times, strict=True):
        figure(
            f"{name}, T = {periods}, {instruction_set}, one thread, {pages} memory",
            f"{theirs / ours:.1f}x scalar C ({ours / CELLS * 1e9:.1f} ns an item-period against "
            f"{theirs / CELLS * 1e9:.1f}); {ours / copy:.1f} times a copy of demand",
            target=f"{target}x",
            met=theirs / ours >= target,
        )


@pytest.mark.parametrize("periods", [12, 52, 365])
def test_two_threads(figure, periods):
    batch = catalogue(CELLS // periods, periods)
    solvers = [lw.Solver(**batch, threads=threads) for threads in (1, 2)]
    outs = [solver.solve() for solver in solvers]
    np.testing.assert_array_equal(outs[0].production, outs[1].production)
    one, two, one_reused, two_reused = best_seconds(
        lambda: lw.solve(**batch, threads=1),
        lambda: lw.solve(**batch, threads=2),
        lambda: solvers[0].solve(out=outs[0]),
        lambda: solvers[1].solve(out=outs[1]),
        rounds=9,
    )
    figure(
        f"solve, T = {periods}, two threads",
        f"{one / two:.2f}x one thread; with out=, {one_reused / two_reused:.2f}x "
        f"({one_reused / CELLS * 1e9:.1f} ns an item-period on one)",
        target="1.7x",
        met=one / two >= 1.7,
    )


def test_one_long_lot_does_not_slow_its_batch(figure):
    batch = catalogue(2000, 2000)
    mixed = batch | {"setup_cost": batch["setup_cost"].copy()}
    mixed["setup_cost"][::100] = 1e7
    assert lw.solve(**mixed).setups[::100].sum(axis=1).max() < 10
    plain, slowed = best_seconds(lambda: lw.solve(**batch, threads=1), lambda: lw.solve(**mixed, threads=1))
    figure(
        "solve, T = 2,000, one item in 100 with lots of hundreds of periods",
        f"{slowed / plain:.2f}x the time",
    )


def peak_bytes(call):
    """How far the call raises the process's resident memory. Linux only; elsewhere NaN."""

    def kilobytes(field):
        return int(Path("/proc/self/status").read_text().split(f"{field}:")[1].split()[0])

    try:
        Path("/proc/self/clear_refs").write_text("5")  # resets the peak
        before = kilobytes("VmRSS")
        call()
        return 1024 * (kilobytes("VmHWM") - before)
    except OSError:
        return np.nan


@pytest.mark.parametrize("method", ["auto", "envelope"])
def test_growth_with_the_horizon(figure, method):
    horizons, seconds = [10**power for power in range(3, 8)], []
    for periods in horizons:
        rng = np.random.default_rng(0)
        item = {
            "demand": rng.uniform(0, 100, periods),
            "setup_cost": rng.uniform(50, 800, periods),
            "holding_cost": rng.uniform(0, 1, periods),
            "unit_cost": prices(periods),
            "method": method,
        }
        seconds += best_seconds(lambda item=item: lw.solve(**item), rounds=4 + min(5_000_000 // periods, 50))
    memory._discarded.clear()
    size = peak_bytes(lambda: lw.solve(**item)) / periods
    growth = [longer / shorter for shorter, longer in pairwise(seconds)]
    figure(
        f"one item, {method}, T = 1e3 to 1e7",
        f"time x{', x'.join(f'{step:.1f}' for step in growth)}; {seconds[-1]:.2f} s at 1e7",
        target="x15 per 10x",
        met=max(growth) <= 15,
    )
    figure(f"one item, {method}, T = 1e7", f"{size:.0f} bytes a period", target="100", met=size <= 100)


def test_against_stockpyl(figure):
    theirs = pytest.importorskip("stockpyl.wagner_whitin", reason="`make bench` installs stockpyl")
    batch = catalogue(10_000, 52)
    demand, setup, holding = (batch["demand"][0] + 1).tolist(), 500.0, 1.0

    def ours():
        return lw.solve(demand, setup_cost=setup, holding_cost=holding).cost

    def stockpyl():
        return theirs.wagner_whitin(52, holding, setup, demand)[1]

    assert ours() == pytest.approx(stockpyl())
    slow, alone, together = best_seconds(stockpyl, ours, lambda: lw.solve(**batch, threads=1), repeat=10)
    figure(
        "solve against stockpyl, T = 52",
        f"{slow / alone:,.0f}x for one item; {slow / together * 10_000:,.0f}x an item in a batch",
    )


def test_solver_call(benchmark, figure):
    solver = lw.Solver(catalogue(1, 24)["demand"][0], setup_cost=400, holding_cost=1)
    out, price = solver.solve(), prices(24)
    assert benchmark(solver.solve, unit_cost=price, out=out).cost > 0
    ours, cumsum = best_seconds(
        lambda: solver.solve(unit_cost=price, out=out), lambda: np.cumsum(price), rounds=15, repeat=2000
    )
    figure(
        "Solver.solve, one item, T = 24",
        f"{ours / cumsum:.1f} calls of np.cumsum ({ours * 1e6:.1f} µs)",
        target="3",
        met=ours <= 3 * cumsum,
    )


@pytest.mark.parametrize("holding", ["by item", "zero"])
def test_solver_batch_with_prices(benchmark, figure, holding):
    batch = catalogue(10_000, 52) | ({"holding_cost": 0} if holding == "zero" else {})
    price = prices(10_000, 52)
    vectors, scalar = (lw.Solver(**batch, method=method, threads=1) for method in ("auto", "envelope"))
    out, scalar_out = vectors.solve(), scalar.solve(unit_cost=price)
    benchmark.pedantic(vectors.solve, kwargs={"unit_cost": price, "out": out}, rounds=10)
    np.testing.assert_allclose(out.cost, scalar_out.cost)
    ours, envelope = best_seconds(
        lambda: vectors.solve(unit_cost=price, out=out), lambda: scalar.solve(unit_cost=price, out=scalar_out)
    )
    figure(
        f"Solver.solve, 10,000 x 52 prices, holding cost {holding}",
        f"{envelope / ours:.1f}x the scalar envelope ({ours / price.size * 1e9:.1f} ns an item-period)",
        target="2x",
        met=envelope >= 2 * ours,
    )
