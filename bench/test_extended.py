"""Backlog, start-up costs, minimum lots and a maximum stock, through the public call on one thread."""

from functools import partial

import numpy as np
import pytest

import lotwise as lw
from bench.timing import best_seconds
from lotwise.research.generators.items import speculative

VARIANTS = {
    "backlog": {"backlog_cost": 2},
    "start-up": {"setup_cost": 60, "startup_cost": 240},
    "start-up cheaper than idling": {"setup_cost": 200, "startup_cost": 100},
}
LIMITS = {
    "min_lot": {"min_lot": 200},
    "min_lot with a multiple": {"min_lot": 200, "lot_multiple": 25},
    "max_stock": {"max_stock": 120},
}


def solving(case, **options):
    return partial(lw.solve, **case, threads=1, **options)


@pytest.mark.parametrize("variant", VARIANTS)
def test_against_the_basic_problem(variant, figure):
    times = []
    for periods in (1_000, 10_000, 100_000, 1_000_000):
        case = speculative(periods)
        calls = solving(case | VARIANTS[variant]), solving(case), solving(case, method="envelope")
        own, basic, envelope = best_seconds(*calls, rounds=max(500_000 // periods, 5))
        times.append(own)
        measured = f"{own / basic:.1f}x the basic problem, {own / envelope:.1f}x its envelope"
        figure(f"{variant}, T = {periods:,}", measured, target="4x at most", met=own <= 4 * basic)
    growth = max(np.divide(times[1:], times[:-1]))
    figure(f"{variant}, time per 10x in T", f"x{growth:.1f} at most", target="x15", met=growth <= 15)


@pytest.mark.parametrize(
    ("variant", "method", "periods"),
    [("backlog", "quadratic", 10_000), ("backlog", "cubic", 1_000), ("start-up", "cubic", 1_000)],
)
def test_against_the_older_algorithms(variant, method, periods, figure):
    case = speculative(periods) | VARIANTS[variant]
    calls = solving(case), solving(case, method=method)
    assert calls[0]().cost == pytest.approx(calls[1]().cost)
    own, older = best_seconds(*calls, rounds=3)
    figure(f"{variant}, T = {periods:,}", f"{older / own:,.0f}x as fast as method={method!r}")


@pytest.mark.parametrize(
    ("limit", "sample"), [("min_lot", 6), ("min_lot with a multiple", 1), ("max_stock", 6)]
)
def test_against_highs(limit, sample, figure):
    race_highs(limit, speculative(10_000, 52) | LIMITS[limit], sample, figure)


def race_highs(limit, case, sample, figure):
    """HiGHS solves only the first `sample` items."""
    items = len(case["demand"])
    few = case | {"demand": case["demand"][:sample]}
    costs = []
    (own,) = best_seconds(solving(case), rounds=3)
    (highs,) = best_seconds(lambda: costs.extend(lw.solve(**few, method="mip").cost), rounds=1)
    assert costs == pytest.approx(lw.solve(**few).cost)
    ratio = (highs / sample) / (own / items)
    measured = f"{own / items * 1e6:.1f} µs an item, {ratio:,.0f}x HiGHS"
    figure(f"{limit}, 10,000 x 52", measured, target="1,000x", met=ratio >= 1000)


@pytest.mark.parametrize("rule", ["lot_for_lot", "silver_meal"])
def test_rule(rule, benchmark):
    benchmark.pedantic(partial(lw.apply_rule, rule=rule, threads=1, **speculative(10_000, 52)), rounds=5)
