"""Many plans at once: several plants, or one plant under what-ifs."""

import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import BrokenExecutor, Executor
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import lotwise
from lotwise._errors import InputError
from lotwise.planning.model.plant import Plant
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.model.what_if import WhatIf
from lotwise.scenarios.executors import outcomes_of

if TYPE_CHECKING:
    import polars as pl

PlantOrPath = Plant | str | os.PathLike[str]
Makers = Mapping[str, Callable[[], Plant]]
BASE = "base"


@dataclass(frozen=True, repr=False)
class Scenarios:
    """Each scenario's Schedule, or the exception that stopped it, in the order they were given."""

    outcomes: dict[str, Schedule | Exception]

    @property
    def schedules(self) -> dict[str, Schedule]:
        return {name: found for name, found in self.outcomes.items() if isinstance(found, Schedule)}

    @property
    def errors(self) -> dict[str, Exception]:
        return {name: found for name, found in self.outcomes.items() if isinstance(found, Exception)}

    def to_table(self) -> "pl.DataFrame":
        """A row for each scenario: its status, cost, change from the first, lateness and overload."""
        from lotwise.advice.comparison import comparison, figures

        rows = {
            name: figures(found)
            if isinstance(found, Schedule)
            else {"status": "error", "error": cause_of(found)}
            for name, found in self.outcomes.items()
        }
        return comparison("scenario", rows)

    def __repr__(self) -> str:
        return f"Scenarios({len(self.schedules):,} planned, {len(self.errors):,} failed)"


def plan_scenarios(
    plants: PlantOrPath | Iterable[PlantOrPath] | Mapping[str, PlantOrPath],
    what_ifs: "Mapping[str, WhatIf] | str | os.PathLike[str] | pl.DataFrame | None" = None,
    *,
    executor: Executor | None = None,
    jobs: int | None = None,
    method: str = "optimize",
    objective: str = "cost",
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = 1,
) -> Scenarios:
    """Plans several plants, or one plant as it is (`base`) and under each what-if.

    `what_ifs` is a table (a path or a frame), or factors by scenario. The plans run in `jobs` local processes
    (default: one a core), or on `executor`; without a `time_limit` the results are the same wherever they
    ran. A scenario that fails is kept in `.errors`, and the others go on. The other keywords are `plan`'s.

    >>> import lotwise as lw
    >>> what_ifs = {"busy": {"demand": 1.2}, "second shift": {"capacity": {"Weld": 2}}}
    >>> found = lw.plan_scenarios(lw.example_plant(), what_ifs, method="sequential")
    >>> found.to_table()["scenario"].to_list()
    ['base', 'busy', 'second shift']
    """
    makers = {name: partial(as_plant, plant) for name, plant in by_name(plants).items()}
    if what_ifs is not None and not isinstance(what_ifs, Mapping):
        from lotwise.tables.what_ifs import read_what_ifs

        what_ifs = read_what_ifs(what_ifs)
    return run_scenarios(
        makers if what_ifs is None else under_what_ifs(makers, what_ifs),
        {
            "method": method,
            "objective": objective,
            "time_limit": time_limit,
            "seed": seed,
            "threads": threads,
        },
        executor=executor,
        jobs=jobs,
    )


def under_what_ifs(makers: Makers, what_ifs: Mapping[str, WhatIf]) -> Makers:
    if len(makers) != 1:
        raise InputError(f"what-ifs apply to one plant, and {len(makers)} were given")
    from lotwise.tables.what_ifs import under_what_if

    (make,) = makers.values()
    plant = make()
    return {
        str(name): partial(under_what_if, plant, what_if) for name, what_if in {BASE: {}, **what_ifs}.items()
    }


def run_scenarios(
    makers: Makers,
    options: Mapping[str, Any],
    *,
    executor: Executor | None,
    jobs: int | None,
    progress: Callable[[int], None] = lambda finished: None,
) -> Scenarios:
    """Plants are made here and sent whole, since a cluster's workers may not see the files."""
    outcomes: dict[str, Schedule | Exception] = {}
    tasks = {}
    for name, make in makers.items():
        try:
            tasks[name] = partial(lotwise.plan, make(), **options)
        except InputError as error:
            outcomes[name] = error

    with outcomes_of(tasks, executor, jobs) as finished:
        for name, future in finished:
            try:
                outcomes[name] = future.result()
            except Exception as error:
                outcomes[name] = error
            progress(len(outcomes))
    return Scenarios({name: outcomes[name] for name in makers})


def by_name(plants: Any) -> dict[str, Any]:
    if isinstance(plants, Mapping):
        return {str(name): plant for name, plant in plants.items()}
    if isinstance(plants, str) or not isinstance(plants, Iterable):
        plants = [plants]
    return {
        os.fspath(plant) if isinstance(plant, str | os.PathLike) else f"plant {number}": plant
        for number, plant in enumerate(plants, 1)
    }


def as_plant(plant: object) -> Plant:
    if isinstance(plant, str | os.PathLike):
        return lotwise.read_plant(plant)
    if not isinstance(plant, Plant):
        raise InputError(f"a plant is a {type(plant).__name__}; give a Plant or its path")
    return plant


def cause_of(error: Exception) -> str:
    if isinstance(error, BrokenExecutor):
        return "its process was killed, perhaps for lack of memory"
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
