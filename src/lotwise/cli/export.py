"""`lotwise export`."""

from pathlib import Path
from typing import Annotated

import typer

import lotwise
from lotwise.cli.options import Reading
from lotwise.cli.progress import activity
from lotwise.cli.streams import show, tell, warn


def export(
    path: Annotated[
        Path,
        typer.Argument(metavar="PATH", help="A plant as for plan, or a published instance's .dat or .req."),
    ],
    *,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE.mps|FILE.lp", help="Where to write.")
    ],
    tight: Annotated[
        bool, typer.Option("--tight/--plain", help="With or without the (l, S) inequalities.")
    ] = True,
    overload: Annotated[
        float, typer.Option(metavar="TIME", help="The time over hard capacity that a plan may have in all.")
    ] = 0,
    reading: Reading,
) -> None:
    """Write a plant's mixed-integer program for another solver. Its objective is the plan's cost."""
    from lotwise.research.instances import is_instance_file

    if not is_instance_file(path):
        plant = reading.read(path)
    elif reading == Reading():
        plant = lotwise.read_instance(path)
    else:
        raise lotwise.InputError(
            f"{path} is a published instance, to which the options for tables do not apply"
        )
    warn(plant.warnings)
    with activity("Writing"):
        lotwise.write_model(plant, output, tight=tight, overload=overload)
    if plant.look_ahead or plant.previous is not None or (plant.fence is not None and plant.fence.any()):
        tell("note", "the model is of a fresh plan, with no look-ahead, fence or previous plan")
    show(f"Written to {output}")
