"""Several levels on tight machines, and families, against the best known plans. Every core is used.

`make bench` runs a few cases in 90 s. `make bench-full` runs every case, in 17 minutes.
"""

from dataclasses import replace

import numpy as np
import pytest

import lotwise as lw
from bench.test_capacity import cases, cost_if_it_fits
from bench.timing import FULL
from lotwise.research.generators.plants import supplier_tables, tight_plant_tables
from tests.continuous import continuous_plant, read_continuous
from tests.planning.checker import check
from tests.public_data import public_path


def planned(plant, seconds):
    schedule = lw.plan(plant, time_limit=seconds)
    check(schedule)
    return schedule


def seconds_to_fit(schedule):
    return next((step.seconds for step in schedule.history if not step.overload), np.inf)


def against_best_known(figure, file, quick, seconds):
    """Each case's schedule and its excess over the best known cost."""
    found = {}
    for case, plant in cases(file, quick):
        schedule = planned(plant, seconds)
        excess = cost_if_it_fits(schedule) / case["best_known"] - 1
        figure(f"  {case['name']}", f"{schedule.cost:,.0f}, {excess:+.2%}, gap {schedule.gap or np.nan:.1%}")
        found[case["name"]] = schedule, excess
    return found


def test_multilsb(figure, quality):
    slowest = max(seconds_to_fit(planned(plant, 0.05)) for _, plant in cases("multilsb.jsonl"))
    figure("MULTILSB, every case fits", f"within {slowest:.3f} s", target="1 s", met=slowest <= 1)
    seconds = 30 if FULL else 10
    found = against_best_known(figure, "multilsb.jsonl", ("set1-01", "set4-15"), seconds)
    schedules, excess = zip(*found.values(), strict=True)
    if third := [each for name, (_, each) in found.items() if name.startswith("set3")]:
        measured = f"{min(third):+.1%} to {max(third):+.1%}"
        quality(f"MULTILSB's third set, {seconds} s", measured, target="+5% at worst", met=max(third) <= 0.05)
    what, mean = f"MULTILSB, {len(excess)} cases, {seconds} s each", np.mean(excess)
    quality(
        what, f"{mean:+.2%} on average, {max(excess):+.2%} at worst", target="+2% at 30 s", met=mean <= 0.02
    )
    bounded = sum(bool(schedule.lower_bound) for schedule in schedules)
    quality(f"{what}, positive bounds", bounded, target="all", met=bounded == len(schedules))


def test_stadtler(figure, quality):
    found = against_best_known(figure, "stadtler.jsonl", ("B+G512142", "CG501142", "A+G502532"), 10)
    what, excess = (
        f"Stadtler, {len(found)} cases, 10 s each",
        {name: each for name, (_, each) in found.items()},
    )
    mean = np.mean(list(excess.values()))
    quality(what, f"{mean:+.2%} on average", target="< 0", met=mean < 0)
    proved = excess.pop("B+G512142")
    quality(f"{what}, B+G512142", f"{proved:+.2%}", target="+1%", met=proved <= 0.01)
    worst = max(excess.values())
    quality(f"{what}, the others", f"{worst:+.2%} at worst", target="+0.5%", met=worst <= 0.005)
    gap = np.mean([schedule.gap for name, (schedule, _) in found.items() if name != "DG012142"])
    quality(f"{what}, mean gap without DG012142", f"{gap:.1%}", target="20% on all", met=gap <= 0.2)


def test_small_optima(quality):
    excess = {
        case["name"]: cost_if_it_fits(planned(plant, 1)) / case["optimum"] - 1
        for case, plant in cases("small_optima.jsonl")[:: 1 if FULL else 7]
    }
    missed = {name: f"{each:+.2%}" for name, each in excess.items() if each > 1e-6}
    met = len(missed) <= 0.05 * len(excess) and max(excess.values()) <= 0.005
    measured = f"{len(excess) - len(missed)} of {len(excess)}; missed {missed}"
    quality("Small optima found in 1 s", measured, target="95%, none above +0.5%", met=met)


def test_generated_tight_plant(figure, quality):
    plant = continuous_plant(**tight_plant_tables())
    for seconds, gap in ((10, 0.2), (60, 0.12))[: 1 + FULL]:
        schedule, what = planned(plant, seconds), f"2,000 items x 52 on 20 machines, {seconds} s"
        fit, measured = seconds_to_fit(schedule), f"{schedule.cost:,.0f}, gap {schedule.gap:.1%}"
        figure(what, f"fits in {fit:.1f} s", target="5 s", met=fit <= 5)
        quality(what, measured, target=f"gap {gap:.0%}", met=schedule.gap <= gap)


@pytest.mark.parametrize(
    ("items", "seconds", "target"), [(200, None, 1.6), (2000, None, 1.2), (2000, 60, 1.12)]
)
def test_few_items_a_machine(quality, items, seconds, target):
    if seconds and not FULL:
        pytest.skip("takes a minute; run make bench-full")
    plant = read_continuous(public_path(f"../cases/search/few-items-a-machine-{items}"))
    schedule, free = (
        planned(plant, seconds),
        lw.plan(replace(plant, capacity=np.full_like(plant.capacity, np.inf))),
    )
    ratio = cost_if_it_fits(schedule) / free.cost
    measured = f"{schedule.cost:,.0f} in {schedule.seconds:.1f} s, gap {schedule.gap:.1%}"
    measured += f"; {ratio:.3f}x the plant without machines"
    quality(f"{items:,} items, a few to a machine", measured, target=f"{target}x", met=ratio <= target)


def test_suppliers(figure):
    schedule = planned(continuous_plant(**supplier_tables(2000, 40)), 3)
    saving = 1 - schedule.cost / schedule.sequential_cost
    figure(
        "2,000 items x 52 from 40 suppliers, 3 s", f"{saving:.1%} below item by item, gap {schedule.gap:.2%}"
    )
