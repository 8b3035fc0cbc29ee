import _thread
import pickle
from itertools import combinations_with_replacement
from threading import Timer
from time import thread_time

import numpy as np
import pytest

import lotwise as lw
from lotwise._core.lanes.blocks import LANES
from tests.lines.programs import optimum, serial_program
from tests.public_data import public_cases

INF = np.inf
PAPER = {"setup_cost": [[400], [300]], "holding_cost": [[2, 0, 0], [1, 3, 0]]}
SOLVERS = pytest.mark.parametrize("solve", [lw.solve_serial, lw.reference.serial])


def random_line(seed, stages, periods, *, nested=False, closed=0.0):
    """Even seeds have small whole numbers, and so ties; seeds 2 and 3 of every four have backlog."""
    rng, shape = np.random.default_rng(seed), (stages, periods)

    def draw(low, high, size):
        return rng.uniform(low, high, size).round(2 * (seed % 2))

    def close(costs, share):
        return np.where(rng.random(costs.shape) < share, INF, costs)

    demand = draw(0, 9, periods) * (rng.random(periods) < 0.7)
    setup, unit, holding = draw(0, 40, shape), draw(-2, 5, shape), draw(-1, 3, shape)
    if nested:
        for costs in (setup, unit):
            costs[:-1] = -np.sort(-costs[:-1])
        holding[:-1] = np.sort(np.abs(holding[:-1]), axis=0)
        setup[-1], holding[-1] = close(setup[-1], closed), close(holding[-1], closed)
    else:
        setup, unit, holding = close(setup, closed), close(unit, closed / 4), close(holding, closed / 2)
    backlog = close(draw(1, 4, periods), closed) if seed % 4 > 1 else None
    return demand, {"setup_cost": setup, "unit_cost": unit, "holding_cost": holding, "backlog_cost": backlog}


def assert_balanced(plan, demand):
    taken = np.vstack([plan.production[1:], demand])
    np.testing.assert_allclose(np.cumsum(plan.production - taken, axis=1), plan.stock, atol=1e-9)
    assert (plan.production >= 0).all()
    assert (plan.stock[:-1] >= 0).all()
    assert not plan.stock[:, -1].any()


def least_by_enumeration(demand, stages, make, hold, owe):
    """Tries every whole cumulative production of every stage in every period."""
    due = np.cumsum(demand)
    states = [state[::-1] for state in combinations_with_replacement(range(due[-1] + 1), stages)]
    least = {(0,) * stages: 0.0}
    for t in range(len(demand)):
        before, least = least, {}
        for state in states:
            stock = np.subtract(state, [*state[1:], due[t]])
            keeping = sum(hold(j, t, q) if q > 0 else owe(j, t, -q) for j, q in enumerate(stock) if q)
            least[state] = keeping + min(
                cost
                + sum(make(j, t, b - a) for j, (a, b) in enumerate(zip(old, state, strict=True)) if b > a)
                for old, cost in before.items()
                if all(a <= b for a, b in zip(old, state, strict=True))
            )
    return least[(due[-1],) * stages]


@SOLVERS
def test_the_papers_example(solve):
    plan = solve([100, 200, 300], **PAPER, backlog_cost=[2, 4, 0])
    assert plan.production.tolist() == [[0, 600, 0], [0, 300, 300]]
    assert plan.stock.tolist() == [[0, 300, 0], [-100, 0, 0]]
    assert plan.breakdown == {"setup": 1000, "unit": 0, "holding": 0, "backlog": 200}
    assert plan.cost == 1200
    assert solve([100, 200, 300], **PAPER, unit_cost=[[20], [30]], backlog_cost=[2, 4, 0]).cost == 31200
    assert solve([100, 200, 300], **PAPER, unit_cost=[[20], [30]]).cost == 31600


def test_published_serial_optima():
    cases = [case for case in public_cases("dellaert_jeunet.jsonl") if "st1" in case["name"]]
    assert len(cases) == 24
    for case in cases:
        items, demand = case["tables"]["items"], case["tables"]["demand"]
        costs = {name: np.array(items[name])[::-1, None] for name in ("setup_cost", "holding_cost")}
        plan = lw.solve_serial([demand[str(t)][0] for t in range(1, 13)], **costs)
        assert plan.cost == pytest.approx(case["optimum"])


@pytest.mark.parametrize("nested", [False, True])
@pytest.mark.parametrize("closed", [0, 0.25])
def test_rates_match_a_mip(nested, closed):
    for seed in range(48):
        demand, costs = random_line(seed, 1 + seed % 5, 1 + seed % 7, nested=nested, closed=closed)
        least = optimum(serial_program(demand, **costs))
        for solve in (lw.reference.serial, lw.solve_serial):
            if least == INF:
                with pytest.raises(lw.InfeasibleError, match="cannot be met"):
                    solve(demand, **costs)
                continue
            plan = solve(demand, **costs)
            assert plan.cost == pytest.approx(least, abs=1e-6), seed
            assert_balanced(plan, demand)


@pytest.mark.parametrize("periods", [15, 16, 17, 21])
def test_horizons_around_a_tile_match_the_reference(periods):
    for seed in range(4):
        demand, costs = random_line(seed + 4 * periods, 4, periods)
        plan = lw.solve_serial(demand, **costs)
        assert plan.cost == pytest.approx(lw.reference.serial(demand, **costs).cost)
        assert_balanced(plan, demand)


@pytest.mark.parametrize("periods", [2, 9, 30, 63, 64, 65, 130])
def test_the_nested_recursion_matches_the_general_one(periods):
    for seed in range(12):
        demand, costs = random_line(seed + 4 * periods, 1 + seed % 5, periods, nested=True)
        nested = lw.solve_serial(demand, **costs)
        costs["unit_cost"] = lw.PiecewiseLinear([1], np.stack([costs["unit_cost"]] * 2, axis=-1))
        general = lw.solve_serial(demand, **costs)
        assert (nested.method, general.method) == ("nested", "general")
        assert nested.cost == pytest.approx(general.cost)
        assert_balanced(nested, demand)


@SOLVERS
@pytest.mark.parametrize("kind", ["callable", "piecewise"])
def test_concave_costs_match_enumeration(solve, kind):
    for seed in range(24):
        rng, stages, periods = np.random.default_rng(seed), 1 + seed % 3, 3 + seed % 2
        demand, setup = rng.integers(0, 3, periods), rng.uniform(0, 3, (stages, periods))
        rates = -np.sort(-rng.uniform(0, 4, (3, stages, periods, 3)))

        def curve(r):
            if kind == "callable":
                return lambda j, t, q: r[j, t, 2] + r[j, t, 0] * np.sqrt(q)
            return lambda j, t, q: r[j, t] @ [min(q, 1), np.clip(q - 1, 0, 1.5), max(q - 2.5, 0)]

        make, hold, owe = map(curve, rates)
        unit, holding, backlog = (
            curve(r) if kind == "callable" else lw.PiecewiseLinear([1, 2.5], r) for r in rates
        )
        if seed % 4 == 0:
            backlog, owe = None, lambda j, t, q: INF
        plan = solve(demand, setup_cost=setup, unit_cost=unit, holding_cost=holding, backlog_cost=backlog)
        least = least_by_enumeration(
            demand, stages, lambda j, t, q, setup=setup, make=make: setup[j, t] + make(j, t, q), hold, owe
        )
        assert plan.cost == pytest.approx(least), seed
        assert_balanced(plan, demand)


@pytest.mark.parametrize("nested", [False, True])
def test_threads_do_not_change_the_plan(nested):
    demand, costs = random_line(2, 2, 240, nested=nested)  # just long enough for threads to start
    one, three = (lw.solve_serial(demand, **costs, threads=threads) for threads in (1, 3))
    assert np.array_equal(one.production, three.production)


@pytest.mark.parametrize("nested", [False, True])
@pytest.mark.parametrize("instruction_set", LANES)
def test_the_instruction_set_does_not_change_the_plan(monkeypatch, nested, instruction_set):
    lines = [random_line(seed, 4, 37 + seed, nested=nested) for seed in range(4)]
    usual = [lw.solve_serial(demand, **costs).production for demand, costs in lines]
    monkeypatch.setenv("LOTWISE_SIMD", instruction_set)
    for (demand, costs), production in zip(lines, usual, strict=True):
        assert np.array_equal(lw.solve_serial(demand, **costs).production, production)


@SOLVERS
def test_no_demand_needs_no_setup(solve):
    assert solve([0, 0], setup_cost=INF, holding_cost=1, stages=3).cost == 0
    plan = solve([0, 0, 0, 0, 0, 7], setup_cost=[[110, 108, 110, 120, 125, 134]], holding_cost=1)
    assert (plan.cost, plan.production.tolist()) == (131, [[0, 0, 7, 0, 0, 0]])


@pytest.mark.parametrize("unit_cost", [0, lambda stage, period, quantities: 0])
def test_ties_produce_late(unit_cost):
    plan = lw.solve_serial([0, 2, 3], setup_cost=0, holding_cost=0, unit_cost=unit_cost, stages=3)
    assert plan.production.tolist() == [[0, 2, 3]] * 3


def test_a_tiny_demand_after_a_huge_one_is_made():
    plan = lw.solve_serial([1e18, 1e-3], setup_cost=0, holding_cost=1, stages=2)
    assert plan.production.tolist() == [[1e18, 1e-3]] * 2


def test_a_callable_may_close_a_period_and_change_its_argument():
    def unit_cost(stage, period, quantities):
        quantities *= INF if period == 1 else 1
        return quantities

    plan = lw.solve_serial([1, 2], setup_cost=0, holding_cost=1, unit_cost=unit_cost, stages=2)
    assert plan.production.tolist() == [[3, 0], [3, 0]]


@SOLVERS
@pytest.mark.parametrize("name", ["unit_cost", "holding_cost", "backlog_cost"])
def test_a_cost_that_is_not_concave_is_refused_with_its_place(solve, name):
    rates = np.ones((2, 4, 2))
    rates[1, 2, 1] = 1.5
    for cost in (lw.PiecewiseLinear([5], rates), lambda j, t, q: q ** rates[j, t, 1]):
        with pytest.raises(lw.InputError, match=f"{name} is not concave at stage 2, period 3"):
            solve([0, 0, 0, 10], **{"setup_cost": 1, "holding_cost": 1, name: cost}, stages=2)


def test_a_gentle_bend_is_seen_among_many_quantities():
    demand = np.random.default_rng(0).uniform(0, 9, 60)
    with pytest.raises(lw.InputError, match="not concave"):
        lw.solve_serial(demand, setup_cost=1, holding_cost=lambda j, t, q: q + 1e-9 * q**2, stages=1)


def test_an_error_in_a_callable_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        lw.solve_serial([1, 2], setup_cost=1, holding_cost=lambda j, t, q: 1 / j * q, stages=2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"demand": [1, -2, 3]}, "demand in period 2 .* is -2"),
        ({"demand": [1, np.nan, 3]}, "demand in period 2 .* is nan"),
        ({"demand": []}, "demand is empty"),
        ({"demand": 5}, "demand"),
        ({"demand": [[1, 2, 3]] * 2}, r"demand has shape \(2, 3\)"),
        ({"demand": ["a", "b"]}, "demand"),
        ({"setup_cost": [[1, 1, 1], [1, 1, -1]]}, "setup_cost of stage 2 in period 3 .* is -1"),
        ({"setup_cost": [1, 2]}, r"for one value a stage give shape \(2, 1\)"),
        ({"setup_cost": None}, "setup_cost"),
        ({"holding_cost": np.ones((3, 3))}, "holding_cost has shape"),
        ({"unit_cost": -INF}, "unit_cost is -inf"),
        ({"backlog_cost": -1}, "backlog_cost is -1"),
        ({"backlog_cost": 1, "holding_cost": [0, -2, 0]}, "plus backlog_cost is -1 .* period 2"),
        ({"stages": None}, "number of stages"),
        ({"stages": 1.5}, "stages is 1.5"),
        ({"threads": 0}, "threads"),
        ({"unit_cost": lambda j, t, q: q[:2]}, "one cost for each"),
        ({"unit_cost": lambda j, t, q: np.where(q > 4, np.nan, q)}, "unit_cost is nan for"),
        ({"unit_cost": 1e308}, "too large"),
        ({"demand": np.ones(2000), "unit_cost": np.arange(2000)[::-1] % 2 * 9}, "GB of memory"),
    ],
)
def test_bad_input_is_named(change, message):
    arguments = {"demand": [1, 2, 3], "setup_cost": 1, "holding_cost": 1, "stages": 2} | change
    with pytest.raises(lw.InputError, match=message):
        lw.solve_serial(**arguments)


def test_closed_periods_name_the_demand_and_the_stage():
    with pytest.raises(lw.InfeasibleError, match=r"4 in period 2 .* stage 2"):
        lw.solve_serial([0, 4, 1], setup_cost=[[INF, 1, 1], [1, INF, 1]], holding_cost=1)


@pytest.mark.parametrize(
    ("breakpoints", "rates"),
    [([5, 5], [3, 2, 1]), ([1, 5], [2, 1]), ([], [2, 1]), ([-1], [2, 1]), ([1], [2, INF])],
)
def test_a_malformed_curve_is_refused(breakpoints, rates):
    with pytest.raises(lw.InputError):
        lw.PiecewiseLinear(breakpoints, rates)


def test_a_price_list_may_begin_at_zero():
    assert repr(lw.PiecewiseLinear([0, 100], [10, 8])) == repr(lw.PiecewiseLinear([100], [10, 8]))


@pytest.mark.parametrize(("nested", "stages", "periods"), [(False, 4, 700), (True, 40, 1500)])
def test_a_long_solve_stops_on_ctrl_c(nested, stages, periods):
    demand, costs = random_line(2, stages, periods, nested=nested)
    began = thread_time()
    Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        lw.solve_serial(demand, **costs, threads=1)
    assert thread_time() - began < 2  # the whole solve takes several times as long


def test_a_large_plan_prints_its_ends_and_pickles():
    plan = lw.solve_serial(np.ones(40), setup_cost=0, holding_cost=1, stages=12)
    lines = str(pickle.loads(pickle.dumps(plan))).splitlines()
    assert lines[0] == "SerialPlan(cost 0.00, 480 lots on 12 stages x 40 periods)"
    assert (len(lines), lines[14].split()[0], lines[-1].split()[0]) == (27, "...", "40")
