"""Tables as a formatted Excel workbook, which is written as a stream."""

import zipfile
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from pathlib import Path
from typing import Any

import polars as pl

from lotwise._errors import InputError
from lotwise.tables.output import sheet_xml, workbook_parts
from lotwise.tables.output.columns import Blocks, frame
from lotwise.tables.output.pipeline import write_behind
from lotwise.tables.output.sheet_xml import LONGEST_TEXT, WIDEST, Column

ROWS_PER_SHEET = 1_048_575  # Excel's limit, less the header
_ROWS_AT_ONCE = 16_384
_FIGURE_STYLES = {str: "text", int: "summary count", float: "summary amount"}


def write_workbook(path: Path, summary: Mapping[str, Any], tables: Mapping[str, Blocks]) -> None:
    """A sheet for the summary and for each table; a long table goes on in `records 2`, and so on."""
    sheets = chain([("summary", "", 0, _summary_sheet(summary))], *map(_sheets, tables, tables.values()))
    filtered: dict[str, str] = {}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, cells, size, pieces in sheets:
            filtered[name] = cells
            # Not every spreadsheet opens ZIP64, so only a sheet that may need it has it.
            large = size > zipfile.ZIP64_LIMIT
            with archive.open(workbook_parts.sheet_path(len(filtered)), "w", force_zip64=large) as file:
                write_behind(chain([workbook_parts.DECLARATION], pieces), file.write)
        for name, text in workbook_parts.parts(filtered).items():
            with archive.open(name, "w") as file:
                file.write(workbook_parts.DECLARATION + text.encode())


def is_our_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return workbook_parts.MARK.encode() in archive.read(workbook_parts.PROPERTIES)
    except (zipfile.BadZipFile, KeyError):
        return False


def check_texts(texts: pl.Series) -> None:
    """Raises InputError for a text that no cell can hold."""
    long = texts.filter(texts.str.len_bytes() > LONGEST_TEXT)
    for text, length in zip(long, sheet_xml.text_length(long), strict=True):
        if length > LONGEST_TEXT:
            raise InputError(
                f"the {texts.name} that starts {text[:30]!r} has {length:,} characters, and a workbook's "
                f"cell holds {LONGEST_TEXT:,}; shorten it, or write the plan to a folder"
            )


def _summary_sheet(summary: Mapping[str, Any]) -> Iterator[bytes]:
    figures = list(_flattened(summary.items()))
    columns = [Column("figure", "general", 34), Column("value", "general", 20)]
    yield sheet_xml.opening(columns, len(figures), selected=True)
    for row, (name, value) in enumerate(figures, 2):
        if isinstance(value, str):
            check_texts(pl.Series(name, [value]))
        style = "summary share" if name in ("gap", "possible_saving_share") else _FIGURE_STYLES[type(value)]
        yield sheet_xml.rows(pl.DataFrame({"figure": [name], "value": [value]}), ["text", style], first=row)
    yield sheet_xml.closing()


def _flattened(figures: Iterable[tuple[str, Any]]) -> Iterator[tuple[str, Any]]:
    for name, value in figures:
        if isinstance(value, dict):
            yield from _flattened((f"{name}: {part}", figure) for part, figure in value.items())
        elif isinstance(value, list):
            yield from ((name, entry) for entry in value)
        elif value is not None:
            yield name, value


def _sheets(name: str, blocks: Blocks) -> Iterator[tuple[str, str, int, Iterator[bytes]]]:
    """Each sheet's name, filtered range, greatest possible size and XML, which must be read in turn."""
    columns, height, row_size = _survey(blocks)
    pieces = _pieces(blocks)
    for part, first in enumerate(range(0, max(height, 1), ROWS_PER_SHEET), 1):
        rows = min(height - first, ROWS_PER_SHEET)
        cells = f"$A$1:${sheet_xml.letters(len(columns) - 1)}${rows + 1}"
        xml = _table_sheet(columns, rows, cells, pieces)
        yield name if part == 1 else f"{name} {part}", cells, rows * row_size, xml


def _table_sheet(
    columns: list[Column], height: int, cells: str, pieces: Iterator[pl.DataFrame]
) -> Iterator[bytes]:
    yield sheet_xml.opening(columns, height, selected=False)
    written = 0
    while written < height:
        piece = next(pieces)
        yield sheet_xml.rows(piece, [column.style for column in columns], first=written + 2)
        written += piece.height
    yield sheet_xml.closing(cells.replace("$", ""))


def _pieces(blocks: Blocks) -> Iterator[pl.DataFrame]:
    """The rows in short runs, none of which passes the end of a sheet."""
    done = 0
    for block in map(frame, blocks()):
        while block.height:
            piece = block.head(min(_ROWS_AT_ONCE, ROWS_PER_SHEET - done % ROWS_PER_SHEET))
            yield piece
            block, done = block.slice(piece.height), done + piece.height


def _survey(blocks: Blocks) -> tuple[list[Column], int, int]:
    """What a sheet must say before its first row: the columns, the height, and a bound on a row's bytes."""
    columns: dict[str, Column] = {}
    height = row_size = 0
    for block in map(frame, blocks()):
        height += block.height
        for column in map(_fitted, block):
            style, width = columns.get(column.name, column)[1:]
            style = style if style in ("fraction", "long text") else column.style
            columns[column.name] = Column(column.name, style, max(width, column.width))
        texts = block.select(pl.col(pl.String).str.len_bytes().max().fill_null(0))
        row_size = max(row_size, 100 * block.width + 7 * sum(text.item() for text in texts))
    return list(columns.values()), height, row_size


def _fitted(column: pl.Series) -> Column:
    if column.dtype == pl.String:
        check_texts(column)
        length = column.str.len_chars().to_frame().max().item() or 0
        style = "long text" if length > WIDEST else "text"
    elif column.dtype == pl.Date:
        style, length = "date", 10
    else:
        style, decimals = _number_style(column)
        length = len(f"{column.abs().to_frame().max().item() or 0:+,.{decimals}f}") + 2
    # The header has a filter button.
    return Column(column.name, style, min(max(length, len(column.name) + 3), WIDEST) + 2)


def _number_style(column: pl.Series) -> tuple[str, int]:
    """With the most decimals that it shows."""
    if column.dtype.is_integer():
        return "integer", 0
    if column.name == "value":
        return "money", 2
    return ("whole", 0) if (column == column.round()).all() else ("fraction", 6)
