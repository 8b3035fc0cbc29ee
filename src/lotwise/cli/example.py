"""`lotwise example`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from lotwise.cli.streams import show


def example(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the tables.")],
) -> None:
    """Write a small factory's tables, to try lotwise on and to use as a template."""
    from lotwise.example import write_example

    write_example(folder)
    show(
        f"Wrote the tables of a small desk factory to {folder}. Plan it with:",
        f"  lotwise plan {shlex.quote(str(folder))} -o plan",
    )
