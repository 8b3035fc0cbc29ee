"""`lotwise simulate`."""

from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import lotwise
from lotwise._errors import InputError
from lotwise.cli.exits import FAILED
from lotwise.cli.options import AsJson, Effort, Jobs, PlantPath, Reading, Scheduler, TableOutput
from lotwise.cli.progress import activity
from lotwise.cli.streams import show, show_json, tell, warn


def simulate(
    path: PlantPath,
    *,
    view: Annotated[
        int | None,
        typer.Option(metavar="N", help="Periods that each plan sees. Default: 13 beyond the lead times."),
    ] = None,
    periods: Annotated[int | None, typer.Option(metavar="N", help="Periods to replay. Default: all.")] = None,
    actuals: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The demand that happened, in place of the plant's.")
    ] = None,
    error: Annotated[
        str, typer.Option(metavar="SHARE", help="Draw the demand with this forecast error, such as 20%.")
    ] = "0",
    rules: Annotated[
        str | None, typer.Option(metavar="RULE,RULE", help="The rules to compare with. Default: all.")
    ] = None,
    service_levels: Annotated[
        str, typer.Option(metavar="SHARE,SHARE", help="Compare cost and fill rate at these, such as 95%,98%.")
    ] = "",
    output: TableOutput = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE.png", help="Draw the results, as PNG, SVG or PDF.")
    ] = None,
    as_json: AsJson = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    effort: Effort,
    reading: Reading,
) -> None:
    """Replay a plant period by period, and show what the optimiser and each rule would really have cost.

    Each period: plan, place that period's orders, let the demand happen, and move on.
    """
    from lotwise.advice.simulation import COLUMNS
    from lotwise.report.plots.picture import check_picture
    from lotwise.report.plots.simulation import write_simulation
    from lotwise.report.side_by_side import replays_side_by_side
    from lotwise.scenarios import cause_of
    from lotwise.scenarios.executors import dask_executor
    from lotwise.tables.output.one_table import check_one_table, write_one_table

    plant, levels = reading.read(path), service_levels.replace(",", " ").split()
    warn(plant.warnings)
    if output:  # before the replays, which may be long
        check_one_table(
            [*COLUMNS, *["service_level"] * bool(levels)],
            output,
            *map(Path, plant.sources),
            *([actuals] if actuals else []),
        )
    if plot:
        check_picture(plot)
    with (
        dask_executor(scheduler) if scheduler else nullcontext() as executor,
        activity("Replaying") as show_detail,
    ):
        found = lotwise.simulate(
            plant,
            view=view,
            periods=periods,
            actuals=actuals,
            error=_share("--error", error),
            service_levels=[_share("--service-levels", each) for each in levels],
            rules=None if rules is None else rules.replace(",", " ").split(),
            executor=executor,
            jobs=jobs,
            progress=lambda finished, count: show_detail(f"{finished} of {count} done"),
            **asdict(effort) | {"threads": 1 if effort.threads is None else effort.threads},
        )

    warn(found.warnings)
    for name, failure in found.errors.items():
        tell("error", f"{name}: {cause_of(failure)}")
    table = found.service_table() if levels else found.to_table()
    if as_json:
        show_json(table.to_dicts())
    else:
        show(replays_side_by_side(found))
    if output:
        write_one_table(table.to_dict(), output)
    if plot:
        write_simulation(found, plot)
    if found.errors:
        raise typer.Exit(FAILED)


def _share(flag: str, text: str) -> float:
    try:
        return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise InputError(f"{flag} has {text!r}; give a share, such as 20% or 0.2") from None
