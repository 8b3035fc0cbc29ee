"""What holds for the search on every plant, whichever operators take it."""

import itertools
from dataclasses import replace
from functools import cache

import numpy as np
import polars as pl
import pytest

import lotwise as lw
from lotwise.planning.search import state
from lotwise.planning.search.parameters import SHARES, SWITCHES
from tests.continuous import continuous_plant
from tests.planning.checker import check
from tests.planning.optimum import optimum
from tests.planning.random_plants import LOT_TERMS, MODELLED, random_plant
from tests.planning.shaped_plants import shaped_tables, without_machines

BRIEF = lw.SearchParameters(most_work=0.12)
ROW = pl.int_range(pl.len())
SHAPES = {
    "3 a machine": {"items": 90, "per_machine": 3},
    "10 a machine, deep": {"items": 150, "per_machine": 10, "levels": 5, "periods": 36, "seed": 1},
    "30 a machine, whole": {"items": 90, "per_machine": 30, "seed": 2, "lot_multiple": pl.lit(1)},
    "100 a machine": {"items": 300, "per_machine": 100, "periods": 13, "levels": 2, "seed": 3},
    "one level": {"items": 60, "per_machine": 5, "levels": 1, "seed": 4},
    "small": {"items": 9, "per_machine": 3, "periods": 12, "seed": 5},
    "minimum lots": {"items": 60, "per_machine": 4, "seed": 6, "min_lot": pl.when(ROW % 3 == 0).then(60)},
    "shelf lives": {
        "items": 90,
        "per_machine": 4,
        "seed": 8,
        "shelf_life": pl.when(ROW % 4 == 0).then(5),
        "initial_stock": 0,
    },
    "start-ups": {"items": 45, "per_machine": 6, "seed": 7, "startup_cost": pl.col("setup_cost") * (ROW % 2)},
}
shapes = pytest.mark.parametrize("shape", SHAPES)


@cache
def tables_of(shape):
    return shaped_tables(**SHAPES[shape])


def planned(tables, method="optimize", **options):
    schedule = lw.plan(continuous_plant(**tables), method, **{"parameters": BRIEF} | options)
    check(schedule)
    return schedule


@cache
def usual(shape):
    return planned(tables_of(shape))


@cache
def free(shape):
    return planned(without_machines(tables_of(shape)))


def assert_same(one, other):
    assert np.array_equal(one.flow, other.flow)
    assert one.lower_bound == pytest.approx(other.lower_bound, rel=1e-12)


@shapes
def test_a_plan_fits_and_is_far_from_lot_for_lot(shape):
    schedule, least = usual(shape), free(shape).cost
    assert schedule.status in ("feasible", "optimal")
    assert schedule.cost - least < 0.5 * (schedule.lot_for_lot_cost - least)


@shapes
def test_a_seed_gives_one_plan_on_any_threads(shape):
    for threads in (1, 3):
        assert_same(planned(tables_of(shape), threads=threads), usual(shape))


@shapes
def test_limits_that_cannot_bind_change_nothing(shape):
    tables = tables_of(shape)
    ample = tables["capacity"] | {"capacity": [1e9] * len(tables["capacity"]["resource"])}
    items = tables["items"].with_columns(max_stock=1e12, max_lot=1e12)
    assert_same(planned(tables | {"capacity": ample, "items": items}), free(shape))


@shapes
def test_one_more_machine_that_cannot_bind_changes_nothing(shape):
    tables = tables_of(shape)
    line = {"item": tables["items"]["item"][-1], "resource": "idle", "unit_time": 1.0, "setup_time": 1.0}
    routing = {name: [*values, line[name]] for name, values in tables["routing"].items()}
    capacity = {
        name: [*values, (line | {"capacity": 1e9})[name]] for name, values in tables["capacity"].items()
    }
    assert_same(planned(tables | {"routing": routing, "capacity": capacity}), usual(shape))


@shapes
def test_the_bound_is_at_least_that_without_machines(shape):
    assert usual(shape).lower_bound >= free(shape).lower_bound * (1 - 1e-12)


def test_a_small_cluster_on_machines_is_solved_as_if_it_stood_alone():
    small, large = shaped_tables(6, 2, periods=10, seed=3), without_machines(tables_of("one level"))
    large["demand"] = large["demand"].select(small["demand"].columns)
    renamed = {name: table.with_columns(item="other " + pl.col("item")) for name, table in large.items()}
    both = planned(small | {name: pl.concat([small[name], renamed[name]]) for name in renamed})
    assert both.status == "optimal"
    assert both.cost == pytest.approx(optimum(continuous_plant(**small)).cost + planned(large).cost)


@shapes
@pytest.mark.parametrize("has_machines", [True, False])
def test_a_limit_that_covers_the_usual_run_gives_no_worse(shape, has_machines, monkeypatch):
    """The clock ticks when it is read, so the usual run's length is known on any machine."""
    tables = tables_of(shape) if has_machines else without_machines(tables_of(shape))
    parameters = replace(BRIEF, without=["root_cuts"])  # HiGHS has a clock of its own
    clock = itertools.count(0, 2e-4)
    monkeypatch.setattr(state, "perf_counter", clock.__next__)
    first = planned(tables, parameters=parameters)
    timed = planned(tables, parameters=parameters, time_limit=max(2.5 * next(clock), 0.15))
    assert timed.cost <= first.cost and timed.lower_bound >= first.lower_bound * (1 - 1e-12)


@pytest.mark.parametrize("shape", ["small", "minimum lots"])
def test_mip_gives_no_worse_a_plan(shape, monkeypatch):
    monkeypatch.setattr(state, "perf_counter", lambda: 0.0)  # so the limit is HiGHS's alone
    assert planned(tables_of(shape), "mip", time_limit=0.5).cost <= usual(shape).cost


@shapes
def test_a_previous_plan_overloads_no_more_than_a_fresh_one(shape):
    plant = usual(shape).plant
    capacity = plant.capacity.copy()
    capacity[0, 3:9] *= 0.1
    broken = replace(plant, capacity=capacity)
    fresh, kept = (lw.plan(broken, previous=each, parameters=BRIEF) for each in (None, usual(shape)))
    check(kept)
    assert kept.overload.sum() <= fresh.overload.sum() * (1 + 1e-9)


@pytest.mark.parametrize("past_due", ["flag", "delay"])
@pytest.mark.parametrize("shape", ["3 a machine", "one level"])
def test_the_limit_and_ctrl_c_end_the_search_wherever_it_is(shape, past_due, monkeypatch):
    tables = tables_of(shape)
    capacity = tables["capacity"] | {"capacity": 0.6 * tables["capacity"]["capacity"]}
    options = {"past_due": "delay"} if past_due == "delay" else {}
    plant = continuous_plant(**tables | {"capacity": capacity}, **options)
    for looks in (60, 200, 600):
        ticks = itertools.count()
        monkeypatch.setattr(state, "perf_counter", lambda: 1e3 * max(next(ticks) - looks, 0))  # noqa: B023
        monkeypatch.setattr("lotwise.planning.run.perf_counter", state.perf_counter)
        monkeypatch.setattr("lotwise.planning.delay.delayed_plan.perf_counter", state.perf_counter)
        assert lw.plan(plant, time_limit=100).stopped_by == "time_limit"
        assert next(ticks) < looks + 200
    monkeypatch.undo()
    calls = itertools.count()

    def interrupt(_):
        if next(calls) == 2:
            raise KeyboardInterrupt

    assert lw.plan(plant, time_limit=100, progress=interrupt).stopped_by == "interrupt"


@pytest.mark.parametrize("name", [*SHARES, *SWITCHES])
def test_any_operator_can_be_switched_off(name):
    seed = [*SHARES, *SWITCHES].index(name)
    parameters = lw.SearchParameters(most_work=0.02, without=[name])
    for shape in ("small", "minimum lots"):
        assert planned(tables_of(shape), parameters=parameters).cost < usual(shape).lot_for_lot_cost
    check(lw.plan(random_plant(seed, MODELLED | LOT_TERMS), parameters=parameters))


def test_with_every_operator_off_the_sequential_plan_stands():
    schedule = planned(tables_of("3 a machine"), parameters=lw.SearchParameters(without=SHARES))
    assert (schedule.status, schedule.cost) == ("overloaded", schedule.sequential_cost)


@pytest.mark.parametrize("bad", [{"without": ["annealing"]}, {"effort": 0}, {"most_work": "long"}])
def test_a_bad_parameter_is_named(bad):
    with pytest.raises(lw.InputError, match=f"^{next(iter(bad))} "):
        lw.SearchParameters(**bad)
