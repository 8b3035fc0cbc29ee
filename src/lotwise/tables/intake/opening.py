"""A source's cells, with the columns of any files joined to it, below a header that is beyond doubt."""

from difflib import get_close_matches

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
from lotwise.tables.reading.session import listed, nearest, quoted
from lotwise.tables.reading.sources import Shelf, load_cells
from lotwise.tables.reading.spec import plain_word

_LABELS = ("order", "name", "description", "supplier", "customer", "list_id", "value", "family")


def open_cells(source: Source, shelf: Shelf, reading: Reading) -> Cells:
    if source.place is None:
        cells = load_cells(source.content, source.spec, reading)
    elif source.lenders:
        cells = _joined(source, source.place, shelf, reading)
    else:
        cells = shelf.cells(source.place.path, source.place.sheet, source.spec, reading)
    cells.suggest = source.suggest
    require_header(source, cells)
    return cells


def require_header(source: Source, cells: Cells) -> None:
    header, spec = cells.header, source.spec
    free = [header.name(position) for position in header.ignored if header.headings[position]]
    for name, heading in spec.chosen.items():
        if header.position(heading) is None and any(header.headings):
            present = [heading for heading in header.headings if heading]
            hint = (
                nearest(heading, present) or f"; its headings are {listed(present, len(present), shown=30)}"
            )
            raise InputError(
                f"{cells.where} has no column {quoted(heading)}, which columns.{name} in the settings "
                f"names{hint}"
            )
    if source.place and not header.fits and any(header.headings):
        guesses = {name: _likeliest(spec[name], free) for name in header.missing}
        source.suggest({"columns": guesses}, "your own headings")
        source.may_be_ignored = True
    if header.fits:
        _settle_rivals(cells)
    for name, positions in header.rivals.items():
        first, *others = map(header.name, positions)
        source.suggest({"columns": {name: first}}, f"or {listed(others, len(others))} for {name}")
    cells.check_header(spec)


def _settle_rivals(cells: Cells) -> None:
    """Of rivals, blank ones give way. The first of the rest is taken if they agree, or only label things."""
    header = cells.header
    for name, positions in list(header.rivals.items()):
        filled = [position for position in positions if cells.columns[position].count()] or positions[:1]
        first = cells.columns[filled[0]]
        if name in _LABELS or all(cells.columns[position].equals(first) for position in filled[1:]):
            header.columns[name] = filled[0]
            header.outranked |= {
                position: name for position in header.rivals.pop(name) if position != filled[0]
            }
            header.outranked.pop(filled[0], None)


def _likeliest(column: Column, headings: list[str]) -> str:
    names = [plain_word(name) for rank in ((column.name,), *column.synonyms) for name in rank]
    for heading in headings:
        word = plain_word(heading)
        if any(len(name) > 2 and name in word for name in names) or get_close_matches(word, names, 1, 0.85):
            return heading
    return "?"


def _joined(source: Source, place: Place, shelf: Shelf, reading: Reading) -> Cells:
    keys = [heading for lender in source.lenders[:1] for heading in lender.on]
    cells = _as_text(place, keys, shelf, reading)
    own = len(cells.header.headings)
    for lender in source.lenders:
        _borrow(cells, lender, _as_text(lender.place, list(lender.on.values()), shelf, reading), source)
    cells.header = match_header(cells.header.row, cells.header.headings, source.spec)
    cells.header.borrowed = list(range(own, len(cells.header.headings)))
    return cells


def _as_text(place: Place, keys: list[str], shelf: Shelf, reading: Reading) -> Cells:
    spec = Spec("joined", tuple(Column(key, "text") for key in keys))
    cells = shelf.cells(place.path, place.sheet, spec, reading)
    if not cells.header.fits:
        raise InputError(f"{place} has no column {quoted(keys[0])} to be joined on")
    return cells


def _borrow(cells: Cells, lender: Lender, lent: Cells, source: Source) -> None:
    pairs = []
    for headings in lender.on.items():
        own, other = cells.header.position(headings[0]), lent.header.position(headings[1])
        if own is not None and other is not None:
            pairs.append((own, other))
        elif not (lender.is_assumed and pairs):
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
            source.suggest(
                {"where": {lent.header.name(fewest): [lent.text(first, fewest)]}},
                "or another that leaves one row",
            )
            raise InputError(
                f"{lent.place(first)}: another row has the same key, so they cannot be joined to "
                f"{cells.where}"
            )
    found = keys(cells, own_keys).join(
        rows.unique(on, keep="first"), on=on, how="left", maintain_order="left"
    )["row"]
    for position, heading in enumerate(lent.header.headings):
        if heading and position not in lent_keys:
            is_taken = cells.header.position(heading) is not None
            cells.header.headings.append(f"{lender.place.name}.{heading}" if is_taken else heading)
            cells.columns.append(lent.columns[position].gather(found))
