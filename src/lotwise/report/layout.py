"""The plain look that every command's output shares."""

from rich.console import Console, Group, RenderableType
from rich.table import Table


def console(*, stderr: bool = False) -> Console:
    """A console that reads no markup or emoji names into what it prints, since that includes users' text."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def columns(*headers: str) -> Table:
    """A table without rules. Each header starts with < or >, for its alignment, and may be only that."""
    table = Table(box=None, pad_edge=False, show_header=any(header[1:] for header in headers))
    for header in headers:
        table.add_column(header[1:], justify="left" if header[0] == "<" else "right", overflow="fold")
    return table


def paragraphs(*parts: RenderableType) -> Group:
    """The parts, with an empty line between each two."""
    return Group(*[line for part in parts for line in ("", part)][1:])
