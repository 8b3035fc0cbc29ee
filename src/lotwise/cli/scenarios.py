"""`lotwise scenarios`."""

from contextlib import nullcontext
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from lotwise._errors import InputError
from lotwise.cli.exits import BAD_INPUT, FAILED, exit_code
from lotwise.cli.options import AsJson, Effort, Goal, Jobs, Reading, Scheduler, TableOutput
from lotwise.cli.progress import activity
from lotwise.cli.streams import show, show_json, tell, warn
from lotwise.planning.model.plant import Plant


def scenarios(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH", help="The plants: folders, workbooks or demand files.")
    ],
    *,
    what_if: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="A table of scenarios, with factors under demand, setup_cost, capacity and the like.",
        ),
    ] = None,
    output: TableOutput = None,
    as_json: AsJson = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    goal: Goal,
    effort: Effort,
    reading: Reading,
) -> None:
    """Plan several plants, or one plant under a table of what-ifs, and show them side by side.

    A scenario that fails is reported, and the others finish.
    """
    from lotwise.advice.comparison import COLUMNS
    from lotwise.report.side_by_side import side_by_side
    from lotwise.scenarios import Makers, run_scenarios, under_what_ifs
    from lotwise.scenarios.executors import dask_executor
    from lotwise.tables.output.one_table import check_one_table, write_one_table
    from lotwise.tables.what_ifs import read_what_ifs

    if output:
        check_one_table(["scenario", *COLUMNS], output, *paths, *([what_if] if what_if else []))
    makers: Makers = {str(path): partial(_read, reading, path) for path in paths}
    if what_if:
        what_ifs = read_what_ifs(
            what_if, decimal=reading.decimal, encoding=reading.encoding, warn=partial(tell, "warning")
        )
        makers = under_what_ifs(makers, what_ifs)

    options = asdict(goal) | asdict(effort) | {"threads": 1 if effort.threads is None else effort.threads}
    with (
        dask_executor(scheduler) if scheduler else nullcontext() as executor,
        activity("Planning") as show_detail,
    ):
        found = run_scenarios(
            makers,
            options,
            executor=executor,
            jobs=jobs,
            progress=lambda finished: show_detail(f"{finished} of {len(makers)} done"),
        )

    table = found.to_table()
    for name, cause in table.select("scenario", "error").drop_nulls().rows():
        tell("error", f"{name}: {cause}")
    if as_json:
        show_json(table.to_dicts())
    else:
        show(side_by_side(table))
    if output:
        write_one_table(table.to_dict(), output)

    if found.errors:
        raise typer.Exit(
            BAD_INPUT if all(isinstance(e, InputError) for e in found.errors.values()) else FAILED
        )
    raise typer.Exit(max(exit_code(schedule.status) for schedule in found.schedules.values()))


def _read(reading: Reading, path: Path) -> Plant:
    plant = reading.read(path)
    warn(f"{path}: {warning}" for warning in plant.warnings)
    return plant
