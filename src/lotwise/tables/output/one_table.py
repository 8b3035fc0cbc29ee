"""A result that is a single table, as a CSV file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import polars as pl

from lotwise._errors import InputError
from lotwise.tables.output.columns import SIGNIFICANT_DIGITS
from lotwise.tables.output.destination import check_destination
from lotwise.tables.output.staging import staged_file
from lotwise.tables.text_guard import guard


def write_one_table(columns: Mapping[str, Any], path: Path, source: Path) -> None:
    """Replaces only a file with the same columns, and never `source`."""
    if path.suffix.lower() != ".csv":
        raise InputError(f"cannot write this plan as {path}; name a file that ends in .csv")
    header = ",".join(columns).encode()

    def has_our_header(existing: Path) -> bool:
        with existing.open("rb") as file:
            return file.readline(len(header) + 2).rstrip() == header

    check_destination(path.parent, [path.name], is_ours=has_our_header, inputs=[str(source)])
    table = pl.DataFrame(columns).with_columns(
        guard(pl.col(pl.String)), pl.col(pl.Float64).round_sig_figs(SIGNIFICANT_DIGITS)
    )
    with staged_file(path) as draft:
        table.write_csv(draft)
