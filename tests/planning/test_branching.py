"""Branching on the multi-commodity program keeps its bound true, and closes what blending leaves open."""

import math

import numpy as np
import pytest

import lotwise as lw
from lotwise.planning.bounds.multicommodity.branching import Tree
from lotwise.research.generators.plants import generated_tables
from tests.continuous import continuous_plant
from tests.planning.checker import check
from tests.planning.optimum import optimum
from tests.planning.random_plants import random_plant
from tests.planning.test_multicommodity import MIXES, whole_program


def program_of(plant, rng):
    return whole_program(plant, lambda count: rng.integers(1, len(plant.periods) + 1, count))


@pytest.mark.parametrize("mix", MIXES)
def test_the_bound_with_fixed_setups_holds_for_a_plan_that_has_them(mix):
    for seed in range(7):
        plant, rng = random_plant(seed, MIXES[mix]), np.random.default_rng(seed)
        if (best := optimum(plant, expiring=1e6)).overload:
            continue
        program = program_of(plant, rng)
        is_open = np.isfinite(program.model.setup_cost[: len(plant.items), 1:])
        for share, steps in ((0.3, 1), (1, 20), (0.3, 300), (1, 300)):
            cells = np.argwhere(is_open & (rng.random(is_open.shape) < share))
            fixed = tuple((item, period + 1, best.flow[item, period] > 1e-7) for item, period in cells)
            bound = program.bounds_with(fixed, steps, math.inf).sum()
            assert bound <= best.cost + 1e-5 * (1 + best.cost), f"seed {seed}"


@pytest.mark.parametrize("steps", [3, 100])
def test_the_lowest_leaf_stays_below_the_optimum(steps):
    raised = 0
    for seed in range(4):
        plant = continuous_plant(**generated_tables(6, 9, seed, levels=2))
        best, program = optimum(plant), program_of(plant, np.random.default_rng(seed))
        program.climb(min(steps, 20), math.inf)
        branching, before = Tree(program, steps, kept_numbers=5000), program.search.claims.bound
        for _ in range(12):
            if branching.open:
                branching.branch(math.inf if seed else 0)
        assert program.search.claims.bound <= best.cost + 1e-5 * (1 + best.cost), f"seed {seed}"
        raised += program.search.claims.bound > before
    assert raised


def test_branches_close_most_of_what_lead_times_leave_open():
    plant = continuous_plant(**generated_tables(36, 20, levels=3))
    schedule, program = lw.plan(plant), whole_program(plant, lambda count: np.full(count, 20))
    program.climb(1500, math.inf)
    check(schedule)
    assert schedule.cost - schedule.lower_bound < 0.6 * (schedule.cost - program.bound)


def test_the_iteration_goes_on_as_if_nothing_was_done_aside():
    plant, bounds = continuous_plant(**generated_tables(20, 12)), set()
    for steps in (0, 20):
        program = whole_program(plant, lambda count: np.full(count, 8))
        program.climb(20, math.inf)
        with program.steps.aside():
            program.bounds_with(((0, 3, False),), steps, math.inf)
        program.climb(20, math.inf)
        bounds.add(program.bound)
    assert len(bounds) == 1
