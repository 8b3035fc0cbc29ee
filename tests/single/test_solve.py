import pickle

import numpy as np
import pytest

import lotwise as lw
from tests.public_data import public_cases, public_path
from tests.single.basic_cases import assert_identical, brute_force, decimal_batch, integer_batch, one_item

BASIC_ARGUMENTS = {"demand", "setup_cost", "holding_cost", "unit_cost", "initial_stock", "min_stock"}


@pytest.fixture(params=["auto", "envelope", "quadratic", "reference.wagner_whitin", "reference.envelope"])
def solve(request):
    _, is_reference, name = request.param.partition(".")
    if is_reference:
        return getattr(lw.reference, name)
    return lambda demand, **costs: lw.solve(demand, method=request.param, **costs)


def test_the_papers_example(solve):
    solution = solve([1, 2, 3, 1, 1], setup_cost=3, holding_cost=1, unit_cost=1)
    assert solution.cost == 19
    assert solution.production.tolist() == [3, 0, 5, 0, 0]
    assert solution.stock.tolist() == [2, 0, 2, 1, 0]
    assert solution.setups.tolist() == [True, False, True, False, False]
    assert solve([1, 2, 3, 1, 1], setup_cost=3, holding_cost=[2, 1, 1, 1, 1], unit_cost=1).cost == 20


def test_a_lot_may_start_in_a_period_without_demand(solve):
    solution = solve([0, 0, 0, 0, 0, 7], setup_cost=[110, 108, 110, 120, 125, 134], holding_cost=1)
    assert (solution.cost, solution.production.tolist()) == (131, [0, 0, 7, 0, 0, 0])


def test_no_demand_costs_nothing_even_with_every_period_closed(solve):
    for setup_cost in (50, np.inf):
        solution = solve([0, 0, 0], setup_cost=setup_cost, holding_cost=-1, unit_cost=-5)
        assert solution.cost == 0
        assert not solution.setups.any()


def test_stock_is_charged_at_each_periods_own_rate(solve):
    assert solve([10, 0, 10], setup_cost=50, holding_cost=[1, 100, 1]).cost == 100


def test_the_last_period_can_be_served_from_stock(solve):
    assert solve([10, 10], setup_cost=100, holding_cost=1).cost == 110


def test_a_tie_goes_to_the_later_lot(solve):
    assert solve([10, 10, 10], setup_cost=10, holding_cost=1).production.tolist() == [10, 10, 10]
    assert solve([1, 1, 1], setup_cost=2, holding_cost=1).production.tolist() == [2, 0, 1]


def test_stock_below_its_minimum_is_made_up_at_once(solve):
    solution = solve([0, 0, 0, 5], setup_cost=0, holding_cost=1, initial_stock=2, min_stock=10)
    assert (solution.production.tolist(), solution.stock.tolist()) == ([8, 0, 0, 5], [10] * 4)


@pytest.mark.parametrize(
    ("demand", "initial_stock", "min_stock"),
    [
        ([0.1, 0.2], 0.3, 0),
        ([0.1, 0.2], 1000.3, 1000),
        ([0, 0.1, 0.2], 0.4, [0.4, 0.3, 0.1]),
        ([0.1] * 3000, 300, 0),
    ],
)
def test_float_residue_makes_no_order(solve, demand, initial_stock, min_stock):
    solution = solve(demand, setup_cost=9, holding_cost=0, initial_stock=initial_stock, min_stock=min_stock)
    assert solution.cost == 0
    assert not solution.production.any()
    assert (solution.stock >= min_stock).all()


@pytest.mark.parametrize(
    ("demand", "initial_stock", "min_stock", "order"),
    [([1e12, 1], 1e12, 0, 1), ([0, 1e-9], 1e9, 1e9, 1e-9), ([1e-20, 2e-20], 1e-20, 0, 2e-20)],
)
def test_a_small_real_shortage_is_not_residue(solve, demand, initial_stock, min_stock, order):
    solution = solve(demand, setup_cost=1, holding_cost=1, initial_stock=initial_stock, min_stock=min_stock)
    assert solution.production.tolist() == [0, pytest.approx(order, abs=0, rel=1e-12)]


def test_demand_before_the_first_open_period_is_infeasible(solve):
    with pytest.raises(lw.InfeasibleError, match="item 2 in period 2"):
        solve([[0, 0, 1], [0, 4, 1]], setup_cost=[np.inf, np.inf, 1], holding_cost=1)


def test_infeasibility_gives_the_shortage_after_opening_stock():
    demand = np.full((20, 6), 3)
    opening = np.where(np.arange(20) == 13, 4, 6)
    with pytest.raises(lw.InfeasibleError, match=r"item 14 in period 2 \(index 13, 1\) falls short by 2"):
        lw.solve(demand, setup_cost=[np.inf, np.inf, 1, 1, 1, 1], holding_cost=1, initial_stock=opening)


def test_published_optima(solve):
    cases = [case for case in public_cases("single_item.jsonl") if set(case["arguments"]) <= BASIC_ARGUMENTS]
    assert len(cases) > 10
    for case in cases:
        assert solve(**case["arguments"]).cost == pytest.approx(case["optimum"]), case["name"]


def test_car_parts():
    demand = np.genfromtxt(public_path("carparts.csv"), delimiter=",", skip_header=1, filling_values=0)[:, 1:]
    assert lw.solve(demand, setup_cost=50, holding_cost=1).cost.sum() == 572_481


@pytest.mark.parametrize("periods", [1, 2, 3, 5, 7])
def test_plans_are_those_of_brute_force(solve, periods):
    for seed in range(8):
        batch = integer_batch(seed, 5, periods, stocks=seed % 2)
        solution = solve(**batch)
        for item in range(5):
            cost, production = brute_force(**one_item(batch, item))
            assert solution.cost[item] == cost
            assert solution.production[item].tolist() == production.tolist()


@pytest.mark.parametrize("periods", [4, 13, 52, 130])
def test_every_method_gives_the_references_plan_on_integers(periods):
    for seed in range(12):
        batch = integer_batch(seed, 6, periods, top=[2, 5, 40][seed % 3], stocks=seed % 2)
        expected = lw.reference.wagner_whitin(**batch)
        assert_identical(lw.reference.envelope(**batch), expected)
        for method in ("auto", "envelope", "quadratic"):
            assert_identical(lw.solve(**batch, method=method), expected)


@pytest.mark.parametrize("method", ["auto", "envelope", "quadratic"])
def test_decimal_plans_are_optimal_and_balance(method):
    for seed in range(24):
        batch = decimal_batch(seed, 6, 40, stocks=seed % 2)
        solution = lw.solve(**batch, method=method)
        assert solution.cost == pytest.approx(lw.reference.wagner_whitin(**batch).cost, abs=1e-9)
        stock = np.cumsum(solution.production - batch["demand"], axis=1)
        stock += np.reshape(batch.get("initial_stock", 0), (-1, 1))
        assert solution.stock == pytest.approx(stock, abs=1e-9)
        assert (solution.stock >= batch.get("min_stock", 0)).all()
        parts = solution.breakdown
        assert parts["setup"] == pytest.approx(np.where(solution.setups, batch["setup_cost"], 0).sum(axis=1))
        assert parts["unit"] == pytest.approx((solution.production * batch["unit_cost"]).sum(axis=1))
        assert sum(parts.values()) == pytest.approx(solution.cost)


def test_a_result_outlives_edits_to_its_inputs_and_leaves_them_alone():
    batch = decimal_batch(1, 9, 12, stocks=True)
    kept = {name: np.copy(value) for name, value in batch.items()}
    batch = {name: np.array(value) for name, value in batch.items()}
    solution = lw.solve(**batch)
    for name, value in batch.items():
        np.testing.assert_array_equal(value, kept[name])
        value[...] = 7
    assert_identical(solution, lw.solve(**kept))


def test_a_result_pickles_and_is_frozen():
    solution = lw.solve(**integer_batch(0, 4, 6))
    assert_identical(pickle.loads(pickle.dumps(solution)), solution)
    with pytest.raises(AttributeError):
        solution.cost = 0


def test_one_item_has_float_costs_and_a_batch_of_one_has_arrays():
    assert type(lw.solve([1, 2], setup_cost=1, holding_cost=1).cost) is float
    batch = lw.solve([[1, 2]], setup_cost=1, holding_cost=1)
    assert (batch.cost.shape, batch.stock.shape, batch.breakdown["backlog"].shape) == ((1,), (1, 2), (1,))
