import pickle

import numpy as np
import pytest

import lotwise as lw
from lotwise.planning.optimize import optimize
from lotwise.planning.search import Search
from lotwise.planning.search.descent import CoordinateDescent
from lotwise.research.generators.plants import generated_tables
from tests.continuous import continuous_plant, read_continuous
from tests.planning.checker import check
from tests.planning.optimum import optimum
from tests.planning.random_plants import CAPACITY, EVERYTHING, MODELLED, random_plant
from tests.public_data import public_cases, public_path
from tests.small_plants import small_plant

LATE = {"bom", "backlog", "setup_cost", "stock", "receipts", "min_stock", "lead_time", "min_lot", "fractions"}


@pytest.fixture(scope="module")
def generated():
    return continuous_plant(**generated_tables(25, periods=20))


def test_random_plants_get_valid_plans_no_dearer_than_level_by_level():
    for seed in range(60):
        schedule = lw.plan(random_plant(seed, EVERYTHING - CAPACITY, items=6, periods=7))
        check(schedule)
        assert schedule.cost <= schedule.sequential_cost


@pytest.mark.parametrize("features", [MODELLED - CAPACITY, LATE], ids=["everything", "backlog"])
def test_the_lagrangian_bound_is_true(features):
    for seed in range(50):
        plant = random_plant(seed, features)
        best, search = (
            optimum(plant).cost,
            Search(plant, parameters=lw.SearchParameters(without=["short_mip"])),
        )
        optimize(search)
        assert search.claims.bound <= best + 1e-5 * (1 + best), f"seed {seed}"


def test_backlog_leaves_the_bound_useful():
    tables = generated_tables(10, periods=20)
    plant = continuous_plant(**tables, backlog_cost=5 * tables["items"]["holding_cost"].max())
    assert lw.plan(plant).gap < 0.1


def test_a_tiny_plant_gets_its_optimum_even_where_that_splits_a_lot():
    items = {"A": {"holding_cost": 1}, "B": {"lot_multiple": 5, "holding_cost": 4}}
    plant = small_plant({"A": [3, 7]}, items, [("A", "B", 1)], defaults={"setup_cost": 0})
    schedule = lw.plan(plant)
    assert (schedule.status, schedule.production.tolist()) == ("optimal", [[5, 5], [5, 5]])


def test_every_dellaert_jeunet_optimum_is_found():
    for case in public_cases("dellaert_jeunet.jsonl"):
        schedule = lw.plan(continuous_plant(**case["tables"]))
        assert schedule.cost == pytest.approx(case["optimum"], rel=1e-6), case["name"]


def test_a_real_chain_beats_a_long_annealing_run_and_is_proved_close():
    schedule = lw.plan(read_continuous(public_path("plants/willems-05")))
    check(schedule)
    assert schedule.cost <= 2_492_169.65 and schedule.gap < 0.03


def test_a_chain_with_quantities_is_solved_exactly():
    items = {"A": {"setup_cost": 5, "holding_cost": 7, "backlog_cost": 9}, "B": {"setup_cost": 90}, "C": {}}
    plant = small_plant(
        {"A": [4, 0, 9, 3, 6]},
        items,
        [("A", "B", 2), ("B", "C", 1.5)],
        defaults={"setup_cost": 40, "holding_cost": 2},
    )
    schedule = lw.plan(plant)
    check(schedule)
    assert schedule.status == "optimal" and schedule.cost == pytest.approx(optimum(plant).cost)


def test_the_bound_leaves_rules_out():
    plant = small_plant(
        {"A": [10, 10]}, defaults={"rule": "lot_for_lot", "setup_cost": 100, "holding_cost": 1}
    )
    schedule = lw.plan(plant)
    assert (schedule.status, schedule.cost, schedule.lower_bound) == ("feasible", 200, 110)


def test_the_plan_depends_on_the_seed_alone(generated):
    first, second = (lw.plan(generated, seed=3, threads=threads) for threads in (1, 2))
    assert np.array_equal(first.production, second.production) and first.lower_bound == second.lower_bound
    assert first.lower_bound < first.cost < first.sequential_cost < first.lot_for_lot_cost
    assert pickle.loads(pickle.dumps(first)).cost == first.cost


@pytest.mark.parametrize("work", [1e-4, 0.01, 0.1])
def test_too_little_work_for_the_plant_saves_too_on_any_threads(generated, work):
    parameters = lw.SearchParameters(most_work=work)
    first, second = (lw.plan(generated, threads=threads, parameters=parameters) for threads in (1, 2))
    check(first)
    assert first.lower_bound < first.cost < first.sequential_cost
    assert np.array_equal(first.production, second.production)


def test_a_parent_keeps_its_first_plan_where_prices_would_overfill_a_component():
    items = {"B": {"initial_stock": 20, "max_stock": 5}}
    costs = {"setup_cost": 50, "holding_cost": 1}
    search = Search(small_plant({"A": [10, 10]}, items, [("A", "B", 1)], defaults=costs))
    draft = CoordinateDescent(search).from_prices(np.array([[0.0, 0], [100, 0]]))
    assert draft.flow.tolist() == [[20, 0], [0, 0]]


def test_no_time_leaves_the_sequential_plan(generated):
    schedule = lw.plan(generated, time_limit=0)
    assert (schedule.cost, schedule.stopped_by) == (schedule.sequential_cost, "time_limit")


def test_ctrl_c_returns_the_best_plan_so_far(generated):
    costs = []

    def interrupt_after_a_gain(progress):
        costs.append(progress.cost)
        if len(set(costs)) == 2 and costs.count(progress.cost) == 1:
            raise KeyboardInterrupt

    schedule = lw.plan(generated, progress=interrupt_after_a_gain)
    check(schedule)
    assert schedule.stopped_by == "interrupt" and schedule.cost <= costs[-1] < costs[0]


@pytest.mark.parametrize(
    "options", [{"method": "best"}, {"objective": None}, {"time_limit": -1}, {"seed": 0.5}, {"threads": 0}]
)
def test_a_bad_option_is_named(generated, options):
    with pytest.raises(lw.InputError, match=f"^{next(iter(options))} is"):
        lw.plan(generated, **options)
