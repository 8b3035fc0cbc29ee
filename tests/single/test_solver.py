import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import lotwise as lw
from tests.single.basic_cases import assert_identical, decimal_batch, one_item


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
