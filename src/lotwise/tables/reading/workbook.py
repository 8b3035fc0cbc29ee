"""Excel workbooks, through fastexcel.

Fastexcel reads an error cell, and a formula that was never calculated, as a blank, which here would mean the
default. So a sheet's XML is searched for those too.
"""

import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal
from xml.etree import ElementTree

import fastexcel
import polars as pl

from lotwise._errors import InputError
from lotwise.tables.reading.cells import Cells
from lotwise.tables.reading.header import HEADER_SEARCH_ROWS, Header, find_header
from lotwise.tables.reading.spec import Spec

MAX_UNPACKED_BYTES = 2 * 10**9
MAX_SHEET_CELLS = 100_000_000  # the rectangle around a sheet's cells, which fastexcel holds in full

_CELL = re.compile(
    rb'<(?:\w+:)?c\b[^>]*?\br="([A-Z]{1,3})(\d{1,7})"[^>]*(?<!/)>(.*?)</(?:\w+:)?c>', re.DOTALL
)
_STYLE = re.compile(rb'[^>]*? s="(\d+)"')
_ERROR = re.compile(rb' t="e"')
_UNCALCULATED = re.compile(rb"</(?:\w+:)?f>(?:<(?:\w+:)?v ?/>|<(?:\w+:)?v></(?:\w+:)?v>)?</(?:\w+:)?c>")
_DAMAGE = (
    fastexcel.FastExcelError,
    pl.exceptions.PolarsError,
    zipfile.BadZipFile,
    zlib.error,
    ElementTree.ParseError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    UnicodeError,
)


class Workbook:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._texts: dict[str, pl.DataFrame] = {}
        self._first_columns: dict[str, int] = {}
        with self._damage_explained(), zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"{path} unpacks to over {MAX_UNPACKED_BYTES / 1e9:g} GB; use CSV or Parquet"
                )
            self._parts = _sheet_parts(archive)
            self._reader = fastexcel.read_excel(path.read_bytes())

    @property
    def sheets(self) -> list[str]:
        return list(self._parts)

    def is_empty(self, sheet: str) -> bool:
        return self._text(sheet).is_empty()

    def header(self, sheet: str, spec: Spec) -> Header:
        return find_header(self._text(sheet).head(HEADER_SEARCH_ROWS).rows(), spec)

    def cells(self, sheet: str, spec: Spec) -> Cells:
        text = self._text(sheet)
        header = self.header(sheet, spec)
        top = header.row + 1
        cells = Cells(f"{self.path}, sheet {sheet}", header, text[top:].get_columns(), top + 1)
        if not header.fits:
            return cells
        # As text a number keeps nine decimals, and cannot be told from text that spells one. Of the other
        # types, "float" takes both of those and "boolean" takes only the number.
        values, is_number = (
            _lengthened(self._load(sheet, kind), text.height)[top:] for kind in ("float", "boolean")
        )
        for position in header.number_positions(spec):
            is_flag = cells.columns[position].is_in(["true", "false"]).fill_null(False)
            is_other = is_number.to_series(position).is_null() | is_flag
            cells.numbers[position] = values.to_series(position).set(is_other, None)
        for name, position in header.columns.items():
            if spec[name].kind == "fraction" or spec[name].measure == "rate":
                self._show_percentages(sheet, cells, position)
        return cells

    def _show_percentages(self, sheet: str, cells: Cells, position: int) -> None:
        """A cell that shows 5% holds 0.05, which below a heading like "Scrap %" would be taken for 0.05%."""
        with self._damage_explained(), zipfile.ZipFile(self.path) as archive:
            styles = _percent_styles(archive)
            xml = archive.read(self._parts[sheet]) if styles else b""
        column = position + self._first_columns[sheet] + 1
        rows = [
            int(cell[2]) - cells.first_row
            for cell in _CELL.finditer(xml)
            if (style := _STYLE.match(cell[0])) and style[1] in styles and _column_number(cell[1]) == column
        ]
        numbers = cells.numbers[position]
        is_shown = pl.int_range(cells.height, eager=True).is_in(rows) & numbers.is_not_null()
        shown = (numbers * 100).round(12).cast(pl.String) + "%"
        cells.columns[position] = shown.zip_with(is_shown, cells.columns[position])
        cells.numbers[position] = numbers.set(is_shown, None)

    def _text(self, sheet: str) -> pl.DataFrame:
        if sheet not in self._texts:
            with self._damage_explained(), zipfile.ZipFile(self.path) as archive:
                xml = archive.read(self._parts[sheet])
            _check_extent(xml, f"{self.path}, sheet {sheet}")
            text = self._load(sheet, "string")
            faults: dict[int, dict[int, str]] = {}
            for row, column, fault in _faulty_cells(xml):
                position = column - self._first_columns[sheet]
                if 0 <= position < text.width and row >= 0:
                    faults.setdefault(position, {})[row] = fault
            text = _lengthened(text, max((max(found) + 1 for found in faults.values()), default=0))
            self._texts[sheet] = text.with_columns(
                text.to_series(position).scatter(list(found), list(found.values()))
                for position, found in faults.items()
            )
        return self._texts[sheet]

    def _load(self, sheet: str, kind: Literal["string", "float", "boolean"]) -> pl.DataFrame:
        """Every row from the first, and the columns from the first that is used."""
        with self._damage_explained():
            loaded = self._reader.load_sheet(sheet, header_row=None, skip_rows=0, dtypes=kind)
            self._first_columns[sheet] = loaded.selected_columns[0].absolute_index if loaded.width else 0
            return loaded.to_polars()

    @contextmanager
    def _damage_explained(self) -> Iterator[None]:
        try:
            yield
        except _DAMAGE:
            raise InputError(
                f"{self.path} cannot be read as a workbook: it is damaged, has a password or is not .xlsx"
            ) from None


def _lengthened(frame: pl.DataFrame, height: int) -> pl.DataFrame:
    return frame.vstack(frame.clear(height - frame.height)) if height > frame.height else frame


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Where in the archive each worksheet lies."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {
        link.attrib["Id"]: posixpath.normpath(posixpath.join("/xl", link.attrib["Target"]))[1:]
        for link in links
        if link.attrib["Type"].endswith("/worksheet")
    }
    return {
        sheet.attrib["name"]: targets[link]
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id") and link in targets
    }


def _percent_styles(archive: zipfile.ZipFile) -> set[bytes]:
    """The numbers of the cell styles that show a number as a percentage."""
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = {"9", "10"} | {  # the first two are built in
        each.get("numFmtId", "")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
        if "%" in re.sub(r'"[^"]*"|\\.', "", each.get("formatCode", ""))
    }
    return {
        b"%d" % i
        for i, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if style.get("numFmtId") in formats
    }


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def _check_extent(xml: bytes, where: str) -> None:
    stated = re.search(rb'dimension ref="(?:[A-Z]+\d+:)?([A-Z]{1,3})(\d{1,9})"', xml[:4096])
    if stated and _column_number(stated[1]) * int(stated[2]) <= MAX_SHEET_CELLS:
        return
    # The stated extent takes in cells that are only formatted, which cost nothing.
    used = [cell.group(1, 2) for cell in _CELL.finditer(xml)]
    column = max({letters for letters, _ in used}, key=_column_number, default=b"A")
    row = max((int(digits) for _, digits in used), default=1)
    if _column_number(column) * row > MAX_SHEET_CELLS:
        raise InputError(
            f"{where} reaches to column {column.decode()} and row {row:,}, over the limit of "
            f"{MAX_SHEET_CELLS:,} cells; delete what lies beyond the table"
        )


def _faulty_cells(xml: bytes) -> Iterator[tuple[int, int, str]]:
    """The row and column, from 0, and a text for each cell that has no value to give."""
    if not (_ERROR.search(xml) or _UNCALCULATED.search(xml)):
        return
    for cell in _CELL.finditer(xml):
        is_error = _ERROR.search(cell[0])
        # A formula whose result is the empty text has been calculated.
        if is_error or (_UNCALCULATED.search(cell[0]) and b' t="str"' not in cell[0]):
            error = re.search(rb">(#[^<]+)<", cell[3])
            fault = error[1].decode(errors="replace") if is_error and error else "#UNCALCULATED!"
            yield int(cell[2]) - 1, _column_number(cell[1]) - 1, fault
