import tracemalloc

import numpy as np
import pytest

import lotwise as lw

DEMAND = np.ones((4000, 50))


def solve(demand):
    return lw.solve(demand, setup_cost=0, holding_cost=1, threads=1)


def test_a_discarded_results_memory_serves_the_next():
    solve(DEMAND)
    tracemalloc.start()
    solution = solve(DEMAND)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < DEMAND.nbytes / 2
    assert (solution.production == 1).all()


@pytest.mark.parametrize("keep", [lambda array: array, lambda array: array[7, ::2].T, memoryview])
def test_any_view_keeps_a_results_memory_from_being_used_again(keep):
    view = keep(solve(DEMAND).production)
    for factor in (2, 3, 4):
        solve(factor * DEMAND)
    assert (np.asarray(view) == 1).all()


def test_no_more_than_one_result_is_kept():
    tracemalloc.start()
    solutions = [solve(DEMAND[:items]) for items in range(3990, 4000)]
    del solutions
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert kept < 2.1 * DEMAND.nbytes
