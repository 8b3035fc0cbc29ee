import pytest

import lotwise as lw
from tests.planning.checker import check
from tests.planning.optimum import optimum
from tests.planning.random_plants import CAPACITY, EVERYTHING, MODELLED, random_plant


@pytest.mark.parametrize("seed", range(300))
def test_every_plan_is_valid_and_optimising_never_costs_more(seed):
    plant = random_plant(seed, EVERYTHING - CAPACITY, items=7, periods=9)
    sequential, optimised = lw.plan(plant, "sequential"), lw.plan(plant)
    check(sequential)
    check(optimised)
    assert optimised.cost <= sequential.cost == optimised.sequential_cost


@pytest.mark.parametrize("seed", range(120))
def test_the_bound_is_true(seed):
    plant = random_plant(seed, MODELLED)
    best, schedule = optimum(plant), lw.plan(plant)
    if schedule.lower_bound is not None:
        assert schedule.lower_bound <= best.cost + 1e-5 * (1 + best.cost)
    assert schedule.status != "optimal" or schedule.cost == pytest.approx(best.cost, rel=1e-5, abs=1e-4)
    assert schedule.status != "infeasible" or best.overload > 0
