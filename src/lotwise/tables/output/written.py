"""An output folder or workbook, read back. Columns that later releases added may be missing."""

import json
import math
from collections.abc import Container
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl

from lotwise._errors import InputError
from lotwise.tables.text_guard import unguard

_TEXTS = {"orders": ("item", "release", "due"), "records": ("item", "period")}
_NUMBERS = {"orders": ("quantity",), "records": ("gross", "receipts", "stock")}


@dataclass(frozen=True, eq=False)
class Written:
    """Each table has `item`, with its site as a plant names it, its periods as text, and its quantities."""

    where: str
    first_period: str
    last_period: str
    orders: pl.DataFrame
    records: pl.DataFrame | None
    look_ahead: int
    overtime: float


def read_written(path: Path) -> Written:
    if not path.exists():
        raise InputError(f"previous: {path} does not exist; leave the option out for a first plan")
    try:
        summary, tables = _in_folder(path) if path.is_dir() else _in_workbook(path)
    except OSError as error:
        raise InputError(
            f"previous: cannot read {error.filename or path}: {error.strerror or error}"
        ) from None
    if summary.get("status") == "incomplete":
        raise InputError(f"previous: the writing of {path} was cut short, so it may hold two different plans")
    if "orders" not in tables or not {"first_period", "last_period"} <= summary.keys():
        raise _no_plan(path)
    return as_written(str(path), summary, **tables)


def as_written(
    where: str, summary: dict[str, object], orders: pl.DataFrame, records: pl.DataFrame | None = None
) -> Written:
    known = None if records is None else _checked(records, "records", where)
    first, last = str(summary["first_period"]), str(summary["last_period"])
    ahead, overtime = int(_figure(summary, "look_ahead")), _figure(summary, "overtime")
    return Written(where, first, last, _checked(orders, "orders", where), known, ahead, overtime)


def _figure(summary: dict[str, object], key: str) -> float:
    """0 where an earlier release did not write it."""
    try:
        value = float(str(summary.get(key)))
    except ValueError:
        return 0.0
    return value if 0 <= value < math.inf else 0.0


def plant_names(codes: pl.Series, sites: pl.Series | None) -> pl.Series:
    """As a plant names its items."""
    return codes if sites is None else (codes + " @ " + sites).fill_null(codes)


def _no_plan(path: Path) -> InputError:
    return InputError(
        f"previous: {path} is not a plan that lotwise wrote; give an output folder, with its orders.csv "
        "and summary.json, or an output workbook"
    )


def _in_folder(folder: Path) -> tuple[dict[str, object], dict[str, pl.DataFrame]]:
    try:
        summary = json.loads((folder / "summary.json").read_bytes())
    except (FileNotFoundError, ValueError):
        raise _no_plan(folder) from None
    if not isinstance(summary, dict):
        raise _no_plan(folder)
    tables = {}
    for name in _TEXTS:
        if (file := folder / f"{name}.csv").exists():
            try:
                table = pl.read_csv(file.read_bytes(), infer_schema=False)
            except pl.exceptions.PolarsError as error:
                raise InputError(f"previous: cannot read {file}: {str(error).splitlines()[0]}") from None
            tables[name] = table.with_columns(
                unguard(pl.col(key)) for key in ("item", "site") if key in table
            )
    return summary, tables


def _in_workbook(path: Path) -> tuple[dict[str, object], dict[str, pl.DataFrame]]:
    import fastexcel

    tables = {}
    try:
        workbook = fastexcel.read_excel(path.read_bytes())
        figures = workbook.load_sheet("summary", dtypes="string").to_polars().select("figure", "value")
        for name in _TEXTS:
            sheets = [sheet for sheet in workbook.sheet_names if sheet.rstrip(" 0123456789") == name]
            kinds: Any = dict.fromkeys((*_TEXTS[name], "site"), "string") | dict.fromkeys(
                _NUMBERS[name], "float"
            )
            load = partial(workbook.load_sheet, dtypes=kinds, use_columns=partial(_is_one_of, kinds))
            if sheets:
                tables[name] = pl.concat([load(sheet).to_polars() for sheet in sheets], how="diagonal")
    except (fastexcel.FastExcelError, pl.exceptions.PolarsError):
        raise _no_plan(path) from None
    return dict(figures.iter_rows()), tables


def _is_one_of(names: Container[str], column: Any) -> bool:
    return column.name in names


def _checked(table: pl.DataFrame, name: str, where: str) -> pl.DataFrame:
    for column in (*_TEXTS[name], *_NUMBERS[name]):
        if column not in table:
            raise InputError(f"previous: the {name} of {where} have no column {column}; were they edited?")
    texts = {column: table[column].cast(pl.String) for column in _TEXTS[name]}
    numbers = {column: table[column].cast(pl.Float64, strict=False) for column in _NUMBERS[name]}
    faults = {column: values.is_null() for column, values in texts.items()}
    for column, values in numbers.items():
        faults[column] = ~(values.is_finite() & ((values >= 0) | (name == "records"))).fill_null(False)
    is_blank = table.select(pl.all_horizontal(pl.col(list(faults)).is_null())).to_series()
    for column, is_bad in faults.items():
        for row in (is_bad & ~is_blank).arg_true().head(1):
            cell = "blank" if table[column][row] is None else f"{table[column][row]!r}, which is no quantity"
            raise InputError(f"previous: the {name} of {where}, row {row + 2}, column {column} is {cell}")
    texts["item"] = plant_names(texts["item"], table.get_column("site", default=None))
    return pl.DataFrame(texts | numbers).filter(~is_blank)
