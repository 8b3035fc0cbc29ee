"""The column generation and the branch-and-price of examples/."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import highspy
import numpy as np
import pytest

import lotwise as lw
from tests.public_data import public_cases
from tests.single.test_lagrangian_example import best_lagrangian_bound

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


@pytest.fixture
def example(monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)
    monkeypatch.setattr("sys.argv", ["example"])
    return lambda name, **options: SimpleNamespace(**runpy.run_path(str(EXAMPLES / f"{name}.py"), **options))


def optimum_by_mip(line):
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", 0.0)
    load = [0] * len(line.capacity)
    for item, demand in enumerate(line.demand.astype(float)):
        stock = 0
        for t, need in enumerate(demand):
            made, set_up = model.addVariable(), model.addIntegral(ub=1, obj=line.setup_cost[item, 0])
            before, stock = stock, model.addVariable(obj=line.holding_cost[item, 0])
            model.addConstr(stock - made - before == -need)
            model.addConstr(made <= demand[t:].sum() * set_up)
            load[t] = (
                load[t] + float(line.unit_time[item, 0]) * made + float(line.setup_time[item, 0]) * set_up
            )
    for used, capacity in zip(load, line.capacity, strict=True):
        model.addConstr(used <= capacity)
    model.run()
    return model.getObjectiveValue()


def test_column_generation_reaches_the_best_lagrangian_bound(example):
    script = example("column_generation")
    line = script.random_line(seed=1)
    line.demand, line.holding_cost = np.maximum(line.demand, 1), np.ones_like(line.holding_cost)
    case = SimpleNamespace(**vars(line) | {"holding_cost": 1.0, "capacity": line.capacity[0]})
    bound, _ = script.generate_columns(script.Master(line), line.solver())
    assert bound == pytest.approx(best_lagrangian_bound(case), rel=1e-9)
    assert bound > 1.01 * line.solver().solve().cost.sum()


def test_branch_and_price_finds_the_optimum_of_a_mip(example, capsys):
    script = example("branch_and_price", run_name="__main__")
    assert script.cost == pytest.approx(optimum_by_mip(script.line)) and script.nodes > 1
    assert f"The best plan costs {script.cost:,.2f}" in capsys.readouterr().out


@pytest.mark.parametrize("name", ["F12", "F16"])
def test_branch_and_price_proves_trigeiros_optima(example, name):
    (case,) = (case for case in public_cases("small_optima.jsonl") if case["name"] == name)
    script = example("branch_and_price")
    line = script.line_of(lw.plant_from_tables(**case["tables"]))
    cost, production, _ = script.branch_and_price(line)
    plan = lw.evaluate(
        production.round(6), line.demand, setup_cost=line.setup_cost, holding_cost=line.holding_cost
    )
    assert cost == pytest.approx(case["optimum"]) == plan.cost.sum() and plan.feasible
    assert (
        (line.unit_time * production + line.setup_time * plan.setups).sum(axis=0) <= line.capacity + 1e-6
    ).all()
