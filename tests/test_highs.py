"""What the project assumes of HiGHS."""

from time import monotonic

import highspy
import numpy as np
import pytest

from lotwise._highs import ABSENT, LoadedProgram, Program, pick


def cover(*, integer=False, need=3.5):
    """Buy `need` from two sources, at 1 (at most 2) and at 4. A third is left out."""
    program = Program()
    bought = program.columns([True, False, True], upper=[2, 9, 9], cost=[1, 0, 4], integer=integer)
    row = program.rows(True, lower=need)
    program.add(row, bought, 0.25)
    program.add(row, bought, 0.75)
    return LoadedProgram(program), bought, row


def market_split():
    """A tiny program that branch and bound cannot finish."""
    weights = np.random.default_rng(0).integers(0, 100, (6, 50))
    half = weights.sum(axis=1) // 2
    program = Program()
    rows = program.rows(True, lower=half, upper=half)
    program.add(rows[:, None], program.columns(np.ones(50), upper=1, integer=True), weights)
    program.add(rows[:, None], program.columns(np.ones((6, 2)), cost=1), [1, -1])
    return LoadedProgram(program)


def test_a_linear_program_has_values_and_duals():
    solver, bought, row = cover()
    result = solver.solve()
    assert bought[1] == ABSENT
    assert (result.status, result.objective, result.bound) == ("optimal", 8, 8)
    assert pick(result.values, bought).tolist() == [2, 0, 1.5]
    assert pick(result.duals, row) == 4


def test_a_changed_program_is_solved_again():
    solver, bought, _ = cover(integer=True)
    assert solver.solve().objective == 10
    solver.set_integer(bought, False)
    solver.set_limits(bought, 0, 9)
    solver.set_costs(bought, [2, 0, 4])
    assert solver.solve().objective == 7


@pytest.mark.parametrize("integer", [False, True])
def test_infeasibility_is_reported(integer):
    assert cover(integer=integer, need=12)[0].solve().status == "infeasible"


def test_each_run_has_its_own_time_limit():
    solver = market_split()
    for _ in range(2):
        began = monotonic()
        result = solver.solve(0.2)
        assert result.status == "stopped" and result.bound < result.objective
        assert monotonic() - began >= 0.19
    solver.set_integer(np.arange(50), False)
    assert solver.solve(0.2).status == "optimal"


def test_a_watcher_ends_the_run_and_keeps_its_best_point():
    result = market_split().solve(watch=lambda state: state.values is not None)
    assert result.status == "stopped" and len(result.values) == 62


def test_an_interrupt_stops_the_solving_thread():
    def press_ctrl_c(_):
        raise KeyboardInterrupt

    solver = market_split()
    with pytest.raises(KeyboardInterrupt):
        solver.solve(watch=press_ctrl_c)
    solver.set_integer(np.arange(50), False)
    assert solver.solve().status == "optimal"


def test_the_callers_own_thread_pool_does_not_clash():
    theirs = highspy.Highs()
    theirs.silent()
    theirs.resetThreadScheduler(True)
    theirs.setOptionValue("threads", 3)
    theirs.minimize(theirs.addVariable(lb=1))
    try:
        assert cover(integer=True)[0].solve().objective == 10
    finally:
        theirs.resetThreadScheduler(True)
