"""Tables as a formatted Excel workbook."""

import tempfile
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import polars as pl
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from lotwise import __version__

ROWS_PER_SHEET = 1_048_575  # Excel's limit, less the header
_MARK = "lotwise"
_WIDEST = 100


def write_workbook(path: Path, summary: Mapping[str, Any], tables: Mapping[str, pl.DataFrame]) -> None:
    """A sheet for the summary and for each table; a long table goes on in `records 2`, and so on."""
    with tempfile.TemporaryDirectory(dir=path.parent, ignore_cleanup_errors=True) as scratch:
        book = xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        book.set_custom_property(_MARK, __version__)
        _summary_sheet(book, summary)
        for name, table in tables.items():
            for part, first in enumerate(range(0, max(table.height, 1), ROWS_PER_SHEET), 1):
                _table_sheet(
                    book, name if part == 1 else f"{name} {part}", table.slice(first, ROWS_PER_SHEET)
                )
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None  # the OSError behind it


def is_our_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return f'name="{_MARK}"'.encode() in archive.read("docProps/custom.xml")
    except (zipfile.BadZipFile, KeyError):
        return False


def _summary_sheet(book: Any, summary: Mapping[str, Any]) -> None:
    sheet = _sheet(book, "summary", ["figure", "value"])
    sheet.set_column(0, 0, 34)
    sheet.set_column(1, 1, 20)
    number_formats = {"gap": "0.00%", int: "#,##0", float: "#,##0.00"}
    for row, (name, value) in enumerate(_flattened(summary.items()), 1):
        sheet.write_string(row, 0, name)
        if isinstance(value, str):
            sheet.write_string(row, 1, value)
        else:
            style = {"num_format": number_formats.get(name, number_formats[type(value)]), "align": "left"}
            sheet.write_number(row, 1, value, book.add_format(style))


def _flattened(figures: Iterable[tuple[str, Any]]) -> Iterator[tuple[str, Any]]:
    for name, value in figures:
        if isinstance(value, dict):
            yield from _flattened((f"{name}: {part}", figure) for part, figure in value.items())
        elif isinstance(value, list):
            yield from ((name, entry) for entry in value)
        elif value is not None:
            yield name, value


def _table_sheet(book: Any, name: str, table: pl.DataFrame) -> None:
    sheet = _sheet(book, name, table.columns)
    sheet.autofilter(0, 0, table.height, table.width - 1)
    writers = []
    for position, column in enumerate(table):
        # Each type by its own writer: the general one would take text for formulas and links.
        if column.dtype == pl.String:
            write, number_format = sheet.write_string, "@"
        elif column.dtype == pl.Date:
            write, number_format = sheet.write_datetime, "yyyy-mm-dd"
        else:
            write, number_format = sheet.write_number, _number_format(column)
        style = book.add_format({"num_format": number_format})
        sheet.set_column(position, position, _width(column), style)
        writers.append((position, write, style))

    for row, values in enumerate(table.iter_rows(), 1):
        for (position, write, style), value in zip(writers, values, strict=True):
            if value is not None:
                write(row, position, value, style)


def _sheet(book: Any, name: str, headers: list[str]) -> Any:
    sheet = book.add_worksheet(name)
    sheet.write_row(0, 0, headers, book.add_format({"bold": True, "bg_color": "#E7ECF2", "bottom": 1}))
    sheet.freeze_panes(1, 1)
    return sheet


def _number_format(column: pl.Series) -> str:
    if column.dtype.is_integer():
        return "0"
    return "#,##0" if (column == column.round()).all() else "#,##0.00####"


def _width(column: pl.Series) -> int:
    longest = (
        column.str.len_chars().cast(pl.Int64).to_frame().max().item() if column.dtype == pl.String else 11
    )
    return min(max(longest or 0, len(column.name) + 2) + 2, _WIDEST)  # the header has a filter button
