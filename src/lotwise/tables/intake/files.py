"""Which file or sheet holds which table."""

import os
from pathlib import Path
from typing import Any

from lotwise._errors import InputError
from lotwise.tables.intake.specs import DEMAND, TABLES
from lotwise.tables.reading import Reading
from lotwise.tables.reading.session import listed
from lotwise.tables.reading.sources import (
    OTHER_FORMATS,
    SUFFIXES,
    WORKBOOK_SUFFIXES,
    choose_sheet,
    named_for,
    open_workbook,
    unreadable,
)


def input_files(path: str | os.PathLike[str]) -> list[Path]:
    """The files that `read_plant(path)` reads. None of them is opened."""
    path = Path(path)
    return list(_table_files(path, _candidates(path)).values()) if os.path.isdir(path) else [path]


def find_tables(path: Path, reading: Reading) -> dict[str, Any]:
    """A source for each table that a folder, a workbook or a lone demand file holds."""
    if os.path.isdir(path):
        return _in_folder(path, reading)
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        return _in_workbook(path, reading)
    return {DEMAND.name: path}


def _candidates(folder: Path) -> list[Path]:
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise unreadable(folder, error) from None
    # Excel's lock files start with ~, and macOS leaves files that start with a point.
    return [
        file for file in files if file.suffix.lower() in SUFFIXES + OTHER_FORMATS and file.name[0] not in "~."
    ]


def _table_files(folder: Path, files: list[Path]) -> dict[str, Path]:
    chosen = {}
    for spec in TABLES:
        # Windows hides extensions, so items.csv.csv is common.
        found = [files[i] for i in named_for([file.name.partition(".")[0] for file in files], spec)]
        # A table in a format that is not read must be refused, not passed over.
        found = [file for file in found if file.suffix.lower() in SUFFIXES] or found[:1]
        if len(found) > 1:
            names = listed((file.name for file in found), len(found))
            raise InputError(f"{folder}: {names} could each be the {spec.name} table; keep one in the folder")
        if found:
            chosen[spec.name] = found[0]
    return chosen


def _in_folder(folder: Path, reading: Reading) -> dict[str, Any]:
    files = _candidates(folder)
    chosen = _table_files(folder, files)
    others = [file.name for file in files if file not in chosen.values() and file.suffix.lower() in SUFFIXES]
    if not chosen.keys() & {"demand", "forecast", "sales_orders"}:
        hint = (
            f"; rename one of {listed(others, len(others))}, or give that file's own path" if others else ""
        )
        raise InputError(f"{folder} has no demand table (demand.csv, .tsv, .xlsx or .parquet){hint}")
    _warn_of_others(folder, "files", others, reading)
    return chosen


def _in_workbook(path: Path, reading: Reading) -> dict[str, Any]:
    workbook = open_workbook(path)
    others = workbook.sheets
    tables = {}
    # Demand comes last, since a sheet of any name may hold it.
    for spec in reversed(TABLES):
        is_only_sheet = len(workbook.sheets) == 1
        if spec is DEMAND or (named_for(others, spec) and not is_only_sheet):
            sheet = choose_sheet(workbook, others, spec)
            others.remove(sheet)
            if spec is DEMAND or not workbook.is_empty(sheet):
                tables[spec.name] = workbook.cells(sheet, spec)
    _warn_of_others(path, "sheets", others, reading)
    return tables


def _warn_of_others(path: Path, kind: str, others: list[str], reading: Reading) -> None:
    if others:
        tables = ", ".join(spec.name for spec in TABLES)
        reading.warn(f"{path}: {kind} ignored: {listed(others, len(others))} (the tables are {tables})")
