"""Serial stages, delivery windows and lot streaming."""

import tracemalloc
from functools import partial
from time import perf_counter

import numpy as np
import pytest

import lotwise as lw
from bench.timing import best_seconds
from lotwise._highs import LoadedProgram
from lotwise.research.generators.items import serial_line
from tests.lines.programs import deliveries_program, serial_program

KINDS = pytest.mark.parametrize("kind", ["steady", "varying", "varying with backlog"])


def delivery_line(stages, periods):
    rng = np.random.default_rng(1)
    lower = rng.uniform(0, 100, periods)
    return 75.0 * periods, {
        "min_delivery": lower,
        "max_delivery": lower + rng.uniform(0, 100, periods),
        "unit_cost": rng.uniform(10, 50, (stages, periods)),
        "holding_cost": rng.uniform(0.5, 5, (stages, periods)),
    }


def compare_with_highs(figure, what, program, solve, rounds):
    """HiGHS is timed on a model that is already loaded."""
    solvers, results = [LoadedProgram(program) for _ in range(rounds)], []
    (highs,) = best_seconds(lambda: results.append(solvers.pop().solve()), rounds=rounds)
    (ours,) = best_seconds(solve, repeat=20)
    assert solve().cost == pytest.approx(results[0].objective)
    figure(what, f"{ours * 1e3:.3f} ms, {highs / ours:,.0f}x HiGHS", target="100x", met=highs >= 100 * ours)


@KINDS
def test_serial_against_highs(figure, kind):
    line = serial_line(5, 24, kind)
    solve = partial(lw.solve_serial, **line)
    for name, by_period in (("textbook", False), ("tight", True)):
        program = serial_program(**line, by_period=by_period)
        compare_with_highs(figure, f"serial 5 x 24, {kind}, {name} MIP", program, solve, rounds=1)


@KINDS
def test_serial_year_of_weeks(figure, kind):
    line = serial_line(10, 52, kind)
    (seconds,) = best_seconds(partial(lw.solve_serial, **line))
    figure(f"serial 10 x 52, {kind}", f"{seconds * 1e3:.2f} ms", target="tens of ms", met=seconds < 0.1)


@pytest.mark.parametrize(
    ("kind", "cost"),
    [
        ("a discount", lw.PiecewiseLinear([300, 900], [3, 2, 1.5])),
        ("a callable", lambda j, t, q: 40 * np.sqrt(q)),
    ],
)
def test_serial_concave_costs(figure, kind, cost):
    line = serial_line(10, 52, "varying with backlog")
    (seconds,) = best_seconds(partial(lw.solve_serial, **line | {"unit_cost": cost}))
    figure(
        f"serial 10 x 52, backlog and {kind}",
        f"{seconds * 1e3:.2f} ms",
        target="tens of ms",
        met=seconds < 0.1,
    )


@KINDS
def test_serial_year_of_days(figure, kind):
    line = serial_line(5, 365, kind)
    (alone,) = best_seconds(partial(lw.solve_serial, **line, threads=1), rounds=2)
    tracemalloc.start()
    began = perf_counter()
    lw.solve_serial(**line)
    seconds, peak = perf_counter() - began, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    figure(
        f"serial 5 x 365, {kind}",
        f"{seconds:.3f} s ({alone:.3f} s on one thread), {peak / 1e6:,.0f} MB",
        target="60 s, 2 GB",
        met=seconds < 60 and peak < 2e9,
    )


def test_deliveries_against_highs(figure):
    total, line = delivery_line(10, 1000)
    solve = partial(lw.solve_deliveries, total, **line)
    compare_with_highs(figure, "deliveries 10 x 1,000", deliveries_program(total, **line), solve, rounds=3)


def test_deliveries_growth(figure):
    lines = [delivery_line(10, periods) for periods in (10_000, 1_000_000)]
    short, long = best_seconds(
        *(partial(lw.solve_deliveries, total, **line) for total, line in lines), rounds=3
    )
    power = np.log(long / short) / np.log(100)
    figure(
        "deliveries 10 x 1,000,000",
        f"{long * 1e3:.0f} ms, T^{power:.2f} from 10,000",
        target="near-linear",
        met=power < 1.2,
    )


def test_streaming_against_cumsum(figure):
    times = np.random.default_rng(1).uniform(1, 50, 1_000_000)
    ours, cumsum = best_seconds(partial(lw.stream_lot, times), partial(np.cumsum, times))
    figure(
        "streaming 1,000,000 machines",
        f"{ours * 1e3:.1f} ms, {ours / cumsum:.1f}x np.cumsum",
        target="20x",
        met=ours <= 20 * cumsum,
    )
