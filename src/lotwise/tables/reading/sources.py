"""From a path or a frame to a table."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from lotwise._errors import InputError
from lotwise.tables.reading.cells import Cells
from lotwise.tables.reading.convert import convert
from lotwise.tables.reading.csv_file import csv_cells
from lotwise.tables.reading.frames import frame_cells
from lotwise.tables.reading.session import Reading, listed, quoted
from lotwise.tables.reading.spec import Spec, plain_word
from lotwise.tables.reading.table import Table

if TYPE_CHECKING:
    from lotwise.tables.reading.workbook import Workbook

MAX_FILE_BYTES = 2 * 10**9
MAX_PARQUET_ROWS = 100_000_000

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
OTHER_FORMATS = (".xls", ".xlsb", ".ods", ".numbers", ".json", ".pdf", ".zip", ".gz")
SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", *WORKBOOK_SUFFIXES)


def read_table(source: Any, spec: Spec, *, decimal: str | None = None, encoding: str | None = None) -> Table:
    """One table on its own, from a path or a frame. Its warnings are in `table.reading.warnings`."""
    reading = Reading(decimal=decimal, encoding=encoding)
    table = load_table(source, spec, reading)
    reading.raise_errors()
    return table


def load_table(source: Any, spec: Spec, reading: Reading) -> Table:
    """One table of several. Bad cells are noted in `reading`; only a table with no use at all raises."""
    if isinstance(source, Cells):
        cells = source
    elif isinstance(source, str | os.PathLike):
        cells = _file_cells(Path(source), spec, reading)
    else:
        cells = frame_cells(source, f"{spec.name} table", spec)
    return convert(cells, spec, reading)


def open_workbook(path: Path) -> "Workbook":
    from lotwise.tables.reading.workbook import Workbook  # fastexcel loads only when it is needed

    _check_file(path)
    return Workbook(path)


def named_for(names: Sequence[str], spec: Spec) -> list[int]:
    """Which of some files' or sheets' names are the table's own, or else one of its aliases."""
    for accepted in ((spec.name,), spec.aliases):
        words = set(map(plain_word, accepted))
        if found := [i for i, name in enumerate(names) if plain_word(name) in words]:
            return found
    return []


def choose_sheet(workbook: "Workbook", sheets: list[str], spec: Spec) -> str:
    """The sheet named for the table, or else the only one with its columns."""
    found = [sheets[i] for i in named_for(sheets, spec)]
    found = found or (sheets if len(sheets) == 1 else [name for name in sheets if workbook.fits(name, spec)])
    if len(found) > 1:
        raise InputError(
            f"{workbook.path}: the sheets {listed(found, len(found))} could each be the {spec.name} table; "
            f"name just one of them {quoted(spec.name)}"
        )
    if not found:
        raise InputError(
            f"{workbook.path} has no sheet named {quoted(spec.name)}, nor one with that table's columns; "
            f"its sheets are {listed(workbook.sheets, len(workbook.sheets))}"
        )
    return found[0]


def _check_file(path: Path) -> None:
    try:
        size = path.stat().st_size
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from None
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"{path} is {size / 1e9:.1f} GB, over the limit of {MAX_FILE_BYTES / 1e9:g} GB a file"
        )
    if path.suffix.lower() in OTHER_FORMATS:
        raise InputError(f"{path}: {path.suffix} files are not read; save it as .xlsx, .csv or .parquet")


def unreadable(path: Path, error: Exception) -> InputError:
    if isinstance(error, FileNotFoundError):
        return InputError(f"{path} does not exist")
    return InputError(f"{path} cannot be read: {getattr(error, 'strerror', None) or error}")


def _file_cells(path: Path, spec: Spec, reading: Reading) -> Cells:
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        workbook = open_workbook(path)
        return workbook.cells(choose_sheet(workbook, workbook.sheets, spec), spec)
    _check_file(path)
    try:
        data = path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from None
    if path.suffix.lower() == ".parquet":
        return frame_cells(_parquet_frame(data, path), str(path), spec)
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path} is a workbook or an archive, not text; save it as .xlsx or .csv")
    return csv_cells(data, str(path), spec, reading)


def _parquet_frame(data: bytes, path: Path) -> pl.DataFrame:
    try:
        rows = pl.scan_parquet(data).select(pl.len()).collect().item()
        if rows > MAX_PARQUET_ROWS:
            raise InputError(f"{path} has {rows:,} rows, over the limit of {MAX_PARQUET_ROWS:,}")
        return pl.read_parquet(data)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
        raise InputError(f"{path} cannot be read as Parquet: it is damaged or of another format") from None
