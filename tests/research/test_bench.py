import itertools
import json

import numpy as np
import polars as pl
import pytest
from matplotlib.figure import Figure

import lotwise as lw
from lotwise.research.benchmarks import growth
from lotwise.research.benchmarks.contestants import MODELS
from tests.tables.plant_checks import refusal


def exact(**problem):
    return lw.solve(**problem)


@pytest.mark.parametrize("seed", range(2))
def test_every_algorithm_of_every_model_agrees(seed):
    found = lw.bench(sizes=[1, 5, 9], seconds=np.inf, seed=seed)
    assert found.agrees and found.runs["agrees"].null_count() == 0
    assert len(found.runs) == 3 * sum(len(model.algorithms) for model in MODELS.values())


@pytest.mark.parametrize("model", MODELS)
def test_each_contestant_runs_the_method_that_it_is_named_for(model):
    problem = MODELS[model].problem(12, 0)
    for name, algorithm in MODELS[model].algorithms.items():
        assert name.startswith("reference.") or algorithm.run(**problem).method == name


def test_every_reference_takes_part():
    names = {name for model in MODELS.values() for name in model.algorithms}
    assert {f"reference.{name}" for name in lw.reference.__all__} <= names


def test_growth_is_fitted_and_a_slow_algorithm_drops_out(monkeypatch):
    """On a clock that only the contestant moves, by T³ microseconds."""
    clock = [0.0]
    monkeypatch.setattr(growth, "perf_counter", lambda: clock[0])
    monkeypatch.setitem(MODELS, "basic", MODELS["basic"]._replace(algorithms={}))

    def cubic(demand, **costs):
        clock[0] += 1e-6 * len(demand) ** 3
        return 0

    (row,) = lw.bench("basic", {"slow": cubic}, seconds=1).growth.to_dicts()
    assert (row["exponent"], row["periods"], row["agrees"]) == (pytest.approx(3), 64, None)


def test_no_algorithm_is_started_on_a_size_that_would_take_it_hours():
    assert "no algorithm reaches 3,000 periods" in refusal(lw.bench, "serial", sizes=[3000], seconds=0.05)


def test_a_wrong_or_failing_contestant_is_named_and_harms_no_other():
    def spoiler(demand, **costs):
        cost = exact(demand=demand, **costs).cost
        demand[:] = 0
        return cost * (1 + 1e-4 * (len(demand) == 8))

    mine = {"spoiler": spoiler, "right": exact, "broken": lambda **_: 1 / 0, "mute": lambda **_: None}
    found = lw.bench("backlog", mine, sizes=[4, 8], seconds=np.inf)
    assert not found.agrees
    assert found.runs.filter(agrees=False).select("algorithm", "periods").rows() == [("spoiler", 8)]
    errors = dict(found.growth.drop_nulls("error").select("algorithm", "error").rows())
    assert errors.keys() == {"broken", "mute"} and "ZeroDivisionError" in errors["broken"]
    assert len(lw.plot_growth(found, ax=Figure().add_subplot()).lines) == len(found.growth)


def test_a_problem_of_the_users():
    def problem(periods):
        return lw.generate(1, periods, tbo=2, cv=0, form="arguments")

    found = lw.bench("basic", problem=problem, sizes=[6], seconds=np.inf)
    assert found.runs["cost"].to_list() == pytest.approx([lw.solve(**problem(6)).cost] * len(found.growth))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"model": "basics"}, "choose from basic, backlog"),
        ({"algorithms": {"mine": exact}}, "for one model"),
        ({"model": "basic", "algorithms": exact}, "a function for each name"),
        ({"model": "basic", "algorithms": {"mip": exact}}, "one of lotwise's"),
        ({"sizes": [0]}, "sizes is [0]"),
        ({"seconds": 0}, "seconds is 0"),
    ],
)
def test_bad_arguments(arguments, cause):
    assert cause in refusal(lw.bench, **arguments)


def test_the_profile_counts_only_plans_that_fit_and_times_that_reach_the_best():
    rows = [
        ("a", "fast", "feasible", 102.0, 1.0, 100.0),
        ("a", "slow", "optimal", 100.0, 4.0, 100.0),
        ("b", "fast", "feasible", 50.0, 1.0, None),
        ("b", "slow", "feasible", 50.0, 8.0, None),
        ("c", "fast", "overloaded", 1.0, 1.0, 10.0),
        ("c", "slow", "feasible", 11.0, 1.0, 10.0),
        ("d", "fast", "error", None, None, None),
        ("d", "slow", "optimal", 0.0, 1.0, None),
    ]
    runs = pl.DataFrame(
        rows, ["instance", "algorithm", "status", "cost", "found_after", "known"], orient="row"
    )
    found = lw.InstanceBenchmark(runs, {})
    by_cost = [
        ("fast", 1, 0.25),
        ("fast", 1.02, 0.5),
        ("fast", np.inf, 1),
        ("slow", 1, 0.75),
        ("slow", 1.1, 1),
    ]
    by_time = [
        ("fast", 1, 0.25),
        ("fast", np.inf, 1),
        ("slow", 1, 0.5),
        ("slow", 8, 0.75),
        ("slow", np.inf, 1),
    ]
    assert (found.profile().rows(), found.profile("seconds").rows()) == (by_cost, by_time)
    assert lw.plot_profile(found, "seconds", ax=Figure().add_subplot()).lines[1].get_ydata()[-1] == 75


def test_instances_against_known_values():
    plants = {name: lw.generate(3, 5, structure="general", seed=seed) for seed, name in enumerate("abc")}
    best = {name: lw.plan(plant, "mip").cost for name, plant in plants.items()}
    found = lw.bench_instances(
        plants,
        {"mine": lambda plant: lw.plan(plant, "sequential").lot_for_lot_cost},
        known={"A": best["a"], "b.dat": best["b"] / 2},
        methods=["mip"],
    )
    assert found.runs.select("instance", "algorithm").rows() == list(
        itertools.product("abc", ["mip", "mine"])
    )
    own = found.runs.filter(algorithm="mip")
    assert own["lower_bound"].to_list() == pytest.approx(list(best.values()))
    assert (own["found_after"] <= own["seconds"]).all()
    assert own["excess"].round(6).to_list() == [0, 1, None]
    assert ["b: the bound" in found.warnings[0], "no value for 'c'" in found.warnings[1]] == [True, True]
    json.dumps(found.to_table().to_dicts(), allow_nan=False)
