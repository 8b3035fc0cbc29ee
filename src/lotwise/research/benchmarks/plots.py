"""Growth on log-log axes, and performance profiles."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from lotwise.report.plots import canvas
from lotwise.report.plots.picture import write_picture
from lotwise.report.wording import counted, printable
from lotwise.research.benchmarks.comparison import InstanceBenchmark
from lotwise.research.benchmarks.growth import Benchmark

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A compiled algorithm has one colour in every model. The references are dashed.
_COLORS = {
    **dict.fromkeys(("window", "nested", "full_lots"), canvas.BLUE),
    **dict.fromkeys(("envelope", "reference.envelope"), "#2a9d8f"),
    **dict.fromkeys(("quadratic", "general", "reference.wagner_whitin"), canvas.AMBER),
    "cubic": canvas.RED,
    **dict.fromkeys(("piecewise", "joint"), "#8e6bbf"),
    "mip": "#7d8793",
}


def plot_growth(benchmark: Benchmark, model: str | None = None, *, ax: "Axes | None" = None) -> "Axes":
    """Draws each algorithm's time against the number of periods, with its fitted exponent in the legend."""
    canvas.require("benchmark", benchmark, (Benchmark,), "lotwise.bench")
    models = benchmark.growth["model"].unique(maintain_order=True).to_list()
    model = models[canvas.position("model", model, models)]
    ax = canvas.axes(ax)
    for row in benchmark.growth.filter(model=model).iter_rows(named=True):
        name, runs = row["algorithm"], benchmark.runs.filter(model=model, algorithm=row["algorithm"])
        is_reference = name.startswith("reference.")
        style: Any = {"color": _COLORS.get(name, canvas.RED if is_reference else canvas.INK)}
        label = _literal(name) + ("" if row["exponent"] is None else f"  $T^{{{row['exponent']:.1f}}}$")
        runs = runs.drop_nulls("seconds")
        ax.loglog(
            runs["periods"],
            runs["seconds"],
            ".--" if is_reference else ".-",
            markersize=4,
            label=label,
            **style,
        )
    ax.set_xlabel("Periods T")
    ax.grid(color="#e7ecf2")
    return canvas.finish(ax, model.replace("-l", " l").capitalize(), "Seconds")


def plot_profile(benchmark: InstanceBenchmark, by: str = "cost", *, ax: "Axes | None" = None) -> "Axes":
    """Draws the share of the instances on which each algorithm is so near the best "cost" or "seconds"."""
    canvas.require("benchmark", benchmark, (InstanceBenchmark,), "lotwise.bench_instances")
    profile, ax = benchmark.profile(by), canvas.axes(ax)
    finite = profile.filter(profile["ratio"].is_finite())
    worst = finite["ratio"].to_numpy().max(initial=1.0)
    end = 1 + max(1.2 * (worst - 1), 1e-3) if by == "cost" else 2 * worst
    for number, name in enumerate(benchmark.runs["algorithm"].unique(maintain_order=True)):
        own = finite.filter(algorithm=name)
        ratios, shares = np.r_[1, own["ratio"], end], 100 * np.r_[0, own["share"]]
        style: Any = {
            "where": "post",
            "linestyle": ("-", "--", "-.", ":")[number % 4],
            "label": _literal(name),
        }
        ax.step(100 * (ratios - 1) if by == "cost" else ratios, np.r_[shares, shares[-1]], **style)
    if by == "cost":
        ax.set_xscale("symlog", linthresh=0.01)
    else:
        ax.set_xscale("log", base=2)
    ax.xaxis.set_major_formatter("{x:g}")
    ax.set_xlabel(
        "Cost above the best, %" if by == "cost" else "Time as a multiple of the quickest to reach it"
    )
    ax.set_ylim(-3, 103)
    instances = counted(benchmark.runs["instance"].n_unique(), "instance")
    return canvas.finish(ax, f"By {by if by == 'cost' else 'time'}, on {instances}", "Instances, %")


def write_benchmark(benchmark: Benchmark | InstanceBenchmark, path: Path) -> None:
    """One picture of every model, or of both profiles."""
    draw: Any = plot_growth if isinstance(benchmark, Benchmark) else plot_profile
    panels = (
        list(dict.fromkeys(benchmark.runs["model"]))
        if isinstance(benchmark, Benchmark)
        else ["cost", "seconds"]
    )
    columns, rows = min(len(panels), 2), -(-len(panels) // 2)
    picture = canvas.matplotlib_module("figure").Figure(
        figsize=(7 * columns, 3.5 * rows + 0.3), layout="constrained"
    )
    for place, panel in enumerate(panels, 1):
        draw(benchmark, panel, ax=picture.add_subplot(rows, columns, place))
    picture.supxlabel(
        "{processor}, {vectors}; lotwise {lotwise}, Python {python}".format(**benchmark.machine),
        fontsize="small",
    )
    write_picture(picture, path)


def _literal(name: str) -> str:
    """A user's name for an algorithm, which a legend must neither hide nor read as a formula."""
    return " " + printable(name).replace("$", r"\$")
