"""What the settings do to a source's cells and rows, and the codes that systems write for words."""

from typing import Any

import numpy as np
import polars as pl

from lotwise.tables.intake.extract import Extract
from lotwise.tables.intake.vague import supply_of
from lotwise.tables.intake.vocabulary import data
from lotwise.tables.reading.session import listed, nearest, quoted
from lotwise.tables.reading.spec import full_word

_RULE = r"^\s*[-=_]{5,}\s*$"


def leave_out_rules(extract: Extract) -> None:
    """A printed list has lines of dashes, of which one is below its headings."""
    for column in extract.cells.columns[:2]:
        if column.dtype == pl.String and column.head(1).str.contains(_RULE).any():
            extract.leave_out(column.str.contains(_RULE).fill_null(False).to_numpy(), "of dashes")


def select_rows(extract: Extract) -> None:
    """`where` and `unless`, which speak of the cells as they are written."""
    said, where = extract.source.said, extract.cells.where
    for heading in said.get("ignore", ()):
        if extract.header.position(heading) is None:
            hint = nearest(heading, extract.header.headings)
            extract.reading.warn(
                f"{where} has no column {quoted(heading)} to ignore{hint}", explains_errors=True
            )
    for setting, is_kept in (("where", True), ("unless", False)):
        for key, values in said.get(setting, {}).items():
            for position in extract.positions(setting, key)[:1]:
                extract.explained[position] = setting
                extract.leave_out(extract.holds(position, values) != is_kept, f"by {setting}.{key}")
                absent = [
                    str(value)
                    for value in values
                    if is_kept and value != "" and not extract.holds(position, [value]).any()
                ]
                if absent and extract.is_filled.any():
                    found = extract.labels(position).distinct
                    hint = nearest(absent[0], found.head(1000)) or f"; it holds {listed(found, len(found))}"
                    message = (
                        f"{where}: where.{key} asks for {listed(absent, len(absent))}, which no row has{hint}"
                    )
                    extract.reading.warn(message, explains_errors=True)


def rewrite_cells(extract: Extract) -> None:
    """`words`, `blank` and `fill`, in this order, and then what the systems' own codes mean."""
    said, header = extract.source.said, extract.header
    for key, words in said.get("words", {}).items():
        for position in extract.positions("words", key):
            changes = [
                (extract.holds(position, [old]) & extract.is_filled, new) for old, new in words.items()
            ]
            for rows, new in changes:
                extract.overwrite(position, rows, _text(new) or None)
    for key, values in said.get("blank", {}).items():
        for position in extract.positions("blank", key):
            extract.overwrite(position, extract.holds(position, values), None)
    for key, value in said.get("fill", {}).items():
        if (
            key in extract.spec
            and key not in extract
            and header.position(key) is None
            and not extract.spec[key].repeats
        ):
            extract.add(key, pl.Series(dtype=pl.String).clear(extract.cells.height))
        for position in extract.positions("fill", key):
            extract.overwrite(
                position, (extract.labels(position).codes < 0) & extract.is_filled, _text(value)
            )

    for position in sorted(set(range(len(header.headings))) - {*header.ignored, *header.periods}):
        word = full_word(header.headings[position])
        if word in data("headings")["zero"]["means_not_set"].replace("_", "").split():
            extract.overwrite(position, extract.holds(position, [0]), None)
        if (codes := data("cells")["codes"].get(word)) and not extract.is_named_in(position, "words"):
            _translate(
                extract,
                position,
                [codes.get(cell, codes.get("*", cell)) for cell in extract.labels(position).distinct],
            )
    if "make_or_buy" in extract:
        position = header.columns["make_or_buy"]
        supplies = [supply_of(cell) or cell for cell in extract.labels(position).distinct]
        _translate(extract, position, [None if supply == "either" else supply for supply in supplies])


def _translate(extract: Extract, position: int, words: list[str | None]) -> None:
    rows = extract.labels(position).renamed(pl.Series(words, dtype=pl.String)).per_row()
    extract.overwrite(position, np.ones(len(rows), bool), rows)


def _text(value: Any) -> str:
    # With an exponent, 1.234 cannot be taken for thousands.
    return (
        f"{value:.15e}"
        if isinstance(value, float)
        else str(value).lower()
        if isinstance(value, bool)
        else str(value)
    )
