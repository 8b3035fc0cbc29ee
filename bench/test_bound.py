"""How near the best plans are proved to be, where components are shared."""

import resource

import numpy as np
import pytest

import lotwise as lw
from bench.test_multilevel import outcome, planned, public_plant
from bench.timing import FULL
from lotwise.research.generators.plants import generated_tables
from tests.continuous import continuous_plant
from tests.planning.checker import check
from tests.public_data import public_cases

long = pytest.mark.skipif(not FULL, reason="takes minutes; run make bench-full")


def generated(items, periods, levels, *, bare):
    """A `bare` plant has no stock and no lead times."""
    tables = generated_tables(items, periods, levels=levels)
    if bare:
        tables["items"] = tables["items"].drop("initial_stock", "lead_time")
    return continuous_plant(**tables)


def report(quality, name, schedule, target):
    quality(name, outcome(schedule), target=f"gap {target:.1%}", met=schedule.gap <= target)


@pytest.mark.parametrize(
    ("items", "periods", "levels", "bare", "seconds", "target"),
    [
        (120, 16, 3, True, 5, 0.005),
        (120, 16, 3, False, 5, 0.005),
        (2000, 52, 5, True, 20, 0.015),
        (2000, 52, 5, False, 20, 0.015),
        pytest.param(100_000, 52, 5, False, 120, 0.05, marks=long),
    ],
)
def test_generated(benchmark, figure, quality, items, periods, levels, bare, seconds, target):
    schedule = planned(benchmark, generated(items, periods, levels, bare=bare), time_limit=seconds)
    name = f"{items:,} x {periods}, {'no' if bare else 'with'} stock and lead times, {seconds} s"
    report(quality, name, schedule, target)
    if items == 100_000:
        usual = lw.plan(schedule.plant)
        measured = f"{outcome(usual)}; the limit's plan costs {schedule.cost / usual.cost - 1:+.2%}"
        quality("the same by default", measured, target="no cheaper", met=schedule.cost <= usual.cost)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
        figure("its peak memory, with the checker's", f"{peak:.1f} GB", target="4 GB", met=peak <= 4)


@pytest.mark.parametrize(
    ("name", "seconds", "target"),
    [*((f"willems-{number:02}", 5, 0.003) for number in (5, 9, 17, 20)), ("willems-38", 20, 0.01)],
)
def test_real_chains(benchmark, quality, name, seconds, target):
    schedule = planned(benchmark, public_plant(name), time_limit=seconds)
    report(quality, f"{name}, {seconds} s", schedule, target)


def test_dellaert_jeunet_large(benchmark, quality):
    cases = public_cases("dellaert_jeunet_large.jsonl")
    cases = cases if FULL else cases[13::26]
    plants = [continuous_plant(**case["tables"]) for case in cases]
    schedules = benchmark.pedantic(lambda: [lw.plan(plant, time_limit=8) for plant in plants], rounds=1)
    above, refuted = [], []
    for case, schedule in zip(cases, schedules, strict=True):
        check(schedule)
        listed = case["best_known"] + 0.5  # the published values are rounded to whole numbers
        if listed < schedule.lower_bound:
            refuted.append(case["name"])
        else:
            above.append(schedule.cost / listed - 1)
    gap = np.mean([schedule.gap for schedule in schedules if len(schedule.items) == 500])
    quality(
        f"Dellaert-Jeunet, {len(cases)} larger cases, 8 s",
        f"{min(above):+.2%} to {max(above):+.2%} on the best known, {np.greater(above, 0).sum()} above it, "
        f"apart from {refuted}, whose listed values no plan can reach; gap {gap:.2%} on average at 500 items",
        target="none above; gap 1%",
        met=max(above) <= 0 and gap <= 0.01,
    )
