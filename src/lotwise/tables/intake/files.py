"""Which file or sheet holds which table."""

import os
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from lotwise._errors import InputError
from lotwise.tables.intake.file_names import core_word, is_set_aside, table_named
from lotwise.tables.intake.places import Place, files_in, named_place, sheets_in
from lotwise.tables.intake.settings_file import SettingsFile, read_settings
from lotwise.tables.intake.source import Lender, Remedy, Source
from lotwise.tables.intake.specs import DEMAND, NEEDS, SPECS
from lotwise.tables.intake.strangers import guess_table
from lotwise.tables.intake.vocabulary import data
from lotwise.tables.reading import Reading
from lotwise.tables.reading.session import listed
from lotwise.tables.reading.sources import SUFFIXES, Shelf, is_workbook, sheet_complaint, sheets_for
from lotwise.tables.reading.spec import full_word

_SEVERAL_AT_ONCE = ("items", "receipts", "prices", "calendar")  # two of any other may say the same twice
_TABULAR = (*SUFFIXES, ".xls", ".xlsb", ".ods", ".numbers")


def input_files(path: str | os.PathLike[str]) -> list[Path]:
    """The files that `read_plant(path)` reads, as far as they can be told."""
    path = Path(path)
    with suppress(InputError):
        return Finder(path, read_settings(path), Reading()).find().files
    return [path]


class Finder:
    """Notes in `reading` what looks like a table but is not named as one. It is among the `sources` too."""

    def __init__(self, path: Path, settings: SettingsFile, reading: Reading) -> None:
        self.sources: list[Source] = []
        self.remedies: list[Remedy] = []  # of the settings file's top level
        self.passed_over: list[Place] = []
        self.shelf = Shelf()
        self._path, self._settings, self._reading = path, settings, reading
        self._own = Place(path, path.name)

    @property
    def files(self) -> list[Path]:
        settings = [self._settings.path] if self._settings.exists else []
        return [*dict.fromkeys(place.path for place in self._used()), *settings]

    def find(self) -> "Finder":
        entries = self._settings.entries
        for table, entry in entries:
            if entry.keys() & {"file", "sheet"}:
                place = named_place(entry, table, self._settings, self.shelf, self._own)
                if not place.is_ignored(self._settings):
                    self._add(table, place, entry)
        told, others = list(self.sources), []
        if os.path.isdir(self._path):
            others = self._in_folder(told)
        elif is_workbook(self._path):
            others = self._in_workbook()
        elif not told:
            self._add(DEMAND.name, self._own)
        self._join_by_name(others)
        self._refuse_doubles(told)
        self._judge(self._free(dict.fromkeys(others)))
        for table, entry in entries:
            if not entry.keys() & {"file", "sheet"}:
                self._apply_to_all(table, entry)
        return self

    def _in_folder(self, told: list[Source]) -> list[Place]:
        """Sheets count by their names only where no file is the demand, or the settings name one of them."""
        files = self._take_named(self._free(files_in(self._path)))
        others = self._free(place for file in files for place in sheets_in(file, self.shelf) or [file])
        if not self._has_need():
            others = self._take_named(others)
        for place in self._used():
            sheets = self._free(sheets_in(place, self.shelf))
            is_told = place.goes_by_sheet and any(source.place == place for source in told)
            others += self._take_named(sheets) if is_told else sheets
        return others

    def _in_workbook(self) -> list[Place]:
        names = self.shelf.workbook(self._path).sheets
        sheets = self._free(map(self._own.at, names))
        others = self._take_named(sheets) if len(names) > 1 else sheets
        if not self._has_need():
            # A sheet of any name may hold the demand.
            sheet = self._chosen_sheet(DEMAND.name, self._own, [place.label for place in others])
            self._add(DEMAND.name, self._own.at(sheet))
        return others

    def _used(self) -> list[Place]:
        own = [source.place for source in self.sources if source.place]
        return own + [lender.place for source in self.sources for lender in source.lenders]

    def _free(self, places: Iterable[Place]) -> list[Place]:
        """Those that are neither used nor ignored."""
        used = {(place.path, sheet) for place in self._used() for sheet in (place.sheet, None)}
        return [
            place
            for place in places
            if (place.path, place.sheet) not in used and not place.is_ignored(self._settings)
        ]

    def _has_need(self) -> bool:
        return any(source.table in NEEDS for source in self.sources)

    def _add(self, table: str, place: Place, said: dict[str, Any] | None = None) -> None:
        if is_workbook(place.path) and place.sheet is None:
            place = place._replace(
                sheet=self._chosen_sheet(table, place, self.shelf.workbook(place.path).sheets)
            )
        source = Source(table, place)
        self._tell(source, said or {})
        if (
            place.sheet
            and "sheet" not in source.said
            and place.sheet in self.shelf.workbook(place.path).hidden
        ):
            self._reading.error(
                f"{place} is hidden, and so may be out of date; read it as {table} or ignore it"
            )
            source.is_guessed = source.may_be_ignored = True
        if any(source.repeats(other) for other in self.sources):
            raise InputError(f"{self._settings.path}: two [[{table}]] entries name {place}; make them one")
        self.sources.append(source)

    def _tell(self, source: Source, said: dict[str, Any]) -> None:
        source.said = said | source.said
        for lender in said.get("join", ()):
            place = named_place(lender, source.table, self._settings, self.shelf, source.place or self._own)
            source.lenders.append(Lender(place, lender["on"]))

    def _apply_to_all(self, table: str, entry: dict[str, Any]) -> None:
        sources = [source for source in self.sources if source.table == table]
        if not sources:
            self._reading.error(
                f"{self._settings.path}, [[{table}]]: no file is named for {table}; give its file"
            )
        for source in sources:
            self._tell(source, entry)

    def _chosen_sheet(self, table: str, file: Place, sheets: list[str]) -> str:
        found = sheets_for(self.shelf.workbook(file.path), sheets, SPECS[table])
        if len(found) == 1:
            return found[0]
        if sheets:
            self.sources.append(Source(table, file.at((found or sheets)[0]), is_guessed=True))
        self._reading.fail(sheet_complaint(file.path, sheets, found, SPECS[table]))

    def _take_named(self, places: list[Place]) -> list[Place]:
        """Adds those that are named for a table, and returns the others."""
        twins: dict[tuple[str, str], list[Place]] = {}
        others = []
        for place in places:
            name = table_named(place.name)
            if name and (name.is_plain or place.path.suffix.lower() in _TABULAR):
                twins.setdefault((name.table, name.word), []).append(place)
            else:
                others.append(place)
        for (table, _), found in twins.items():
            # A table in a format that is not read must be refused, not passed over.
            found = [place for place in found if place.path.suffix.lower() in SUFFIXES] or found[:1]
            first, *rest = sorted(found, key=lambda place: len(place.name))
            for place in rest:
                if is_set_aside(place.name):
                    self.passed_over.append(place)
                else:
                    self._refuse_double(table, first, place)
            if not (first.sheet and self.shelf.workbook(first.path).is_empty(first.sheet)):
                self._add(table, first)
        return others

    def _join_by_name(self, others: list[Place]) -> None:
        """Gives a file of lines the files of headers that go with it."""
        joins = data("names")["joins"]
        for source in [source for source in self.sources if not source.lenders]:
            found = [each.place for each in self.sources if each.place and not each.said]
            for name, on in joins.get(core_word(source.place.name) if source.place else "", {}).items():
                for place in [place for place in found + self._free(others) if core_word(place.name) == name][
                    :1
                ]:
                    source.lenders.append(Lender(place, on, is_assumed=True))
                    self.sources = [each for each in self.sources if each.place != place]

    def _refuse_doubles(self, told: list[Source]) -> None:
        """Beside a file of the table's own name, one that lacks its columns is some other list."""
        places = {source: source.place for source in self.sources if source.place}
        own = [source for source, place in places.items() if full_word(place.name) == full_word(source.table)]
        seen: dict[tuple[str, str], Place] = {}
        for source in dict.fromkeys((*told, *own, *places)):
            place, table = places.get(source, self._own), source.table
            is_second = (
                table != "receipts" and any(each.table == table for each in own) and source not in told + own
            )
            if is_second and not self._fits(source, place):
                self.passed_over.append(place)
                self.sources.remove(source)
                continue
            first = seen.setdefault(
                (table, core_word(place.name) if table in _SEVERAL_AT_ONCE else ""), place
            )
            if first != place and source not in told:
                self._refuse_double(table, first, place)
                self.sources.remove(source)

    def _fits(self, source: Source, place: Place) -> bool:
        with suppress(InputError):
            return bool(source.lenders) or self.shelf.header(place.path, place.sheet, source.spec).fits
        return True

    def _refuse_double(self, table: str, first: Place, second: Place) -> None:
        names = [place.label if first.path == second.path else place.file for place in (first, second)]
        self._reading.error(f"{self._path}: {listed(names, 2)} could each be the {table} table")
        self.remedies.append(Remedy({"ignore": names[1:]}, "or give each an entry, to take both"))

    def _judge(self, strangers: list[Place]) -> None:
        words = {name.word for place in self._used() if (name := table_named(place.name))}
        for place in [place for place in strangers if place.path.suffix.lower() in _TABULAR]:
            name = table_named(place.name)
            is_copy = name is not None and name.word in words
            is_readable = place.sheet is not None or not is_workbook(place.path)
            header_for = partial(self.shelf.header, place.path, place.sheet)
            if is_readable and not is_copy and (table := guess_table(place, header_for)):
                table = name.table if name else table
                self._reading.error(
                    f"{place} looks as if it held {table}, but nothing says so; read it or ignore it"
                )
                self.sources.append(Source(table, place, is_guessed=True, may_be_ignored=True))
            else:
                self.passed_over.append(place)
        for kind, goes_by_sheet in (("files", False), ("sheets", True)):
            if labels := [place.label for place in self.passed_over if place.goes_by_sheet == goes_by_sheet]:
                self._reading.warn(f"{self._path}: {kind} ignored: {listed(labels, len(labels))}")
        if not self._has_need():
            self._ask_for_demand()

    def _ask_for_demand(self) -> None:
        others = [place for place in self.passed_over if place.path.suffix.lower() in SUFFIXES]
        hint = (
            f"; which of {listed((place.label for place in others), len(others))} holds it?" if others else ""
        )
        self._reading.error(f"{self._path} has no demand table (demand.csv, .tsv, .xlsx or .parquet){hint}")
        if others:
            self.sources.append(Source(DEMAND.name, others[0], is_guessed=True))
