import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import lotwise as lw
from lotwise import _threads
from lotwise._threads import interruptible, thread_count

needs_posix = pytest.mark.skipif(os.name != "posix", reason="needs fork and SIGINT")


def test_the_argument_outranks_the_environment(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "5,2")
    assert (thread_count(None), thread_count(3)) == (5, 3)
    assert thread_count(10**9) < 10**4


def test_the_default_is_every_usable_core(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "")
    monkeypatch.setattr(_threads, "usable_cores", lambda: 6)
    assert thread_count(None) == 6


def test_an_interruptible_call_passes_on_results_and_errors():
    assert interruptible(lambda stop: stop.value + 7) == 7
    with pytest.raises(ZeroDivisionError):
        interruptible(lambda stop: 1 / stop.value)


@needs_posix
def test_a_forked_child_solves_after_its_parent_used_threads():
    script = """
import os, signal, numpy as np, lotwise as lw
solver = lw.Solver(np.ones((4000, 52)), setup_cost=8, holding_cost=1, threads=2)
cost = solver.solve().cost.sum()
if os.fork() == 0:
    signal.alarm(30)
    os._exit(0 if solver.solve().cost.sum() == cost else 1)
raise SystemExit(os.waitstatus_to_exitcode(os.wait()[1]))
"""
    assert subprocess.run([sys.executable, "-W", "ignore", "-c", script], timeout=60).returncode == 0


@needs_posix
@pytest.mark.parametrize("shape", [(2_000_000,), (2, 1_000_000)])
def test_ctrl_c_stops_a_solve_that_would_take_many_minutes(shape):
    script = f"""
import os, signal, threading, numpy as np, lotwise as lw
signal.signal(signal.SIGINT, signal.default_int_handler)
demand = np.ones({shape})
threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
lw.solve(demand, setup_cost=8, holding_cost=1, method="quadratic", threads=2)
"""
    run = subprocess.run([sys.executable, "-c", script], timeout=60, capture_output=True, text=True)
    assert run.returncode == -signal.SIGINT
    assert "KeyboardInterrupt" in run.stderr


def test_python_threads_share_the_helpers():
    batch = {
        "demand": np.random.default_rng(0).uniform(0, 9, (4000, 40)),
        "setup_cost": 30,
        "holding_cost": 1,
    }
    expected = lw.solve(**batch, threads=1).production

    def agrees(call):
        return np.array_equal(lw.solve(**batch, threads=2 + call % 4).production, expected)

    with ThreadPoolExecutor(3) as callers:
        assert all(callers.map(agrees, range(90)))
