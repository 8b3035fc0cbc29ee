"""`plan`: checks its options and hands the search to a method."""

import math
from collections.abc import Callable
from numbers import Integral, Real

from lotwise._errors import InputError
from lotwise._threads import thread_count
from lotwise.planning.earliest import by_overload_then_finish
from lotwise.planning.methods import METHODS
from lotwise.planning.model.commitments import netted, restored, restored_progress
from lotwise.planning.model.plant import Plant
from lotwise.planning.model.schedule import Progress, Schedule
from lotwise.planning.search import Search, by_overload_then_cost

OBJECTIVES = {"cost": by_overload_then_cost, "earliest": by_overload_then_finish}


def plan(
    plant: Plant,
    method: str = "optimize",
    objective: str = "cost",
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    *,
    progress: Callable[[Progress], object] | None = None,
) -> Schedule:
    """Plans every item of a plant.

    `method` is one of:

    - "optimize": all levels and capacity together, with a lower bound. Never worse than "sequential".
    - "sequential": each item exactly, level by level, as MRP does. Capacity is only reported.
    - "priority": products fill capacity backwards, one after another (Vázsonyi).
    - "mip": a mixed-integer program on HiGHS.

    `objective` is "cost", or "earliest" for the earliest last production and then cost. Without a
    `time_limit`, in seconds, effort is counted in iterations, so the same `seed` gives the same plan on any
    number of `threads`. The sequential plan is always completed; after it, the time limit or Ctrl-C returns
    the best plan so far. `progress` is called as the cost or the bound improves.
    """
    _check_options(plant, method, objective, time_limit, seed)
    search = Search(
        netted(plant),
        time_limit=time_limit,
        seed=int(seed),
        threads=thread_count(threads),
        progress=progress and (lambda now: progress(restored_progress(now, plant))),
    )
    search.rank = OBJECTIVES[objective]
    try:
        METHODS[method](search)
    except KeyboardInterrupt:
        return restored(search.result(method, objective, "interrupt"), plant)
    cut_short = search.expired and method != "priority" and (method, objective) != ("sequential", "cost")
    return restored(search.result(method, objective, "time_limit" if cut_short else None), plant)


def _check_options(
    plant: object, method: object, objective: object, time_limit: object, seed: object
) -> None:
    if not isinstance(plant, Plant):
        raise InputError(
            f"plant is a {type(plant).__name__}, not a Plant; make one with read_plant or plant_from_tables"
        )
    for name, value, choices in (("method", method, METHODS), ("objective", objective, OBJECTIVES)):
        if not isinstance(value, str) or value not in choices:
            raise InputError(f"{name} is {value!r}; choose from {', '.join(choices)}")
    if time_limit is not None and not (isinstance(time_limit, Real) and 0 <= float(time_limit) < math.inf):
        raise InputError(f"time_limit is {time_limit!r}; give a number of seconds from 0, or none at all")
    if not isinstance(seed, Integral) or not 0 <= int(seed) < 2**63:
        raise InputError(f"seed is {seed!r}; give a whole number from 0")
