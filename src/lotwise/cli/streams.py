"""Results go to standard output; warnings, errors and progress to standard error."""

import json
from collections.abc import Iterable
from typing import Literal

from rich.console import RenderableType
from rich.text import Text

from lotwise.report.layout import console
from lotwise.report.wording import printable

_STYLES = {"error": "bold red", "warning": "yellow", "note": "dim"}


def show(*results: RenderableType) -> None:
    output = console()
    for result in results:
        output.print(result, soft_wrap=isinstance(result, str))  # a path or a command stays on one line


def show_json(result: object) -> None:
    print(json.dumps(result, indent=2, allow_nan=False), flush=True)


def tell(kind: Literal["error", "warning", "note"], message: str) -> None:
    lines = "\n".join(printable(line) for line in message.split("\n"))
    console(stderr=True).print(Text.assemble((f"{kind}: ", _STYLES[kind]), lines), soft_wrap=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell("warning", warning)
