"""What a profile says of a file's cells: its codes, its "not set", and what cannot be planned."""

import numpy as np
import polars as pl

from lotwise.tables.intake.extract import Extract
from lotwise.tables.reading.contents import cells_set
from lotwise.tables.reading.problems import Remedy
from lotwise.tables.reading.session import listed


def apply_codes(extract: Extract) -> None:
    """The user's own `words` for a column replace the profile's codes."""
    header = extract.header
    for position, field in extract.fields():
        if position in (header.columns.get(field.column or ""), *header.groups.get(field.column or "", ())):
            extract.overwrite(position, extract.holds(position, field.blank), None)
            if field.codes and not extract.is_named_in(position, "words"):
                labels = extract.labels(position)
                words = [
                    field.codes.get(cell, field.codes.get("*", cell)) or None for cell in labels.distinct
                ]
                rows = labels.renamed(pl.Series(words, dtype=pl.String)).per_row()
                extract.overwrite(position, np.ones(len(rows), bool), rows)


def refuse_unsupported(extract: Extract) -> None:
    for position, field in extract.fields():
        if field.refuse and position in extract.header.ignored and not extract.is_declared(position):
            rows = extract.wanted & ~extract.holds(position, field.neutral)
            if len(found := cells_set(extract.cells.columns[position].filter(rows))):
                extract.ask(
                    position,
                    "unsupported",
                    f"{field.refuse} cannot be planned, and it holds {listed(found, len(found), 4)}",
                    Remedy({"ignore": [extract.header.name(position)]}, "if the plan is right without it"),
                )
