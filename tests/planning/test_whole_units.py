import numpy as np
import pytest

import lotwise as lw
from tests.planning.checker import check
from tests.planning.optimum import optimum
from tests.planning.random_plants import EVERYTHING, MODELLED, random_tables


@pytest.mark.parametrize("seed", range(20))
def test_no_claim_passes_the_best_whole_plan(seed):
    tables = random_tables(seed, MODELLED - {"fractions", "min_stock", "lot_for_lot", "capacity", "overtime"})
    schedule = lw.plan(lw.plant_from_tables(**tables))
    check(schedule)
    best = optimum(schedule.plant).cost
    assert (schedule.lower_bound or 0) <= best + 1e-4 <= schedule.cost + 1e-3


@pytest.mark.parametrize("seed", range(12))
def test_larger_plans_are_whole_and_valid(seed):
    tables = random_tables(seed, EVERYTHING - {"fractions", "min_stock"}, items=14, periods=10)
    schedule = lw.plan(lw.plant_from_tables(**tables), time_limit=0.2)
    check(schedule)
    whole = schedule.production[schedule.plant.lot_multiple == 1]
    assert np.array_equal(whole, np.rint(whole))


def test_a_linear_plant_whose_best_plan_is_fractional_still_fits_whole():
    plant = lw.plant_from_tables(
        demand={"item": ["A"], "period": [3], "quantity": [9]},
        routing={"item": ["A"], "resource": ["press"], "unit_time": [3]},
        capacity={"resource": ["press"], "capacity": [11]},
        setup_cost=0,
        holding_cost=1,
    )
    assert lw.plan(plant).production.tolist() == [[3, 3, 3]]
