"""`bench`: every algorithm for a model, over growing horizons."""

import math
from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from itertools import combinations
from numbers import Integral, Real
from statistics import median
from time import perf_counter
from typing import Any

import polars as pl

from lotwise._errors import InputError
from lotwise.research.benchmarks.contestants import EXPONENTIAL, MODELS, Algorithm, cost_of, with_users
from lotwise.research.benchmarks.machine import this_machine, with_machine
from lotwise.scenarios import cause_of

RUNS = {
    **dict.fromkeys(("model", "algorithm"), pl.String),
    "periods": pl.Int64,
    **dict.fromkeys(("seconds", "cost"), pl.Float64),
    "agrees": pl.Boolean,
    "method": pl.String,  # what ran, since a compiled algorithm may hand a problem on to another
    "error": pl.String,
}

_SIZES = sorted(first << shift for first in (4, 6) for shift in range(19))[:-1]  # 4, 6, 8, 12, ... 2^20
_TOLERANCE = 1e-6  # HiGHS's own
_ROUNDS, _ENOUGH = 30, 0.01  # a call is timed so many times, or for so many seconds and then once more
_ABOVE_FIXED = 10  # times a call's fixed cost, below which that hides its growth
_FEWEST_FITTED, _MOST_FITTED = 3, 10  # of the largest sizes


@dataclass(frozen=True, eq=False, repr=False)
class Benchmark:
    """What `bench` returns."""

    runs: pl.DataFrame  # a row for each algorithm and size; `agrees` is null where no other got that far
    growth: pl.DataFrame  # a row for each algorithm
    machine: dict[str, str | int]

    @property
    def agrees(self) -> bool:
        """Whether no algorithm failed, and all found the same cost wherever several ran."""
        return self.runs["agrees"].all() and self.runs["error"].is_null().all()

    def to_table(self) -> pl.DataFrame:
        """The runs, each with its algorithm's fitted exponent, the machine and the versions."""
        fitted = self.growth.select("model", "algorithm", "exponent")
        return with_machine(
            self.runs.join(fitted, ["model", "algorithm"], maintain_order="left"), self.machine
        )

    def __repr__(self) -> str:
        verdict = "agree" if self.agrees else "do not all agree"
        return f"Benchmark({len(self.growth):,} algorithms in {len(self.runs):,} runs; they {verdict})"


def bench(
    model: str | Iterable[str] | None = None,
    algorithms: Mapping[str, Callable[..., Any]] | None = None,
    *,
    sizes: Iterable[int] | None = None,
    seconds: float = 1,
    problem: Callable[[int], Mapping[str, Any]] | None = None,
    seed: int = 0,
    progress: Callable[[str, int], object] | None = None,
) -> Benchmark:
    """Times every algorithm for a model on one thread, checks that their costs agree, and fits their growth.

    Args:
        model: One or several of "basic", "backlog", "start-up", "stock-limits", "capacity" and "serial".
            By default all.
        algorithms: More contestants by name, for one model. Each is called with the keywords of `solve`, or
            of `solve_serial`, and returns the least cost or a result that has a `cost`.
        sizes: The numbers of periods. By default from 4 to 2^20.
        seconds: For each algorithm. It drops out at the size that would take it past them, which for
            lotwise's own is also judged by trials at smaller sizes.
        problem: Gives the keywords for a number of periods, in place of the model's own seeded instances.
        progress: Called with the model and the number of periods as each size begins.

    >>> import lotwise as lw
    >>> def mine(**problem):
    ...     return lw.apply_rule(rule="silver_meal", **problem).cost
    >>> found = lw.bench("basic", {"mine": mine}, sizes=[8, 16])
    >>> found.growth.filter(agrees=False)["algorithm"].to_list()
    ['mine']
    """
    models = (
        list(MODELS) if model is None else list(dict.fromkeys([model] if isinstance(model, str) else model))
    )
    for name in models or [""]:
        if name not in MODELS:
            raise InputError(f"model is {name!r}; choose from {', '.join(MODELS)}")
    if len(models) > 1 and (algorithms or problem):
        raise InputError(f"algorithms and problem are for one model; name one of {', '.join(MODELS)}")
    horizons = _SIZES if sizes is None else list(sizes)
    if not horizons or not all(isinstance(size, Integral) and 1 <= size <= 10**8 for size in horizons):
        raise InputError(f"sizes is {sizes!r}; give whole numbers of periods from 1 to 100,000,000")
    if not isinstance(seconds, Real) or not float(seconds) > 0:
        raise InputError(f"seconds is {seconds!r}; give a time above 0")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed is {seed!r}; give a whole number from 0")

    runs, growth = [], []
    for name in models:
        field = with_users(MODELS[name].algorithms, algorithms)
        racers = [_Racer(label, algorithm, seconds) for label, algorithm in field.items()]
        wanted = set(map(int, horizons))
        for periods in sorted(wanted.union(size for size in _SIZES if size < max(wanted))):
            if periods not in wanted:  # so that none is started on a size that would take it hours
                for racer in racers:
                    if racer.name in MODELS[name].algorithms and racer.can_reach(periods):
                        racer.try_out(periods, MODELS[name].problem(periods, seed))
            elif running := [racer for racer in racers if racer.can_reach(periods)]:
                if progress is not None:
                    progress(name, periods)
                _race(running, periods, problem(periods) if problem else MODELS[name].problem(periods, seed))
        runs += [{"model": name, "algorithm": racer.name} | run for racer in racers for run in racer.runs]
        growth += [{"model": name} | racer.summary() for racer in racers]
    if not runs:
        raise InputError(
            f"no algorithm reaches {min(horizons):,} periods in {seconds:g} s; allow more seconds"
        )
    kinds = RUNS | {"complexity": pl.String, "exponent": pl.Float64}
    fitted = pl.DataFrame(growth, {name: kinds[name] for name in growth[0]})
    return Benchmark(pl.DataFrame(runs, RUNS), fitted, this_machine())


class _Racer:
    def __init__(self, name: str, algorithm: Algorithm, seconds: float) -> None:
        self.name, self.algorithm, self.left = name, algorithm, seconds
        self.runs: list[dict[str, Any]] = []
        self.paces: list[dict[str, Any]] = []  # the runs, and the trials between them
        self.is_out = False

    def can_reach(self, periods: int) -> bool:
        """By its growth of late, taken as at least linear. A program's time may leap at any size."""
        if self.paces and not self.is_out:
            last, power = self.paces[-1], min(max(_exponent(self.paces[-3:]) or 2, 1), 5)
            power = 6 if self.algorithm.complexity == EXPONENTIAL else power
            self.is_out = last["seconds"] * (periods / last["periods"]) ** power > self.left
        return not self.is_out

    def try_out(self, periods: int, arguments: Mapping[str, Any]) -> None:
        try:
            self._time(periods, arguments, rounds=1)
        except (InputError, MemoryError):
            self.is_out = True

    def run(self, periods: int, arguments: Mapping[str, Any]) -> None:
        try:
            result = self._time(periods, arguments, _ROUNDS)
            method = result.method if self.algorithm.is_compiled else None
            self.runs.append(self.paces[-1] | {"cost": cost_of(result), "method": method})
        except Exception as error:
            self.is_out = True
            is_limit = isinstance(error, InputError | MemoryError) and self.runs and self.algorithm.complexity
            if not is_limit:
                self.runs.append({"periods": periods, "error": cause_of(error)})

    def _time(self, periods: int, arguments: Mapping[str, Any], rounds: int) -> Any:
        """The first call of all is not timed, since it loads libraries."""
        if not self.paces:
            self.algorithm.run(**deepcopy(arguments))
        times: list[float] = []
        while not times or (
            len(times) < rounds and sum(times[:-1]) < _ENOUGH and sum(times) < self.left / 10
        ):
            own = deepcopy(arguments)
            began = perf_counter()
            result = self.algorithm.run(**own)
            times.append(perf_counter() - began)
        self.paces.append({"periods": periods, "seconds": min(times)})
        self.left -= sum(times)
        return result

    def summary(self) -> dict[str, Any]:
        timed = [run for run in self.runs if "seconds" in run]
        fixed = min((run["seconds"] for run in timed), default=0)
        fitted = sum(run["seconds"] >= _ABOVE_FIXED * fixed for run in timed)
        is_polynomial = self.algorithm.complexity != EXPONENTIAL
        verdicts = [run["agrees"] for run in timed if run["agrees"] is not None]
        return {
            "algorithm": self.name,
            "complexity": self.algorithm.complexity or None,
            "exponent": _exponent(timed[-min(max(fitted, _FEWEST_FITTED), _MOST_FITTED) :] * is_polynomial),
            **{key: timed[-1][key] if timed else None for key in ("periods", "seconds")},
            "agrees": all(verdicts) if verdicts else None,
            "error": self.runs[-1].get("error") if self.runs else None,
        }


def _race(racers: list[_Racer], periods: int, arguments: Mapping[str, Any]) -> None:
    """A cost agrees if no other has more algorithms behind it. Among equals, the first algorithm's stands."""
    for racer in racers:
        racer.run(periods, arguments)
    runs = [run for racer in racers for run in racer.runs[-1:] if run["periods"] == periods and "cost" in run]
    votes = [[math.isclose(run["cost"], other["cost"], rel_tol=_TOLERANCE) for run in runs] for other in runs]
    for run, agrees in zip(runs, max(votes, key=sum, default=[]), strict=True):
        run["agrees"] = agrees if len(runs) > 1 else None


def _exponent(runs: list[dict[str, Any]]) -> float | None:
    """The median slope of log time over log size between any two runs, so that one outlier does no harm."""
    slopes = [
        math.log(max(long["seconds"], 1e-9) / max(short["seconds"], 1e-9), long["periods"] / short["periods"])
        for short, long in combinations(runs, 2)
    ]
    return median(slopes) if slopes else None
