"""Several plans' figures in one table."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import polars as pl

from lotwise._errors import InputError
from lotwise.planning.schedule import Schedule
from lotwise.tables.output.destination import check_destination
from lotwise.tables.output.staging import staged_file
from lotwise.tables.output.summary import summary
from lotwise.tables.text_guard import guard

COLUMNS = {
    "status": pl.String,
    "cost": pl.Float64,
    "change": pl.Float64,
    "gap": pl.Float64,
    "orders": pl.Int64,
    "past_due": pl.Int64,
    "setup": pl.Float64,
    "startup": pl.Float64,
    "unit": pl.Float64,
    "holding": pl.Float64,
    "backlog": pl.Float64,
    "overtime": pl.Float64,
    "overload": pl.Float64,
    "error": pl.String,
}


def figures(schedule: Schedule) -> dict[str, Any]:
    """A plan's row. Its `overtime` is a cost, like the other parts of the breakdown."""
    found = summary(schedule)
    return found | found["breakdown"]


def comparison(title: str, rows: Mapping[str, Mapping[str, Any]]) -> pl.DataFrame:
    """The rows, named in a column `title`. `change` is each cost's excess over the first, as a fraction."""
    table = pl.DataFrame(
        [[name, *map(row.get, COLUMNS)] for name, row in rows.items()],
        schema={title: pl.String, **COLUMNS},
        orient="row",
    )
    first = pl.col("cost").first()
    return table.with_columns(change=pl.when(first > 0).then(pl.col("cost") / first - 1))


def check_comparison_file(path: Path, inputs: Iterable[str]) -> None:
    if path.suffix.lower() != ".csv":
        raise InputError(f"cannot write the table as {path}; name a file that ends in .csv")
    check_destination(path.parent, [path.name], is_ours=_has_our_header, inputs=inputs)


def write_comparison(table: pl.DataFrame, path: Path) -> None:
    with staged_file(path) as draft:
        table.with_columns(guard(pl.col(pl.String))).write_csv(draft)


def _has_our_header(path: Path) -> bool:
    with path.open("rb") as file:
        return file.readline().rstrip().endswith(",".join(COLUMNS).encode())
