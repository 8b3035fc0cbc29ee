"""A benchmark on one screen."""

from collections import Counter
from typing import Any

import polars as pl
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from lotwise.report.layout import columns, paragraphs
from lotwise.report.wording import counted, gap_percent, money, printable
from lotwise.research.benchmarks.comparison import SOLVED, InstanceBenchmark
from lotwise.research.benchmarks.growth import Benchmark

_MACHINE = (
    "{processor}, {cores} cores, {vectors}, {system}\n"
    "lotwise {lotwise}, Python {python}, NumPy {numpy}, highspy {highspy}"
)
_RATIOS = {"cost": (1 + SOLVED, 1.001, 1.01, 1.05), "seconds": (1, 2, 10)}


def growth_summary(benchmark: Benchmark) -> RenderableType:
    """A table for each model, with the times at the largest size that all but the MIP reach."""
    tables = []
    for (model,), growth in benchmark.growth.group_by("model", maintain_order=True):
        runs = benchmark.runs.filter(model=model)
        reached = growth.filter(pl.col("algorithm") != "mip")["periods"].drop_nulls()
        common = min(reached, default=0)
        at_common = dict(runs.filter(periods=common).select("algorithm", "seconds").rows())
        table = columns(
            f"<{model}", "<Bound", ">Fitted", f">T = {common:,}", ">Largest T", ">Time", "<Agrees"
        )
        for row in growth.iter_rows(named=True):
            table.add_row(
                printable(row["algorithm"]),
                row["complexity"],
                _spelled(row["exponent"], "T^{:.2f}".format),
                _spelled(at_common.get(row["algorithm"]), _time),
                _spelled(row["periods"], "{:,}".format),
                _spelled(row["seconds"], _time),
                "failed" if row["error"] else {True: "yes", False: "NO", None: ""}[row["agrees"]],
            )
        tables.append(table)
        handed_on = runs.filter(pl.col("algorithm") != pl.col("method")).select("algorithm", "method").rows()
        table.caption_justify = "left"
        table.caption = "\n".join(
            f"{name} handed {counted(count, 'size')} on to {other}"
            for (name, other), count in Counter(handed_on).items()
        )
    return paragraphs(*tables, Text(_MACHINE.format(**benchmark.machine)))


def instance_summary(benchmark: InstanceBenchmark) -> RenderableType:
    table = columns("<", "<Status", ">Cost", ">Bound", ">Gap", ">vs known", ">Time")
    spellings: dict[str, Any] = {"algorithm": lambda name: f" {printable(name)}", "status": printable}
    spellings |= {
        "cost": money,
        "lower_bound": money,
        "gap": gap_percent,
        "excess": "{:+z.2%}".format,
        "seconds": _time,
    }
    for (instance,), runs in benchmark.runs.group_by("instance", maintain_order=True):
        table.add_row(printable(instance), style="bold")
        for row in runs.iter_rows(named=True):
            table.add_row(*(_spelled(row[name], spell) for name, spell in spellings.items()))
    table.padding = 0, 0, 0, 1  # eight-digit costs then fit 80 columns
    return paragraphs(
        table, *(_profile(benchmark, by) for by in _RATIOS), Text(_MACHINE.format(**benchmark.machine))
    )


def profile_points(benchmark: InstanceBenchmark) -> dict[str, list[dict[str, Any]]]:
    return {by: benchmark.profile(by).filter(pl.col("ratio").is_finite()).to_dicts() for by in _RATIOS}


def faults(runs: pl.DataFrame) -> list[str]:
    """A sentence for each algorithm that failed, and for the first size at which one disagreed."""
    rows = runs.drop_nulls("error").to_dicts()
    if "agrees" in runs:
        rows += (
            runs.filter(agrees=False)
            .unique(["model", "algorithm"], keep="first", maintain_order=True)
            .to_dicts()
        )
    return [
        f"{row['algorithm']} on "
        + (row.get("instance") or f"{row['model']}, {row['periods']:,} periods")
        + f": {row['error'] or 'its cost is not that of the others'}"
        for row in rows
    ]


def _profile(benchmark: InstanceBenchmark, by: str) -> Table:
    profile, ratios = benchmark.profile(by), _RATIOS[by]
    title = "Within this of the best cost" if by == "cost" else "Found it within this of the least time"
    table = columns(f"<{title}", *(f">{ratio - 1:.2%}" if by == "cost" else f">{ratio}x" for ratio in ratios))
    for name in benchmark.runs["algorithm"].unique(maintain_order=True):
        shares = (profile.filter(pl.col("ratio") <= ratio, algorithm=name)["share"] for ratio in ratios)
        table.add_row(printable(name), *(f"{max(own, default=0):.0%}" for own in shares))
    return table


def _spelled(value: Any, spell: Any) -> str:
    return "" if value is None else spell(value)


def _time(seconds: float) -> str:
    """
    >>> _time(12.34), _time(0.0456), _time(0.0009997), _time(7.89e-6)
    ('12.3 s', '45.6 ms', '1 ms', '7.89 µs')
    """
    rounded = float(f"{seconds:.3g}")
    scale, unit = (1, "s") if rounded >= 1 else (1e3, "ms") if rounded >= 1e-3 else (1e6, "µs")
    return f"{rounded * scale:g} {unit}"
