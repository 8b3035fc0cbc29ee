"""The command line: one module a command. Commands import what they need when they run, so help is quick."""

import io
import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from typing import Annotated

import typer

from lotwise import __version__
from lotwise.cli import check, compare, example, init, lines, plan, scenarios, simulate
from lotwise.cli.exits import errors_as_messages, leaving_highs_behind, orderly_termination
from lotwise.cli.option_groups import expand_option_groups
from lotwise.cli.settings_file import with_settings_file

COMMANDS: list[Callable[..., None]] = [
    plan.plan,
    check.check,
    init.init,
    compare.compare,
    scenarios.scenarios,
    simulate.simulate,
    example.example,
    lines.serial,
    lines.deliveries,
    lines.stream,
]

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for _command in COMMANDS:
    app.command(no_args_is_help=True)(with_settings_file(expand_option_groups(_command)))


def _show_version(asked: bool) -> None:
    if asked:
        print(f"lotwise {__version__}")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": ["-h", "--help"]})
def _lotwise(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """What to make, when and how much, at least cost.

    To begin: lotwise example factory, then lotwise plan factory -o plan
    """


def main(arguments: Sequence[str] | None = None) -> None:
    """Runs the command line and exits."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # an item code that the terminal cannot spell
    owns_process = arguments is None
    with (
        leaving_highs_behind() if owns_process else nullcontext(),
        errors_as_messages(),
        orderly_termination(),
    ):
        app(arguments, prog_name="lotwise")
