import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import lotwise as lw
from tests.single.basic_cases import assert_identical, decimal_batch, one_item
from tests.single.extended_cases import any_mix


@pytest.mark.parametrize("method", ["auto", "envelope", "quadratic"])
@pytest.mark.parametrize("name", ["setup_cost", "unit_cost", "holding_cost"])
def test_a_price_holds_for_one_call(method, name):
    batch = decimal_batch(0, 11, 20, stocks=True) | {"method": method}
    solver = lw.Solver(**batch)
    out = solver.solve()
    for seed in range(1, 9):
        price = {name: decimal_batch(seed, 11, 20)[name]}
        assert_identical(solver.solve(**price, out=out), lw.solve(**batch | price))
    assert_identical(solver.solve(), lw.solve(**batch))


def test_out_is_returned_with_the_same_arrays_overwritten():
    solver = lw.Solver([[5, 5]], setup_cost=1, holding_cost=1)
    out = solver.solve()
    arrays = out.production, out.stock, out.setups, out.cost
    assert solver.solve(setup_cost=100, out=out) is out
    assert [array.tolist() for array in arrays] == [[[10, 0]], [[5, 0]], [[True, False]], [105]]


def test_a_result_is_left_alone_without_out():
    solver = lw.Solver([5, 5], setup_cost=1, holding_cost=1)
    first = solver.solve()
    solver.solve(setup_cost=100)
    assert (first.cost, first.production.tolist()) == (2, [5, 5])


@pytest.mark.parametrize("shape", [(5000,), (500, 52)])
def test_out_needs_no_array(shape):
    solver = lw.Solver(np.ones(shape), setup_cost=9, holding_cost=1, initial_stock=2)
    out, price = solver.solve(), np.ones(shape)
    tracemalloc.start()
    solver.solve(unit_cost=price, setup_cost=price, out=out)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2000


def test_out_must_come_from_the_same_solver():
    solver, other = (lw.Solver([1, 2], setup_cost=1, holding_cost=1) for _ in range(2))
    for out in (other.solve(), np.zeros(2)):
        with pytest.raises(lw.InputError, match="out must be a Solution that this Solver returned"):
            solver.solve(out=out)


def test_later_edits_to_the_arguments_do_not_reach_a_solver():
    demand, setup_cost = np.array([5.0, 5.0]), np.array([1.0, 1.0])
    solver = lw.Solver(demand, setup_cost=setup_cost, holding_cost=1)
    demand[:], setup_cost[:] = np.nan, 100
    assert solver.solve().cost == 2


def test_a_bad_price_is_named_and_the_solver_goes_on():
    solver = lw.Solver([1, 2, 3], setup_cost=1, holding_cost=1)
    out = solver.solve()
    with pytest.raises(lw.InputError, match=r"unit_cost in period 2 \(index 1\) is nan"):
        solver.solve(unit_cost=np.array([0, np.nan, 0]), out=out)
    with pytest.raises(lw.InputError, match=r"holding_cost has shape \(2,\)"):
        solver.solve(holding_cost=np.ones(2), out=out)
    with pytest.raises(lw.InfeasibleError, match="period 1"):
        solver.solve(setup_cost=np.inf, out=out)
    assert solver.solve(out=out).cost == 3


def test_a_solver_pickles_with_its_result():
    item = one_item(decimal_batch(2, 1, 20), 0)
    solver = lw.Solver(**item)
    solver, out = pickle.loads(pickle.dumps((solver, solver.solve())))
    assert_identical(solver.solve(setup_cost=3, out=out), lw.solve(**item | {"setup_cost": 3}))


def test_python_threads_share_a_solver():
    solver = lw.Solver(**decimal_batch(0, 2500, 52), threads=2)
    costs = np.arange(12) / 10
    with ThreadPoolExecutor(4) as pool:
        solutions = list(pool.map(lambda cost: solver.solve(setup_cost=cost), costs))
    for cost, solution in zip(costs, solutions, strict=True):
        assert_identical(solution, solver.solve(setup_cost=cost))


def test_any_argument_can_be_replaced_for_one_call():
    for seed in range(150):
        own, other = any_mix(seed, 6), any_mix(seed + 1000, 6)
        changes = {name: other[name] for name in list(other)[seed % 2 :: 2]}
        solver = lw.Solver(**own, on_infeasible="inf")
        try:
            out, expected = solver.solve(), lw.solve(**own | changes, on_infeasible="inf")
        except lw.InputError:
            continue
        assert_identical(solver.solve(**changes, out=out), expected)
        assert np.array_equal(out.orders, expected.orders) and np.array_equal(
            out.lost_sales, expected.lost_sales
        )
        assert_identical(solver.solve(out=out), lw.solve(**own, on_infeasible="inf"))


def test_new_demand_keeps_its_shape_and_a_misspelt_name_is_an_error():
    solver = lw.Solver([1, 2], setup_cost=1, holding_cost=1)
    for demand in [1, 2, 3], np.ones((1, 2)), 5:
        with pytest.raises(lw.InputError, match="demand has shape"):
            solver.solve(demand=demand)
    with pytest.raises(TypeError, match="unit_costs"):
        solver.solve(unit_costs=None)


@pytest.mark.parametrize("items", [[4, 1], [3], [0, 0, 6], np.arange(7) % 3 == 0, [], [6, 5, 4, 3, 2, 1, 0]])
def test_a_subset_has_the_rows_of_the_whole(items):
    batch = decimal_batch(1, 7, 9, stocks=True) | {"capacity": np.arange(7.0)[:, None] + 90}
    changes = {"unit_cost": np.random.default_rng(0).uniform(0, 9, (7, 9)), "min_lot": np.arange(7) / 10}
    solver = lw.Solver(**batch)
    whole, part = solver.solve(**changes), solver.solve(items=items, **changes)
    assert np.array_equal(part.production, whole.production[items]) and np.array_equal(
        part.cost, whole.cost[items]
    )
    if 0 < len(part.cost) < 7:
        own_rows = {name: values[items] for name, values in changes.items()}
        assert np.array_equal(solver.solve(items=items, out=part, **own_rows).cost, whole.cost[items])


def test_errors_in_a_subset_name_the_item_of_the_whole():
    solver = lw.Solver(np.ones((5, 4)), setup_cost=1, holding_cost=1)
    price = np.zeros((5, 4))
    price[3, 1] = np.nan
    with pytest.raises(lw.InputError, match="unit_cost of item 4 in period 2"):
        solver.solve(items=[1, 3], unit_cost=price)
    with pytest.raises(lw.InfeasibleError, match="of item 4 in period 1") as error:
        solver.solve(items=[1, 3], capacity=[[9], [0]])
    assert (pickle.loads(pickle.dumps(error.value)).item, error.value.period) == (3, 0)
    with pytest.raises(lw.InputError, match="for as many items"):
        solver.solve(items=[1], out=solver.solve())


@pytest.mark.parametrize("items", [[5], [-1], [0.5], [[1]], [True, False], 2])
def test_items_must_be_positions_or_a_mask(items):
    with pytest.raises(lw.InputError, match="items"):
        lw.Solver(np.ones((5, 4)), setup_cost=1, holding_cost=1).solve(items=items)


def test_stock_is_that_of_the_demand_when_it_was_solved():
    demand = np.full((3, 4), 5.0)
    solver = lw.Solver(demand, setup_cost=100, holding_cost=1)
    solutions = solver.solve(), solver.solve(demand=demand), lw.solve(demand, setup_cost=100, holding_cost=1)
    demand[...] = 1
    for solution in solutions:
        assert solution.stock.tolist() == [[15, 10, 5, 0]] * 3
