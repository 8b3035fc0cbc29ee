"""Timing for ratios."""

import os
from time import perf_counter

FULL = os.environ.get("LOTWISE_BENCH") == "full"  # every case, and the long runs of HiGHS


def best_seconds(*calls, rounds=5, repeat=1):
    """Each call's least time. The calls take turns, so that a noisy moment slows them alike."""
    best = [float("inf")] * len(calls)
    for _ in range(rounds):
        for position, call in enumerate(calls):
            start = perf_counter()
            for _ in range(repeat):
                call()
            best[position] = min(best[position], (perf_counter() - start) / repeat)
    return best
