"""Several plans on one screen."""

from collections.abc import Callable
from typing import Any

import polars as pl
from rich.table import Table

from lotwise.report.layout import columns
from lotwise.report.wording import amount, gap_percent, money, printable

_SHOWN: dict[str, tuple[str, Callable[[Any], str]]] = {
    "status": ("<Status", str),
    "cost": (">Cost", money),
    "change": (">Change", "{:+z.1%}".format),
    "gap": (">Gap", gap_percent),
    "orders": (">Orders", amount),
    "past_due": (">Past due", amount),
    "overload": (">Overload", amount),
}


def side_by_side(comparison: pl.DataFrame) -> Table:
    """The main columns of a comparison, less those that are zero or blank throughout."""
    title = comparison.columns[0]
    shown = {name: how for name, how in _SHOWN.items() if name == "cost" or any(comparison[name])}
    table = columns(f"<{title.capitalize()}", *(header for header, _ in shown.values()))
    for row in comparison.iter_rows(named=True):
        cells = ["" if row[name] is None else spell(row[name]) for name, (_, spell) in shown.items()]
        table.add_row(printable(row[title]), *cells)
    return table
