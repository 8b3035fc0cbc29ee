"""How often the search alone misses the optimum, where stock, receipts and lot limits leave stock over."""

from functools import cache
from itertools import count, islice

import numpy as np

from bench.test_multilevel import planned
from tests.planning.optimum import optimum
from tests.planning.patchwork import patchwork, tiny_tables
from tests.planning.random_plants import firm_plant
from tests.planning.test_leftovers import searched

PLANTS = 750


@cache
def tiny_cases():
    """The tables and optimal cost of plants with a bill of materials. The search was tuned on even seeds."""
    cases = islice((tables for tables in map(tiny_tables, count(1, 2)) if "bom" in tables), PLANTS)
    return [(tables, optimum(firm_plant(**tables)).cost) for tables in cases]


def test_tiny_plants(benchmark, quality):
    plants = [firm_plant(**tables) for tables, _ in tiny_cases()]
    least = np.array([cost for _, cost in tiny_cases()])
    costs = np.array(benchmark.pedantic(lambda: [searched(plant).cost for plant in plants], rounds=1))
    missed = costs > least * (1 + 1e-6) + 0.02
    worst = np.max(costs[missed] / least[missed] - 1, initial=0)
    measured = f"{missed.sum()} optima missed, the worst by {worst:.1%}"
    quality(f"{PLANTS} tiny plants, without the short MIP", measured, target="none", met=not missed.any())


def test_the_same_as_one_plant(benchmark, figure):
    cases = [(tables, cost) for tables, cost in tiny_cases() if max(tables["demand"]["period"]) == 6]
    schedule = planned(benchmark, patchwork(tables for tables, _ in cases))
    above = schedule.cost / sum(cost for _, cost in cases) - 1
    name = f"{len(cases)} of them joined, {len(schedule.items):,} items"
    figure(name, f"{above:.2%} above the optimum in {schedule.seconds:.1f} s")
