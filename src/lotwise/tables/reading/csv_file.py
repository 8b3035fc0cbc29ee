"""Delimited text. Polars reads a well-formed file; the standard library's reader takes any other."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import polars as pl

from lotwise._errors import InputError
from lotwise.tables.reading.cells import Cells
from lotwise.tables.reading.encoding import to_utf8
from lotwise.tables.reading.header import HEADER_SEARCH_ROWS, Header, find_header
from lotwise.tables.reading.session import Reading, quoted
from lotwise.tables.reading.spec import Spec

_BATCH_CELLS = 100_000  # held as Python strings at a time
_HEAD_BYTES = 1 << 20  # in which the separator is looked for
_SEPARATORS = ",;\t|"
_SEPARATOR_LINE = re.compile(rb'"?sep=([\t!#-/:-@^|~])"?[,;\t ]*\r?\n', re.IGNORECASE)


def csv_cells(data: bytes, where: str, spec: Spec, reading: Reading) -> Cells:
    data = to_utf8(data, where, reading)
    if data.startswith(b"```"):  # pasted with its Markdown fence, whose first line passes for a title
        data = data.rstrip().removesuffix(b"```")
    separator, header, header_lines = _find_layout(data, spec)
    usual_decimal = None if separator == ";" else "."
    cells = Cells(where, header, [], header_lines + 1, is_csv=True, usual_decimal=usual_decimal)
    if not header.fits:
        return cells

    if _is_well_quoted(data, separator, header_lines):
        # Where 1.234 can only be a little over one, polars may parse the numbers as it reads.
        is_plain = (reading.decimal or usual_decimal) == "."
        for numbers in (header.number_positions(spec), []) if is_plain else ([],):
            if columns := _read_strictly(data, separator, header_lines, len(header.headings), set(numbers)):
                cells.columns = columns
                return cells
    cells.columns = _read_loosely(data, separator, cells, reading)
    return cells


def csv_header(data: bytes, where: str, spec: Spec) -> Header:
    return _find_layout(to_utf8(data, where, Reading()), spec)[1]


def _lines(data: bytes, separator: str) -> Iterator[str]:
    padding = re.compile(rf'(?<=[^"{re.escape(separator)}]") +(?={re.escape(separator)}|\r?$)')
    for line in io.BytesIO(data):
        text = line.decode()
        yield padding.sub("", text) if '" ' in text else text


def _find_layout(data: bytes, spec: Spec) -> tuple[str, Header, int]:
    """The separator under which some row is the best header, that header, and the line on which it ends."""
    declared = _SEPARATOR_LINE.match(data)
    layouts = []
    present = [separator for separator in _SEPARATORS if separator.encode() in data[:_HEAD_BYTES]]
    for separator in declared[1].decode() if declared else present or _SEPARATORS[0]:
        reader = csv.reader(_lines(data, separator), delimiter=separator, skipinitialspace=True)
        rows, last_lines = [], []
        with suppress(csv.Error):  # the rows so far may hold the header; the fault is met again below it
            for row in islice(reader, HEADER_SEARCH_ROWS):
                rows.append([] if declared and reader.line_num == 1 else row)
                last_lines.append(reader.line_num)
        header = find_header(rows, spec)
        layouts.append((separator, header, last_lines[header.row] if rows else 0))
    return max(layouts, key=lambda layout: (layout[1].fit, len(layout[1].headings)))


def _is_well_quoted(data: bytes, separator: str, skip: int) -> bool:
    """Whether the quotes below the header keep to RFC 4180. What polars makes of others is undefined."""
    start = sum(map(len, islice(io.BytesIO(data), skip)))
    if data.find(b'"', start) < 0:
        return True
    between = rf"\x{ord(separator):02x}"
    cell = rf'(?:"(?:[^"]|"")*"|[^"{between}\n]*)'
    pattern = rf"\A{cell}(?:(?:{between}|\r?\n){cell})*\z"
    return pl.Series([data[start:]]).cast(pl.String).str.contains(pattern).item()


def _read_strictly(data: bytes, separator: str, skip: int, width: int, numbers: set[int]) -> list[pl.Series]:
    """The columns, or none if a row is too long or a cell of `numbers` is not a plain number."""
    try:
        frame = pl.read_csv(
            data,
            has_header=False,
            separator=separator,
            skip_lines=skip,
            schema={str(i): pl.Float64 if i in numbers else pl.String for i in range(width)},
            missing_columns="insert",
        )
    except (pl.exceptions.PolarsError, OSError):  # OSError: the first bytes looked like a compressed file's
        return []
    return frame.get_columns()


def _read_loosely(data: bytes, separator: str, cells: Cells, reading: Reading) -> list[pl.Series]:
    rows = _loose_rows(data, separator, cells, reading)
    schema = {str(i): pl.String for i in range(len(cells.header.headings))}
    batches = [pl.DataFrame(schema=schema)]
    while batch := list(islice(rows, _BATCH_CELLS // len(schema) + 1)):
        batches.append(pl.DataFrame(list(zip(*batch, strict=True)), schema, orient="col"))
    return pl.concat(batches).select(pl.all().replace("", None)).get_columns()


def _loose_rows(data: bytes, separator: str, cells: Cells, reading: Reading) -> Iterator[list[str]]:
    """The rows below the header, each cut or padded to its width."""
    lines = islice(_lines(data, separator), cells.first_row - 1, None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    width = len(cells.header.headings)
    too_long = []
    line = cells.first_row
    try:
        for row in reader:
            if len(row) != width:
                if extra := "".join(row[width:]).strip():
                    too_long.append((line, extra))
                row = (row + [""] * width)[:width]
            yield row
            line = cells.first_row + reader.line_num
    except csv.Error:
        raise InputError(
            f"{cells.where}, line {line}: a cell opens with a quotation mark but does not end with one, "
            "or is far too long"
        ) from None
    advice = f"a cell that holds {separator!r} needs quotation marks"
    messages = (
        f"{cells.where}, line {line}: {quoted(extra)} lies beyond the last column; {advice}"
        for line, extra in too_long
    )
    reading.errors(messages, len(too_long))
