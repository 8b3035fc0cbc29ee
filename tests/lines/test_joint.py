from itertools import product

import numpy as np
import pytest

import lotwise as lw
from lotwise.research.generators.items import serial_line

NOTHING_ELSE = {"setup_cost": 0, "holding_cost": 0}


def cheapest_of_all(demand, stages, cost, backlog_cost):
    """Every plan in whole units, as a shortest path over what each stage has made so far."""
    total, least = sum(demand), {(0,) * stages: 0.0}
    states = [each for each in product(range(total + 1), repeat=stages) if sorted(each)[::-1] == list(each)]
    for t, due in enumerate(np.cumsum(demand)):
        reached = {}
        for (before, paid), after in product(least.items(), states):
            made, stock = np.subtract(after, before), -np.diff([*after, due])
            if made.min() >= 0 and (stock[-1] >= 0 or backlog_cost):
                paid += sum(cost(j, t, made[j], max(stock[j], 0)) for j in range(stages))
                paid += max(-stock[-1], 0) * (backlog_cost or 0)
                reached[after] = min(paid, reached.get(after, np.inf))
        least = reached
    return least[(total,) * stages]


@pytest.mark.parametrize("seed", range(45))
def test_no_plan_in_whole_units_is_cheaper(seed):
    """The least of a few planes need not be subadditive, so lots in one store cannot be priced apart."""
    rng = np.random.default_rng(seed)
    stages, periods, backlog_cost = 1 + seed % 3, int(rng.integers(1, 5)), [None, 1.5][seed % 2]
    demand, planes = rng.integers(0, 3, periods).tolist(), rng.integers(-1, 9, (stages, periods, 3, 3))
    setup = rng.integers(0, 4, (stages, periods))

    def joint(stage, t, made, held):
        return np.min([a + b * made + c * held for a, b, c in planes[stage, t]], axis=0)

    def whole(stage, t, made, held):
        return joint(stage, t, made, held) + setup[stage, t] * (made > 0) + 0.25 * held

    plan = lw.solve_serial(
        demand, setup_cost=setup, holding_cost=0.25, backlog_cost=backlog_cost, joint_cost=joint
    )
    assert plan.cost == pytest.approx(cheapest_of_all(demand, stages, whole, backlog_cost))
    assert plan.production.min() >= 0 and plan.production.sum(axis=1).tolist() == [sum(demand)] * stages


@pytest.mark.parametrize("kind", ["steady", "varying", "varying with backlog"])
def test_a_cost_that_separates_gives_the_usual_optimum(kind):
    line = serial_line(3, 14, kind)
    line["demand"] = line["demand"] / 7 * (np.arange(14) % 5 != 2)
    discount = lw.PiecewiseLinear([30], [3, 1])
    expected = lw.solve_serial(**line | {"unit_cost": discount})
    plan = lw.solve_serial(**line | {"unit_cost": 0}, joint_cost=lambda j, t, made, held: discount.cost(made))
    assert (plan.cost, plan.method) == (pytest.approx(expected.cost), "joint")
    unchanged = lw.solve_serial(**line | {"unit_cost": discount}, joint_cost=lambda *_: 0)
    assert unchanged.cost == pytest.approx(expected.cost)


@pytest.mark.parametrize(
    ("joint", "cause"),
    [
        (lambda j, t, made, held: made * held, "not concave at stage 1, period 1"),
        (lambda j, t, made, held: np.where((held > 4) & (t == 1), np.inf, 0), "stage 1, period 2"),
        (lambda j, t, made, held: made * np.nan, "must return a number or inf"),
        (lambda j, t, made, held: made[:1], "for each pair"),
        (3, "give a function"),
    ],
)
def test_a_bad_cost_is_refused(joint, cause):
    with pytest.raises(lw.InputError, match=cause):
        lw.solve_serial([3, 4, 5], **NOTHING_ELSE, stages=1, joint_cost=joint)


def test_too_many_states_and_no_way_through():
    with pytest.raises(lw.InputError, match="too many states"):
        lw.solve_serial([1] * 100, **NOTHING_ELSE, stages=6, joint_cost=lambda *_: 0)
    with pytest.raises(lw.InfeasibleError):
        lw.solve_serial([1, 1], setup_cost=[[np.inf, 0]], holding_cost=0, joint_cost=lambda *_: 0)


def test_a_recursion_may_be_asked_for_where_it_is_exact():
    steady, varying = serial_line(3, 12), serial_line(3, 12, "varying")
    plans = [lw.solve_serial(**steady, method=method) for method in ("nested", "general")]
    assert [plan.method for plan in plans] == ["nested", "general"]
    assert plans[0].cost == pytest.approx(plans[1].cost)
    with pytest.raises(lw.InputError, match="choose from auto, general"):
        lw.solve_serial(**varying, method="nested")
