"""The two ways in: a path, or tables in memory."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lotwise._errors import InputError
from lotwise.tables.intake.files import find_tables, input_files
from lotwise.tables.intake.specs import TABLES
from lotwise.tables.reading import Reading, Table, load_table


@dataclass(frozen=True)
class Intake:
    """A plant's canonical tables. Bad cells are noted in `reading`, which has yet to raise them."""

    tables: dict[str, Table]
    options: dict[str, Any]  # those given, with the settings file's in place of any that is None or absent
    reading: Reading
    files: tuple[Path, ...] = ()  # all that were read


def load_path(path: Path, options: Mapping[str, Any]) -> Intake:
    """Reads a folder, a workbook or a demand file, as its settings file says.

    `options` names every keyword of the caller, with None for those not given. They, the items columns that
    have a default, and the keywords of `plan` are what the settings file may set.
    """
    reading = _reading(options)
    tables = _load(find_tables(path, reading), reading)
    return Intake(tables, dict(options), reading, tuple(input_files(path)))


def load_frames(sources: Mapping[str, Any], options: Mapping[str, Any]) -> Intake:
    """Reads a dict of columns, a frame or a file for each table name. None stands for no table."""
    reading = _reading(options)
    given = {name: table for name, table in sources.items() if not _is_absent(table)}
    return Intake(_load(given, reading), dict(options), reading)


def _reading(options: Mapping[str, Any]) -> Reading:
    return Reading(**{name: options.get(name) for name in ("date_order", "decimal", "encoding")})


def _is_absent(table: Any) -> bool:
    if isinstance(table, Mapping):
        return len(table) == 0
    return table is None or getattr(table, "shape", None) == (0, 0)


def _load(sources: dict[str, Any], reading: Reading) -> dict[str, Table]:
    tables = {}
    for spec in TABLES:
        if spec.name in sources:
            try:
                tables[spec.name] = load_table(sources[spec.name], spec, reading)
            except InputError as error:
                reading.error(str(error))
    if len(tables) < len(sources):
        reading.raise_errors()
    needs = [name for name in ("demand", "forecast", "sales_orders") if name in tables]
    if not needs:
        reading.fail("there is no demand, forecast or sales_orders table, so there is nothing to plan")
    if len(needs) == 1:
        tables["demand"] = tables.pop(needs[0])
    return tables
