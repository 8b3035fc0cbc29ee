"""Several levels on tight machines: the bound that sees them, and searches that run side by side."""

import time

import numpy as np
import pytest

from lotwise.planning.mip.root_bound import LinearRelaxation, RootCuts
from lotwise.planning.optimize import optimize
from lotwise.planning.search import Search
from lotwise.planning.search.budget import Budget
from lotwise.planning.search.operator import Blackboard
from lotwise.research.generators.plants import seasonal_line_tables, tight_plant_tables
from tests.continuous import continuous_plant
from tests.planning.checker import check
from tests.planning.optimum import optimum
from tests.planning.random_plants import MODELLED, random_plant
from tests.planning.test_capacity import public_plant


def briefly(plant, effort, **options):
    search = Search(plant, **options)
    search.effort = effort
    optimize(search)
    schedule = search.result("optimize", "cost")
    check(schedule)
    return schedule


def test_the_models_bound_is_true_also_when_cut_short():
    ratios = []
    for seed in range(30):
        plant = random_plant(seed, MODELLED - {"lot_for_lot", "min_lot", "startup"} | {"families"})
        if (best := optimum(plant)).overload:
            continue
        for seconds, kind in ((0.006, RootCuts), (15, RootCuts), (None, LinearRelaxation)):
            search = Search(plant, threads=2)
            board, search.time_limit = Blackboard(search), seconds and search.elapsed + seconds
            operator = kind(board)
            operator.step(Budget.of_work(search, 1))
            while board.busy_threads:
                time.sleep(0.001)
            operator.close()
            assert (search.claims.bound or 0) <= best.cost + 1e-4, f"seed {seed}"
        ratios.append((search.claims.bound + 1e-3) / (best.cost + 1e-3))
    assert np.median(ratios) > 0.95


def test_the_bound_sees_what_the_first_periods_force():
    case, plant = public_plant("stadtler.jsonl", "A+G502532")
    assert 0.9 * case["lower_bound"] < briefly(plant, 0.1).lower_bound < case["best_known"]


def test_dear_overtime_is_not_a_trap():
    assert briefly(public_plant("stadtler.jsonl", "CG501142")[1], 0.15).breakdown["overtime"] < 1e-3


@pytest.mark.parametrize(("items", "effort"), [(40, 0.05), (400, 0.1)])
def test_a_tight_plant_fits_with_one_plan_on_any_number_of_threads(items, effort):
    plant = continuous_plant(**tight_plant_tables(items, resources=4, load=0.75))
    first, second = (briefly(plant, effort, threads=threads) for threads in (1, 3))
    assert first.status == "feasible"
    assert np.array_equal(first.flow, second.flow)


def test_whole_units_cost_little_more_where_unit_times_are_not_whole():
    tables = seasonal_line_tables(12, periods=16)
    tables["capacity"]["capacity"][0] *= 1.1
    free, whole = (briefly(continuous_plant(**tables, whole_units=each), 0.3) for each in (False, True))
    assert whole.status == "feasible" and not (whole.flow % 1).any()
    assert whole.cost < 1.01 * free.cost
