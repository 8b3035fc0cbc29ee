"""Headings like Value, State or No. mean many things. They count only if the cells below them agree."""

import polars as pl

from lotwise.tables.intake.extract import Extract, meaning_of
from lotwise.tables.intake.vocabulary import data, meanings
from lotwise.tables.reading.spec import full_word, plain_word
from lotwise.tables.reading.units import is_percentage

_SAMPLE = 1000  # rows
_MONEY = r"^[\p{Sc}A-Z\s]{0,4}[-0-9][0-9.,'’\s-]*(?:[eE][-+]?[0-9]+|\p{Sc}|[A-Z]{3})?\s*$"


def settle_vague_headings(extract: Extract) -> None:
    header, chosen = extract.header, extract.spec.chosen
    vague = data("headings")["vague"]["words"].split()
    for name, position in list(header.columns.items()):
        if (
            name not in chosen
            and plain_word(header.headings[position]) in vague
            and not _agrees(extract, name, position)
        ):
            del header.columns[name]
    if "status" not in chosen and "status" in header.groups:
        known = meanings("cells", "order_status", "bom_status")
        header.groups["status"] = [
            position
            for position in header.groups["status"]
            if full_word(header.headings[position]) not in vague
            or any(meaning_of(word, known) for word in extract.labels(position).distinct.head(_SAMPLE))
        ]
    if "holding_cost" in extract and "holding_rate" in extract.spec and "holding_rate" not in extract:
        position = header.columns["holding_cost"]
        cells = extract.cells.columns[position]
        has_signs = cells.dtype == pl.String and cells.str.contains("%", literal=True).any()
        if has_signs or is_percentage(header.headings[position]):
            extract.move("holding_cost", "holding_rate")


def is_row_count(extract: Extract, position: int) -> bool:
    """Whether a column just numbers the rows."""
    labels = extract.labels(position)
    count = int((labels.codes >= 0).sum())
    return count > 1 and labels.distinct.equals(pl.int_range(1, count + 1, eager=True).cast(pl.String))


def _agrees(extract: Extract, name: str, position: int) -> bool:
    column = extract.spec[name]
    if name == "item":
        return not (column.omissible and is_row_count(extract, position))
    cells = extract.labels(position).distinct
    if name == "make_or_buy":
        return all(supply_of(cell) for cell in cells.head(_SAMPLE))
    if column.is_numeric and not column.required:
        return bool((cells.str.contains(_MONEY) & ~cells.str.contains("^-[0-9]")).all())
    return True


def supply_of(text: str) -> str | None:
    """Make, buy or either, for a cell that may list several routes."""
    known = meanings("cells", "make_or_buy")
    found = {meaning_of(part, known) for part in text.split(",")} - {None}
    return (
        meaning_of(text, known) or (found - {"either"}).pop()
        if len(found - {"either"}) == 1
        else "either"
        if found
        else None
    )
