"""Plans under capacity against HiGHS alone and the known optima, on one thread.

`make bench` runs a subset in about two minutes. `make bench-full` runs every case, in 45 minutes and 9 GB.
"""

import os
import resource
from multiprocessing import get_context

import numpy as np
import pytest

import lotwise as lw
from bench.highs import highs_alone
from bench.timing import FULL
from lotwise.research.generators.plants import seasonal_line_tables
from tests.continuous import continuous_plant
from tests.planning.checker import check
from tests.public_data import public_cases

QUICK_TRIGEIRO = ("X11419A", "X22429A")
QUICK_TEMPELMEIER = ("A-G5044124", "A-K0017134", "B-G0141141", "B-K5117411", "C-K0021141")


def cases(file, quick=None):
    chosen = [case for case in public_cases(file) if FULL or quick is None or case["name"] in quick]
    return [(case, continuous_plant(**case["tables"])) for case in chosen]


def planned(plant, seconds):
    schedule = lw.plan(plant, time_limit=seconds, threads=1)
    check(schedule)
    return schedule


def cost_if_it_fits(schedule):
    return np.inf if schedule.overload.any() else schedule.cost


def mean_excess(ours, theirs):
    """Over the cases in which both have a plan."""
    both = np.isfinite(ours) & np.isfinite(theirs)
    return np.mean(ours[both] / theirs[both] - 1) if both.any() else np.nan


def test_trigeiro_against_highs(figure, quality):
    rows = []
    for case, plant in cases("trigeiro.jsonl", QUICK_TRIGEIRO):
        ours, brief = cost_if_it_fits(planned(plant, 1)), highs_alone(plant, 1)
        patient = brief if brief.optimal else highs_alone(plant, 20)
        rows.append((ours, brief.cost, patient.cost))
        if case["name"].endswith("9A"):
            figure(f"  {case['name']}", "{:,.1f}; HiGHS {:,.1f} in 1 s and {:,.1f} in 20 s".format(*rows[-1]))
    ours, brief, patient = np.array(rows).T
    what = f"Trigeiro, {len(rows)} cases, 1 s each"
    lost = np.count_nonzero(np.isinf(ours) & np.isfinite(patient))
    fits = "{}; HiGHS {} in 1 s, {} in 20 s".format(*np.isfinite(rows).sum(axis=0))
    quality(f"{what}, plans that fit", fits, target="wherever HiGHS has one", met=lost == 0)
    excess = mean_excess(ours, patient)
    quality(f"{what}, against HiGHS at 20 s", f"{excess:+.2%}", target="<= +0.3%", met=excess <= 0.003)
    excess = mean_excess(ours, brief)
    quality(f"{what}, against HiGHS at 1 s", f"{excess:+.2%}", target="< 0", met=not excess >= 0)


def test_trigeiro_bound(quality):
    seconds = 1 if FULL else 0.15
    short = {
        case["name"]: 1 - (planned(plant, seconds).lower_bound or 0) / case["dual_bound"]
        for case, plant in cases("trigeiro.jsonl")
    }
    assert min(short.values()) > -1e-6, "a bound is above the best that prices can give"
    worst = max(short, key=short.get)
    measured = f"at most {short[worst]:.3%} below ({worst}), {np.mean(list(short.values())):.3%} on average"
    quality(f"Trigeiro bound, {seconds} s each", measured, target="0.1%", met=short[worst] <= 0.001)


def test_trigeiro_optima(quality):
    seconds = 5 if FULL else 1
    for case, plant in cases("trigeiro.jsonl"):
        if case.get("optimum"):
            excess = cost_if_it_fits(planned(plant, seconds)) / case["optimum"] - 1
            what = f"{case['name']} in {seconds} s, against its optimum"
            quality(what, f"{excess:+.3%}", target="<= +0.5% in 5 s", met=excess <= 0.005)


def test_tempelmeier_derstroff(figure, quality):
    """A known optimum stands for HiGHS, which could at best equal it."""
    seconds = 60 if FULL else 15
    rows = []
    for case, plant in cases("tempelmeier_derstroff.jsonl", QUICK_TEMPELMEIER):
        schedule = planned(plant, 3)
        rows.append((cost_if_it_fits(schedule), case.get("optimum") or highs_alone(plant, seconds).cost))
        if not case.get("optimum"):
            figure(
                f"  {case['name']}", f"{schedule.status} at {schedule.cost:,.0f}; HiGHS {rows[-1][1]:,.0f}"
            )
    ours, theirs = np.array(rows).T
    known = np.isfinite(theirs)
    mean, worst = mean_excess(ours, theirs), np.max(ours[known] / theirs[known] - 1)
    quality(
        f"Tempelmeier-Derstroff, {len(rows)} cases, 3 s each, against HiGHS at {seconds} s",
        f"{mean:+.2%} on average, {worst:+.2%} at worst",
        target="<= +1% and +5% at 60 s",
        met=mean <= 0.01 and worst <= 0.05,
    )


def plan_seasonal_line(items):
    schedule = lw.plan(continuous_plant(**seasonal_line_tables(items)), time_limit=10, threads=1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    check(schedule)
    return schedule.status, schedule.gap, schedule.seconds, schedule.load / schedule.plant.capacity, peak


def highs_on_seasonal_line(items):
    return highs_alone(continuous_plant(**seasonal_line_tables(items)), 10)


def in_new_process(function, *arguments):
    """So that its memory can be measured, and a solver that overruns can be ended."""
    with get_context("spawn").Pool(1) as pool:
        return pool.apply(function, arguments)


@pytest.mark.skipif(os.uname().sysname != "Linux", reason="reads peak memory in Linux's unit")
def test_seasonal_line(figure, quality):
    status, gap, seconds, used, peak = in_new_process(plan_seasonal_line, 10_000)
    what = f"10,000 items x 52 on one line, {used.mean():.0%} loaded, full in {(used > 0.999).sum()} periods"
    met = status in ("feasible", "optimal") and gap <= 0.005 and seconds <= 10.1
    measured = f"{status}, gap {np.nan if gap is None else gap:.3%}, in {seconds:.2f} s"
    quality(what, measured, target="feasible, 0.5%, 10 s", met=met)
    figure("  peak memory", f"{peak:,.0f} MB", target="< 1 GB", met=peak < 1000)
    items = 10_000 if FULL else 500
    run = in_new_process(highs_on_seasonal_line, items)
    found = f"a plan at {run.cost:,.0f}" if np.isfinite(run.cost) else "no plan"
    figure(f"  HiGHS on {items:,} such items after 10 s", f"{found}, bound {run.bound:,.0f}")
