"""`lotwise bench`."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import lotwise
from lotwise._errors import InputError
from lotwise.cli.exits import FAILED
from lotwise.cli.options import AsJson, TableOutput
from lotwise.cli.progress import activity
from lotwise.cli.streams import show, show_json, tell, warn


def _option(panel: str, text: str, metavar: str, *names: str) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel=panel)


_growing = partial(_option, "Over growing horizons")
_given = partial(_option, "On given instances")


def bench(
    instances: Annotated[
        list[Path] | None,
        typer.Argument(metavar="INSTANCE", help="Published instances' files, or plants."),
    ] = None,
    *,
    model: Annotated[
        str | None,
        _growing("basic, backlog, start-up, stock-limits, capacity or serial. Default: all.", "M,M"),
    ] = None,
    sizes: Annotated[str | None, _growing("The numbers of periods. Default: 4 to 2^20.", "T,T")] = None,
    seconds: Annotated[float | None, _growing("For each algorithm. Default: 1.", "SECONDS")] = None,
    known: Annotated[Path | None, _given("A table with the columns instance and value.", "FILE")] = None,
    format: Annotated[str | None, _given("trigeiro or dellaert-jeunet. Default: by content.", "NAME")] = None,
    methods: Annotated[str | None, _given("Those of plan. Default: optimize,mip.", "M,M")] = None,
    time_limit: Annotated[float | None, _given("For each run. Default: 10.", "SECONDS")] = None,
    threads: Annotated[int | None, _given("For each run. Default: 1.", "N")] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Of the generated items, or of the search.")] = 0,
    output: TableOutput = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE.png", help="Draw the results, as PNG, SVG or PDF.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Set algorithms side by side: over growing horizons, or on given instances.

    Exits with 1 if an algorithm fails, or if exact ones find different costs.
    """
    from lotwise.report.plots.picture import check_picture
    from lotwise.research.benchmarks import comparison, growth, terminal
    from lotwise.research.benchmarks.machine import this_machine
    from lotwise.research.benchmarks.plots import write_benchmark
    from lotwise.tables.output.one_table import check_one_table, write_one_table

    growing = {"model": _listed(model), "sizes": _sizes(sizes), "seconds": seconds}
    given = {
        "known": known,
        "format": format,
        "methods": _listed(methods),
        "time_limit": time_limit,
        "threads": threads,
    }
    for name in (name for name, value in (growing if instances else given).items() if value is not None):
        raise InputError(
            f"--{name.replace('_', '-')} {'is not for' if instances else 'needs'} instance files"
        )
    options: dict[str, Any] = {name: value for name, value in (growing | given).items() if value is not None}
    if output:  # before the runs, which may be long
        columns = comparison.RESULTS if instances else [*growth.RUNS, "exponent"]
        check_one_table([*columns, *this_machine()], output, *filter(None, [known, *(instances or [])]))
    if plot:
        check_picture(plot)

    found: growth.Benchmark | comparison.InstanceBenchmark
    with activity("Timing") as show_detail:
        if instances:
            found = lotwise.bench_instances(
                instances, **options, seed=seed, progress=lambda *run: show_detail(", ".join(run))
            )
        else:
            found = lotwise.bench(
                **options, seed=seed, progress=lambda name, size: show_detail(f"{name}, {size:,} periods")
            )

    more: dict[str, Any]
    if isinstance(found, growth.Benchmark):
        shown, more = terminal.growth_summary(found), {"growth": found.growth.to_dicts()}
    else:
        warn(found.warnings)
        shown, more = terminal.instance_summary(found), {"profile": terminal.profile_points(found)}
    for fault in (faults := terminal.faults(found.runs)):
        tell("error", fault)
    if as_json:
        show_json({"machine": found.machine, **more, "runs": found.runs.to_dicts()})
    else:
        show(shown)
    if output:
        write_one_table(found.to_table().to_dict(), output)
    if plot:
        write_benchmark(found, plot)
    raise typer.Exit(FAILED if faults else 0)


def _listed(text: str | None) -> list[str] | None:
    return None if text is None else text.replace(",", " ").split()


def _sizes(text: str | None) -> list[int] | None:
    if not all(size.isdecimal() for size in _listed(text) or ()):
        raise InputError(f"--sizes is {text!r}; give numbers of periods, such as 100,1000")
    return None if text is None else list(map(int, _listed(text) or ()))
