"""`lotwise plan`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from lotwise.cli.exits import exit_code
from lotwise.cli.options import AsJson, Effort, Goal, PlantPath, Reading
from lotwise.cli.progress import activity, plan_with_progress
from lotwise.cli.streams import show, show_json, tell, warn

LONG_WORKBOOK = 5_000_000  # item-periods


def plan(
    path: PlantPath,
    *,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="DIR|FILE.xlsx", help="Write the plan to a folder or a workbook."
        ),
    ] = None,
    as_json: AsJson = False,
    goal: Goal,
    effort: Effort,
    reading: Reading,
) -> None:
    """Plan a plant: what to make and buy, when and how much.

    Exits with 0 when planned, 2 on bad input, and 3 when the plan does not fit the capacity.
    """
    from lotwise.advice.summary import summary
    from lotwise.report.terminal import terminal_summary
    from lotwise.report.writing import check_output, is_workbook, write_schedule

    plant = reading.read(path)
    warn(plant.warnings)
    if output:
        output = output.expanduser()
        check_output(plant, output)  # before the search, which may be long
        if is_workbook(output) and plant.demand.size > LONG_WORKBOOK:
            tell("note", "a workbook of this size is slow to write and to open; a folder takes seconds")

    schedule = plan_with_progress(plant, **asdict(goal), **asdict(effort))
    if output:
        with activity("Writing"):
            write_schedule(schedule, output)

    if as_json:
        show_json(summary(schedule))
    else:
        ending = f"Written to {output}" if output else "To write the orders, add -o DIR or -o FILE.xlsx."
        show(terminal_summary(schedule), "", ending)
    raise typer.Exit(exit_code(schedule.status))
