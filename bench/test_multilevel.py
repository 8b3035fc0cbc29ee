"""Optimising across a bill of materials: plan quality on public plants, and time on a large one."""

import tracemalloc

import pytest

import lotwise as lw
from bench.highs import highs_alone
from bench.timing import FULL, best_seconds
from lotwise.research.generators.plants import generated_tables
from tests.continuous import continuous_plant, read_continuous
from tests.planning.checker import check
from tests.public_data import public_cases, public_path

# The best of six million steps of simulated annealing; not proved optimal.
ANNEALED = {"willems-05": 2_492_169.65, "willems-09": 1_422_123.69, "willems-17": 4_578_037.39}


def public_plant(name):
    return read_continuous(public_path(f"plants/{name}"))


def planned(benchmark, plant, **options):
    schedule = benchmark.pedantic(lw.plan, (plant,), options, rounds=1)
    check(schedule)
    return schedule


def outcome(schedule):
    saving = 1 - schedule.cost / schedule.sequential_cost
    return (
        f"{schedule.cost:,.2f} in {schedule.seconds:.1f} s, {saving:.1%} below level by level, "
        f"gap {schedule.gap:.2%}"
    )


def test_dellaert_jeunet(benchmark, quality):
    cases = public_cases("dellaert_jeunet.jsonl")
    plants = [continuous_plant(**case["tables"]) for case in cases]
    schedules = benchmark.pedantic(lambda: [lw.plan(plant) for plant in plants], rounds=1)
    found = 0
    for case, schedule in zip(cases, schedules, strict=True):
        check(schedule)
        found += schedule.cost <= case["optimum"] * (1 + 1e-6)
    proved = sum(schedule.status == "optimal" for schedule in schedules)
    seconds = sum(schedule.seconds for schedule in schedules)
    measured = f"{found} optima, {proved} proved, {seconds:.1f} s in all"
    quality("Dellaert-Jeunet", measured, target=f"all {len(cases)}", met=found == len(cases))


@pytest.mark.parametrize("name", ANNEALED)
def test_chains_against_annealing(benchmark, quality, name):
    schedule = planned(benchmark, public_plant(name), time_limit=2)
    met = schedule.cost <= ANNEALED[name] and schedule.gap < 0.03
    quality(name, outcome(schedule), target=f"{ANNEALED[name]:,.2f}, gap under 3%", met=met)


@pytest.mark.skipif(not FULL, reason="takes three minutes; run make bench-full")
@pytest.mark.parametrize("name", ANNEALED)
def test_chains_against_highs(benchmark, quality, name):
    plant = public_plant(name)
    schedule, highs = planned(benchmark, plant, time_limit=1, threads=1), highs_alone(plant, 60)
    measured = (
        f"{schedule.cost:,.2f}; HiGHS {highs.cost:,.2f}, bound {highs.bound:,.0f}, {highs.seconds:.0f} s"
    )
    met = schedule.cost <= highs.cost * (1 + 1e-9)
    quality(f"{name}, 1 s on one thread", measured, target="no dearer than HiGHS in 60 s", met=met)


@pytest.mark.parametrize("name", ["willems-38", "adventureworks"])
def test_larger_real_plants(benchmark, figure, name):
    schedule = planned(benchmark, public_plant(name))
    figure(name, outcome(schedule), target="about 10 s", met=schedule.seconds <= 10)


def test_the_generated_plant(benchmark, figure):
    plant = continuous_plant(**generated_tables(100_000))
    [sequential] = best_seconds(lambda: lw.plan(plant, "sequential"), rounds=3)
    schedule = planned(benchmark, plant)
    ratio = schedule.seconds / sequential
    measured = f"{outcome(schedule)}; {ratio:.0f}x the sequential {sequential:.2f} s"
    figure("100,000 items, optimised", measured, target="60x", met=ratio <= 60)


def test_memory_grows_with_the_plant(figure):
    per_cell = []
    for items in (25_000, 100_000):
        plant = continuous_plant(**generated_tables(items))
        tracemalloc.start()
        lw.plan(plant)
        per_cell.append(tracemalloc.get_traced_memory()[1] / plant.demand.size)
        tracemalloc.stop()
    measured = "{:.0f} bytes an item-period at 25,000 items, {:.0f} at 100,000".format(*per_cell)
    figure("peak memory of optimize", measured, target="linear", met=per_cell[1] <= 1.1 * per_cell[0])
