"""Every option of re-planning on tiny plants that mix all features, against the checker and a plain MIP."""

from dataclasses import replace

import numpy as np
import pytest

import lotwise as lw
from tests.planning.checker import check, fenced
from tests.planning.optimum import optimum
from tests.planning.random_plants import CAPACITY, EVERYTHING, LOT_TERMS, MODELLED, random_plant

SEEDS = range(6)


def changed(plant, seed):
    factors = np.random.default_rng(seed).choice([0, 1, 1, 1, 2], plant.demand.shape)
    return replace(plant, demand=plant.demand * factors)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_look_ahead_keeps_every_limit_and_adds_no_overload(seed):
    plant = random_plant(seed, EVERYTHING | {"families"}, periods=7)
    method = ("optimize", "sequential", "priority")[seed % 3]
    schedule = lw.plan(plant, method, look_ahead=("auto", 3)[seed % 2])
    check(schedule)
    if method == "optimize" and schedule.overload.any():
        assert schedule.overload.sum() <= lw.plan(plant).overload.sum() * (1 + 1e-5)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_bound_holds_for_every_plan_that_leaves_as_much(seed):
    plant = random_plant(seed, MODELLED, items=3)
    schedule = lw.plan(plant, look_ahead="auto", time_limit=0 if seed % 5 == 0 else None)
    check(schedule)
    if schedule.look_ahead and schedule.lower_bound is not None:
        spare = (schedule.stock[:, -1] - plant.min_stock[:, -1]) * schedule.production.any(axis=1)
        demand = plant.demand.copy()
        demand[:, -1] += spare.round(9)
        best = optimum(replace(plant, demand=demand)).cost + plant.holding_cost[:, -1] @ spare
        assert schedule.lower_bound <= best + 1e-5 * (1 + best)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_bound_holds_for_a_fresh_plan_whatever_the_changes_cost(seed):
    plant = random_plant(seed, MODELLED, items=3)
    schedule = lw.plan(changed(plant, seed), previous=lw.plan(plant, "sequential"), change_cost=15)
    check(schedule)
    if schedule.lower_bound is not None:
        best = optimum(changed(plant, seed)).cost
        assert schedule.lower_bound <= best + 1e-5 * (1 + best)


@pytest.mark.parametrize("seed", SEEDS)
def test_orders_within_the_fence_stand_and_any_more_is_an_exception(seed):
    plant = random_plant(seed, EVERYTHING, periods=7)
    before = lw.plan(plant, "sequential")
    schedule = lw.plan(changed(plant, seed), previous=before, fence=2, look_ahead=seed % 2 * 3)
    check(schedule)
    inside = fenced(schedule.plant) & np.isfinite(plant.setup_cost)
    more = (schedule.production - before.production) * fenced(schedule.plant)
    assert (more * inside >= -1e-9).all()
    flagged = lw.to_tables(schedule)["exceptions"].filter(kind="inside_fence")
    assert flagged["quantity"].sum() == pytest.approx(np.maximum(more, 0).sum(), abs=1e-6)


@pytest.mark.parametrize("seed", [*range(0, 1000, 100), 521, 573, 706, 2112])
def test_a_fence_puts_no_order_in_a_closed_period(seed):
    features = (EVERYTHING | LOT_TERMS | {"families"}, MODELLED, EVERYTHING - CAPACITY)[seed % 3]
    plant, options = random_plant(seed, features, periods=7), {"look_ahead": seed % 2 * 3}
    before = lw.plan(plant, "sequential", **options)
    check(
        lw.plan(changed(plant, seed), "sequential", previous=before, fence=(1, 2, 3, 2)[seed % 5], **options)
    )
