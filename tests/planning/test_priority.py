"""`method="priority"`, and `objective="earliest"` under the methods that do not prove it."""

import numpy as np
import pytest

import lotwise as lw
from lotwise.planning.earliest import finish
from tests.continuous import continuous_plant
from tests.planning.checker import check
from tests.planning.random_plants import EVERYTHING, random_plant
from tests.planning.test_mip import line, pair

SHARED_LINE = {
    "routing": {"item": ["A", "B"], "resource": ["line", "line"], "unit_time": [1, 1]},
    "capacity": {"resource": ["line"], "capacity": [10]},
}


def orders(plant, method="priority", objective="cost"):
    schedule = lw.plan(plant, method, objective)
    check(schedule)
    return schedule.production.tolist()


def by_the_paper(demand, times, capacity):
    """Formulas (23), (25) and (28), on cumulative quantities."""
    wanted = np.pad(demand.cumsum(axis=1), ((0, 0), (1, 0)))
    made, left = wanted.copy(), capacity.copy()
    for i in np.argsort(-demand.sum(axis=1) * times.sum(axis=0), kind="stable"):
        for j in range(demand.shape[1], 0, -1):
            most = max((left[:, j - 1] // times[:, i]).min(), 0)
            made[i, j - 1] = max(made[i, j] - most, wanted[i, j - 1])
        made[i] -= made[i, 0]
        for j in range(1, demand.shape[1] + 1):
            made[i, j:] += max(wanted[i, j] - made[i, j], 0)
        left -= np.outer(times[:, i], np.diff(made[i]))
    return np.diff(made, axis=1)


@pytest.mark.parametrize("seed", range(20))
def test_the_plan_is_the_papers(seed):
    rng = np.random.default_rng(seed)
    demand, times = rng.integers(0, 9, (4, 6)) * (np.arange(6) > 0), rng.integers(1, 4, (2, 4))
    capacity = rng.integers(15, 60, (2, 6))
    names, machines = list("ABCD"), ["lathe", "oven"]
    plant = continuous_plant(
        demand={"item": names} | {str(t + 1): demand[:, t] for t in range(6)},
        items={"item": names, "setup_cost": [0] * 4, "holding_cost": [1] * 4},
        routing={"item": names * 2, "resource": np.repeat(machines, 4), "unit_time": times.ravel()},
        capacity={
            "resource": np.repeat(machines, 6),
            "period": [*range(1, 7)] * 2,
            "capacity": capacity.ravel(),
        },
    )
    assert orders(plant) == by_the_paper(demand, times, capacity).tolist()
    stepwise, exact = lw.plan(plant, "priority"), lw.plan(plant)
    assert (exact.overload.sum() - 1e-6, exact.cost - 1e-6) <= (stepwise.overload.sum(), stepwise.cost)


def test_the_item_with_most_work_goes_first():
    assert orders(line([[0, 6], [0, 8]], 10)) == [[4, 2], [0, 8]]


def test_the_priority_column_overrides_that():
    assert orders(line([[0, 6], [0, 8]], 10, priority=[1, None])) == [[0, 6], [4, 4]]


def test_parents_go_before_components_whatever_their_priority():
    assert orders(pair([0, 0, 8], component={"priority": 1}, **SHARED_LINE)) == [[0, 0, 8], [0, 6, 2]]


def test_capacity_is_filled_in_whole_units_after_the_setup():
    assert orders(line([[0, 0, 12]], 7.5, setup_time=2)) == [[2, 5, 5]]


def test_lot_limits_hold():
    assert orders(line([[0, 0, 15]], 10, lot_multiple=[4])) == [[0, 8, 8]]
    assert orders(line([[0, 0, 12]], 10, min_lot=[5])) == [[0, 5, 7]]


@pytest.mark.parametrize(("overtime_cost", "status"), [(None, "overloaded"), (2, "feasible")])
def test_a_shortfall_is_made_where_stock_would_run_out(overtime_cost, status):
    schedule = lw.plan(line([[0, 24, 13, 0]], 10, overtime_cost=overtime_cost), "priority")
    assert (schedule.status, schedule.production.tolist()) == (status, [[10, 14, 13, 0]])
    assert (schedule.overtime + schedule.overload).tolist() == [[0, 4, 3, 0]]


def test_an_item_that_may_wait_catches_up_later():
    assert orders(line([[25, 0, 0]], 10, backlog_cost=[2])) == [[10, 10, 5]]


def test_maximum_stock_outranks_capacity():
    assert orders(line([[0, 0, 25]], 10, max_stock=[12])) == [[2, 10, 13]]


def test_a_parent_keeps_its_early_lot_where_a_component_would_overflow():
    plant = pair([5, 5], component={"initial_stock": 10, "max_stock": 3})
    assert orders(plant) == [[10, 0], [0, 0]]


def test_earliest_pulls_the_plan_forward():
    plant = line([[0, 0, 0, 0, 15], [0, 0, 0, 0, 10]], 10)
    assert orders(plant, objective="earliest") == [[10, 5, 0, 0, 0], [0, 5, 5, 0, 0]]


def test_earliest_pulls_components_ahead_of_their_parents():
    assert orders(pair([0, 0, 0, 8], **SHARED_LINE), objective="earliest") == [[2, 6, 0, 0], [8, 0, 0, 0]]


@pytest.mark.parametrize("method", ["priority", "sequential", "optimize", "mip"])
def test_earliest_makes_nothing_past_due(method):
    plant = pair([0, 0, 0, 0, 8], {"lead_time": 1}, {"lead_time": 1})
    assert orders(plant, method, "earliest") == [[0, 0, 8, 0, 0], [0, 8, 0, 0, 0]]


def test_earliest_under_sequential_keeps_stock_limits_and_ignores_capacity():
    plant = line([[5, 5, 5, 5]], 1, setup_cost=[1], max_stock=[10])
    assert orders(plant, "sequential", "earliest") == [[5, 15, 0, 0]]


def test_earliest_under_optimize_keeps_capacity():
    schedule = lw.plan(line([[0, 0, 0, 0, 25]], 10, setup_cost=[3]), objective="earliest")
    assert (schedule.status, finish(schedule)) == ("feasible", 3)


@pytest.mark.parametrize("seed", range(40))
def test_every_plan_is_valid_and_earliest_ends_no_later(seed):
    plant = random_plant(seed, EVERYTHING, items=6, periods=7)
    for method in ("priority", "sequential", "optimize")[: 3 if seed < 10 else 2]:
        cheap, early = (lw.plan(plant, method, objective) for objective in ("cost", "earliest"))
        check(cheap)
        check(early)
        assert finish(early) <= finish(cheap) or early.overload.sum() < cheap.overload.sum()
