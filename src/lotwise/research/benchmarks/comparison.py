"""`bench_instances`: methods on given plants, against known values."""

import math
import os
import re
from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from numbers import Real
from pathlib import Path
from time import perf_counter
from typing import Any

import polars as pl

from lotwise._errors import InputError
from lotwise._plan import checked_run, plan
from lotwise.planning.model.plant import Plant
from lotwise.research.benchmarks.contestants import Algorithm, cost_of, with_users
from lotwise.research.benchmarks.machine import this_machine, with_machine
from lotwise.research.instances import is_instance_file, read_instance
from lotwise.scenarios import PlantOrPath, as_plant, by_name, cause_of
from lotwise.tables.reading import Column, Spec, read_table

RESULTS = {
    **dict.fromkeys(("instance", "algorithm", "status"), pl.String),
    **dict.fromkeys(("cost", "lower_bound", "gap", "seconds", "found_after", "known", "excess"), pl.Float64),
    "error": pl.String,
}
SOLVED = 1e-4  # how far above the best cost a plan may be, for its time to count

_KNOWN = Spec(
    "known values",
    (
        Column("instance", "text", required=True, synonyms=(("name", "file"),)),
        Column("value", synonyms=(("optimum",), ("best_known", "known", "cost")), required=True),
    ),
)


@dataclass(frozen=True, eq=False, repr=False)
class InstanceBenchmark:
    """What `bench_instances` returns."""

    runs: pl.DataFrame  # a row for each instance and algorithm; `excess` is cost / known - 1
    machine: dict[str, str | int]
    warnings: tuple[str, ...] = ()

    def profile(self, by: str = "cost") -> pl.DataFrame:
        """Dolan and Moré's performance profile: the `share` of the instances within each `ratio` of the best.

        By "cost", the best is the least of the known value and the plans that fit. By "seconds", it is the
        soonest that a run found a plan within 0.01% of that. A run that does not count has the ratio inf.
        """
        if by not in ("cost", "seconds"):
            raise InputError(f"by is {by!r}; choose from cost, seconds")
        measure = pl.when(pl.col("status").is_in(["optimal", "feasible"])).then("cost")
        best = pl.min_horizontal(measure.min().over("instance"), "known")
        if by == "seconds":
            measure = pl.when(measure <= best * (1 + SOLVED)).then("found_after")
        runs = self.runs.with_columns(measure=measure, best=best)
        best = pl.col("best") if by == "cost" else pl.col("measure").min().over("instance")
        ratio = pl.when(pl.col("measure") == best).then(1.0).otherwise(pl.col("measure") / best)
        ratios = runs.select("algorithm", ratio=ratio.fill_null(math.inf))
        share = (pl.col("ratio").rank("max") / pl.len()).over("algorithm")
        return ratios.with_columns(share=share).unique().sort("algorithm", "ratio")

    def to_table(self) -> pl.DataFrame:
        """The runs, each with the machine and the versions."""
        return with_machine(self.runs, self.machine)

    def __repr__(self) -> str:
        counts = self.runs["algorithm"].n_unique(), self.runs["instance"].n_unique()
        return "InstanceBenchmark({:,} algorithms on {:,} instances)".format(*counts)


def bench_instances(
    instances: PlantOrPath | Iterable[PlantOrPath] | Mapping[str, PlantOrPath],
    algorithms: Mapping[str, Callable[[Plant], Any]] | None = None,
    *,
    known: Any = None,
    format: str | None = None,
    methods: Iterable[str] = ("optimize", "mip"),
    time_limit: float | None = 10,
    seed: int = 0,
    threads: int | None = 1,
    progress: Callable[[str, str], object] | None = None,
) -> InstanceBenchmark:
    """Plans each instance by each method in turn, and gives its cost, bound and time.

    Args:
        instances: Files for `read_instance`, plants or their paths; or a dictionary of those by name.
            A file goes by its name without the suffix.
        algorithms: More contestants by name. Each is called with a `Plant`, and returns the cost of a plan
            that fits, or a result with a `cost` and perhaps a `lower_bound` and a `status`.
        known: The best known costs by name, or a table with the columns `instance` and `value`.
        methods: Those of `plan`, which is also given `time_limit`, `seed` and `threads`.
        progress: Called with the instance and the algorithm as each run begins.

    >>> import lotwise as lw
    >>> plants = {f"seed {seed}": lw.generate(4, 6, structure="general", seed=seed) for seed in range(3)}
    >>> found = lw.bench_instances(plants, methods=["optimize", "sequential"])
    >>> found.profile().filter(algorithm="optimize").rows()
    [('optimize', 1.0, 1.0)]
    """
    plants = _plants(instances, format)
    values, own = _known_values(known), {}
    for method in [methods] if isinstance(methods, str) else methods:
        checked_run(next(iter(plants.values())), method, "cost", time_limit, seed, threads)
        own[method] = Algorithm(
            partial(plan, method=method, time_limit=time_limit, seed=seed, threads=threads)
        )
    if not (field := with_users(own, algorithms)):
        raise InputError("there is nothing to run; give methods or algorithms")

    rows: list[dict[str, Any]] = []
    warnings = []
    for name, plant in plants.items():
        value = values.get(name.casefold())
        if known is not None and value is None:
            warnings.append(f"known has no value for {name!r}")
        for label, algorithm in field.items():
            if progress is not None:
                progress(name, label)
            row = _run(algorithm, plant)
            rows.append(row)
            row |= {"instance": name, "algorithm": label, "known": value}
            if value and row["status"] in ("optimal", "feasible"):
                row["excess"] = row["cost"] / value - 1
            if value is not None and (row.get("lower_bound") or 0) > value * (1 + SOLVED):
                warnings.append(f"{name}: the bound of {label} is above the known value, so one is wrong")
    return InstanceBenchmark(pl.DataFrame(rows, RESULTS), this_machine(), tuple(warnings))


def _run(algorithm: Algorithm, plant: Plant) -> dict[str, Any]:
    own = deepcopy(plant)
    began = perf_counter()
    try:
        result = algorithm.run(own)
        row = {"seconds": perf_counter() - began, "cost": (cost := cost_of(result))}
    except Exception as error:
        return {"status": "error", "error": cause_of(error)}
    if getattr(result, "stopped_by", None) == "interrupt":  # `plan` keeps its plan on Ctrl-C
        raise KeyboardInterrupt
    bound = getattr(result, "lower_bound", None)
    gap = max(cost / bound - 1, 0.0) if bound else None
    history = getattr(result, "history", ())
    moments = [now.seconds for now in history if not now.overload and now.cost <= cost * (1 + SOLVED)]
    row["found_after"] = min([row["seconds"], *moments])
    return row | {"status": getattr(result, "status", "feasible"), "lower_bound": bound, "gap": gap}


def _plants(instances: Any, format: str | None) -> dict[str, Plant]:
    plants: dict[str, Plant] = {}
    for name, instance in by_name(instances).items():
        if isinstance(instance, str | os.PathLike):
            path = Path(instance)
            name = name if isinstance(instances, Mapping) else path.absolute().stem
            if format is not None or is_instance_file(path):
                instance = read_instance(path, format)
        if name in plants:
            raise InputError(f"two instances are called {name!r}; rename one")
        plants[name] = as_plant(instance)
    if not plants:
        raise InputError("instances is empty; give files or plants")
    return plants


def _known_values(known: Any) -> dict[str, float]:
    """By name, whatever its case, and also without the suffix of a file."""
    if isinstance(known, Mapping) and all(isinstance(value, Real) for value in known.values()):
        known = {"instance": list(map(str, known)), "value": list(known.values())} if known else None
    if known is None:
        return {}
    table = read_table(known, _KNOWN)
    names = [str(name).casefold() for name in table.labels("instance").to_list()]
    values = dict(zip(names, table.numbers("value").tolist(), strict=True))
    for name, value in zip(names, table.numbers("value"), strict=True):
        if value != values[name]:
            raise InputError(f"{table.where} gives {name!r} two values, {value:g} and {values[name]:g}")
    return {re.sub(r"\.[a-z]{3}$", "", name): value for name, value in values.items()} | values
