"""Files of lines, with the columns that files of their headers lend them."""

import numpy as np
import polars as pl

from lotwise._errors import InputError
from lotwise.tables.intake.extract import holds
from lotwise.tables.intake.places import Place
from lotwise.tables.intake.source import Lender, Source
from lotwise.tables.reading import Column, Reading, Spec
from lotwise.tables.reading.cells import Cells
from lotwise.tables.reading.header import match_header
from lotwise.tables.reading.labels import read_labels
from lotwise.tables.reading.problems import ASK, Remedy
from lotwise.tables.reading.session import nearest, quoted
from lotwise.tables.reading.sources import Shelf


def joined_cells(source: Source, number: int, spec: Spec, shelf: Shelf, reading: Reading) -> Cells:
    assert source.place
    keys = [heading for lender in source.lenders[:1] for heading in lender.on]
    cells = _as_text(source.place, keys, shelf, reading)
    cells.entry = number
    own = len(cells.header.headings)
    for lender in source.lenders:
        _borrow(
            cells, lender, _as_text(lender.place, list(lender.on.values()), shelf, reading), source, reading
        )
    cells.header = match_header(cells.header.row, cells.header.headings, spec)
    cells.header.borrowed = list(range(own, len(cells.header.headings)))
    return cells


def _as_text(place: Place, keys: list[str], shelf: Shelf, reading: Reading) -> Cells:
    spec = Spec("joined", tuple(Column(key, "text") for key in keys))
    cells = shelf.cells(place.path, place.sheet, spec, reading)
    if not cells.header.fits:
        raise InputError(f"{place} has no column {quoted(keys[0])} to be joined on")
    return cells


def _borrow(cells: Cells, lender: Lender, lent: Cells, source: Source, reading: Reading) -> None:
    pairs = []
    for headings in lender.on.items():
        own, other = cells.header.position(headings[0]), lent.header.position(headings[1])
        if own is not None and other is not None:
            pairs.append((own, other))
        elif not (lender.layout and pairs):
            lacking, heading = (cells, headings[0]) if own is None else (lent, headings[1])
            raise InputError(
                f"{lacking.where} has no column {quoted(heading)} to be joined "
                f"on{nearest(heading, lacking.header.headings)}"
            )

    def keys(of: Cells, positions: tuple[int, ...]) -> pl.DataFrame:
        return pl.DataFrame(
            {str(i): read_labels(of.columns[at], of.is_csv).per_row() for i, at in enumerate(positions)}
        )

    own_keys, lent_keys = zip(*pairs, strict=True)
    is_wanted = np.ones(lent.height, bool)
    for setting, is_kept in (("where", True), ("unless", False)):
        for heading, values in source.said.get(setting, {}).items():
            if cells.header.position(heading) is None and (at := lent.header.position(heading)) is not None:
                is_wanted &= holds(read_labels(lent.columns[at], lent.is_csv), values) == is_kept
    rows = keys(lent, lent_keys).with_row_index("row").filter(is_wanted).drop_nulls()
    on = rows.columns[1:]
    if (twice := rows.filter(rows.select(on).is_duplicated())["row"]).len():
        first = int(twice[0])
        differing = [
            i
            for i, column in enumerate(lent.columns)
            if column.gather(twice).n_unique() > 1 and i not in lent_keys
        ]
        fewest = min(differing, key=lambda i: lent.columns[i].n_unique(), default=None)
        if fewest is not None:
            reading.fail(
                f"another row has the same key, so they cannot be joined to {cells.where}",
                Remedy({"where": {lent.header.name(fewest): [ASK]}}, "with what leaves each key one row"),
                code="join",
                place=lent.place(first)._replace(entry=cells.entry),
            )
    found = keys(cells, own_keys).join(
        rows.unique(on, keep="first"), on=on, how="left", maintain_order="left"
    )["row"]
    for position, heading in enumerate(lent.header.headings):
        if heading and position not in lent_keys:
            is_taken = cells.header.position(heading) is not None
            cells.header.headings.append(
                f"{(lender.layout or lender.place).name}.{heading}" if is_taken else heading
            )
            cells.columns.append(lent.columns[position].gather(found))
