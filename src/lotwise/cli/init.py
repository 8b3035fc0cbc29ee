"""`lotwise init`."""

from pathlib import Path
from typing import Annotated

import typer

from lotwise._errors import InputError
from lotwise.cli.options import PlantPath
from lotwise.cli.progress import activity
from lotwise.cli.streams import show
from lotwise.report.wording import counted


def init(
    path: PlantPath,
    *,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write the draft here instead.")
    ] = None,
) -> None:
    """Draft a lotwise.toml, which says how a folder of exports is to be read every week.

    What the files do not settle is marked, with a suggestion. An existing file is never replaced.
    """
    from lotwise.tables.intake.draft import MARK, Draft
    from lotwise.tables.intake.settings_file import FILE_NAME
    from lotwise.tables.plants.build import lay_out
    from lotwise.tables.plants.read import path_options

    if not path.exists():
        raise InputError(f"{path} does not exist")
    target = output or (path if path.is_dir() else path.parent) / FILE_NAME
    if target.exists():
        raise InputError(f"{target} exists; move it, or write the draft somewhere else with -o FILE")
    with activity("Reading"):
        text = Draft(path, path_options({}), lay_out).text()
    with target.open("x", encoding="utf-8") as file:
        file.write(text)
    marks = text.count(f"# {MARK}:")
    command = f"lotwise check {path}" + (f" --settings {target}" if output else "")
    then = (
        f"Settle the {counted(marks, 'point')} marked {MARK} in it, then run"
        if marks
        else "Read it, then run"
    )
    show(f"Written to {target}", f"{then}: {command}")
