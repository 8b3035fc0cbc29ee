"""The two ways in: a path, or tables in memory."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lotwise._errors import InputError
from lotwise.tables.intake.combining import combine
from lotwise.tables.intake.extract import Extract
from lotwise.tables.intake.files import Finder
from lotwise.tables.intake.opening import open_cells
from lotwise.tables.intake.reader import Part, read_parts
from lotwise.tables.intake.remedies import advice, advice_for_frames, option_remedies
from lotwise.tables.intake.settings_file import SettingsFile, read_settings
from lotwise.tables.intake.source import Remedy, Source
from lotwise.tables.intake.specs import NEEDS, SPECS
from lotwise.tables.reading import Reading, Table
from lotwise.tables.reading.encoding import TEXT_SUFFIXES
from lotwise.tables.reading.session import check_option, option
from lotwise.tables.reading.sources import Shelf


@dataclass
class Intake:
    """A plant's canonical tables. Bad cells are noted in `reading`, which has yet to raise them."""

    options: dict[str, Any]  # those given, with the settings file's in place of any that is None
    reading: Reading
    tables: dict[str, Table] = field(default_factory=dict)
    parts: list[Part] = field(default_factory=list)  # what each source gave
    files: tuple[Path, ...] = ()  # all that were read

    def read(self, sources: list[Source], shelf: Shelf) -> None:
        is_whole, names = True, {source.table for source in sources}
        for source in sorted(sources, key=lambda source: list(SPECS).index(source.table)):
            try:
                cells = open_cells(source, shelf, self.reading)
                self.parts += read_parts(Extract(source, cells, self.reading, names))
            except InputError as error:
                if self.reading.has_failed:
                    raise
                self.reading.error(str(error))
                is_whole = False
        if not is_whole or not any(part.name in NEEDS for part in self.parts):
            self.reading.raise_errors()
            self.reading.fail(
                "there is no demand, forecast or sales_orders table, so there is nothing to plan"
            )
        self.tables = combine([part._replace(table=part.table.copy()) for part in self.parts])


class PathIntake(Intake):
    """The same from a folder, a workbook or a demand file. What was found is at hand even if it is refused.

    `options` names every keyword of the caller, with None for those not given. They and the keywords of
    `plan` are what the settings file may set.
    """

    def __init__(self, path: Path, options: Mapping[str, Any], settings: SettingsFile | None = None) -> None:
        self.settings = settings or read_settings(path, options.get("settings"))
        self.settings.check_options(options)
        self._from_file = {
            name: value for name, value in self.settings.options.items() if options.get(name, "") is None
        }
        super().__init__({**options, **self._from_file}, Reading())
        self._path = path
        self.finder = Finder(path, self.settings, self.reading)

    def remedies(self, errors: list[str]) -> list[Remedy]:
        """Those for the top level of the settings file."""
        has_values = any({"value", "unit_cost"} & part.table.values.keys() for part in self.parts)
        return option_remedies(errors, has_values) + self.finder.remedies

    def load(self) -> "PathIntake":
        try:
            self.parts, self.reading = [], _reading(self.options)
        except InputError as error:
            raise InputError("\n  ".join([str(error), *self._origins([str(error)])])) from None
        self.reading.advice = self._advice
        self.finder = Finder(self._path, self.settings, self.reading)
        self.files = tuple(self.finder.find().files)
        self.reading.text_files = [file for file in self.files if file.suffix.lower() in TEXT_SUFFIXES]
        self.read(self.finder.sources, self.finder.shelf)
        return self

    def _advice(self, errors: list[str]) -> list[str]:
        return self._origins(errors) + advice(self.remedies(errors), self.finder.sources, self.settings)

    def _origins(self, errors: list[str]) -> list[str]:
        names = [name for name in self._from_file if any(option(name) in error for error in errors)]
        return [f"note: {self.settings.path} sets {' and '.join(names)}"] if names else []


def load_path(path: Path, options: Mapping[str, Any]) -> Intake:
    return PathIntake(path, options).load()


def load_frames(sources: Mapping[str, Any], options: Mapping[str, Any]) -> Intake:
    """Reads a dict of columns, a frame or a file for each table name. None stands for no table."""
    intake = Intake(dict(options), _reading(options))
    given = [Source(name, content=table) for name, table in sources.items() if not _is_absent(table)]
    intake.reading.advice = lambda errors: advice_for_frames(given)
    intake.read(given, Shelf())
    return intake


def _reading(options: Mapping[str, Any]) -> Reading:
    check_option("bucket", options.get("bucket"), ("day", "week", "month", "number"))
    return Reading(**{name: options.get(name) for name in ("date_order", "decimal", "encoding")})


def _is_absent(table: Any) -> bool:
    if isinstance(table, Mapping):
        return len(table) == 0
    return table is None or getattr(table, "shape", None) == (0, 0)
