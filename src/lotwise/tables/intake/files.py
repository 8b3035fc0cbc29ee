"""Which file or sheet holds which table."""

import os
from contextlib import suppress
from fnmatch import fnmatchcase
from functools import partial
from glob import glob
from pathlib import Path
from typing import Any

from lotwise._errors import InputError
from lotwise.tables.intake.file_names import Named, core_word, table_named
from lotwise.tables.intake.settings_file import SettingsFile, read_settings
from lotwise.tables.intake.source import Lender, Place, Remedy, Source
from lotwise.tables.intake.specs import DEMAND, NEEDS, SPECS
from lotwise.tables.intake.strangers import guess_table
from lotwise.tables.intake.vocabulary import data
from lotwise.tables.output.workbook import is_our_workbook
from lotwise.tables.reading import Reading
from lotwise.tables.reading.session import listed, nearest, quoted
from lotwise.tables.reading.sources import (
    OTHER_FORMATS,
    SUFFIXES,
    Shelf,
    is_workbook,
    sheet_complaint,
    sheets_for,
    unreadable,
)
from lotwise.tables.reading.spec import full_word

_SEVERAL_AT_ONCE = (
    "items",
    "receipts",
    "prices",
    "calendar",
)  # two files of any other may say the same twice
_SPREADSHEETS = (".xls", ".xlsb", ".ods", ".numbers")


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
        self._is_folder = os.path.isdir(path)
        self._own = Place(path, path.name)

    @property
    def files(self) -> list[Path]:
        return list(
            dict.fromkeys(
                [*(place.path for place in self._used()), *[self._settings.path] * self._settings.exists]
            )
        )

    def find(self) -> "Finder":
        general = []
        for table, entry in self._settings.entries:
            if entry.keys() & {"file", "sheet"}:
                self._add(table, self._place(entry, table), entry)
            else:
                general.append((table, entry))
        told = len(self.sources)
        if self._is_folder:
            others = self._take_named(self._files())
            self._join_by_name(others)
            others = [place for file in others for place in self._sheets(file) or [file]]
            if not self._has_need():
                others = self._take_named(others)
            for source in self.sources[:told]:
                if source.place and "sheet" in source.said:
                    self._take_named(self._sheets(source.place._replace(sheet=None)))
            others += [
                sheet
                for file in self._used()
                if file.sheet
                for sheet in self._sheets(file._replace(sheet=None))
            ]
        elif is_workbook(self._path):
            others = self._in_workbook()
        else:
            others = []
            if not self.sources:
                self._add(DEMAND.name, self._own)
        self._join_by_name(others)
        self._refuse_doubles(self.sources[told:], self.sources[:told])
        self._judge([place for place in dict.fromkeys(others) if self._is_free(place)])
        self._apply(general)
        return self

    def _used(self) -> list[Place]:
        places = (
            place
            for each in self.sources
            for place in (each.place, *(lender.place for lender in each.lenders))
        )
        return [place for place in places if place]

    def _is_free(self, place: Place) -> bool:
        names = [name.casefold() for name in (place.file, place.label)]
        patterns = [pattern.casefold() for pattern in self._settings.ignore]
        is_ignored = any(
            name == pattern or fnmatchcase(name, pattern) for name in names for pattern in patterns
        )
        return not is_ignored and not any(
            used.path == place.path and place.sheet in (None, used.sheet) for used in self._used()
        )

    def _has_need(self) -> bool:
        return any(source.table in NEEDS for source in self.sources)

    def _files(self) -> list[Place]:
        try:
            files = sorted(self._path.iterdir())
        except OSError as error:
            raise unreadable(self._path, error) from None
        # Excel's lock files start with ~, and macOS leaves files that start with a point.
        files = [
            file
            for file in files
            if file.suffix.lower() in SUFFIXES + OTHER_FORMATS and file.name[0] not in "~."
        ]
        return [place for file in files if self._is_free(place := Place(file, file.name))]

    def _sheets(self, file: Place) -> list[Place]:
        """The sheets of a workbook that are yet to be placed. None of a plan's, or of one that is damaged."""
        with suppress(InputError, OSError):
            if is_workbook(file.path) and not is_our_workbook(file.path):
                sheets = (file._replace(sheet=sheet) for sheet in self.shelf.workbook(file.path).sheets)
                return [sheet for sheet in sheets if self._is_free(sheet)]
        return []

    def _place(self, entry: dict[str, Any], table: str, beside: Place | None = None) -> Place:
        """The file and sheet that an entry names."""
        where, folder = f"{self._settings.path}, [[{table}]]", self._settings.folder
        place = beside or self._own
        if name := entry.get("file"):
            found = [name] if os.path.exists(folder / name) else sorted(glob(name, root_dir=folder))
            if not found:
                hint = nearest(name, glob("*", root_dir=folder))
                raise InputError(f"{where}: there is no file {quoted(name)} in {folder}{hint}")
            if found[1:]:
                raise InputError(
                    f"{where}: {listed(found, len(found))} all fit {quoted(name)}; keep one in the folder"
                )
            place = Place(folder / found[0], found[0])
        elif not is_workbook(place.path):
            raise InputError(f"{where}: give the file that has the sheet {quoted(entry['sheet'])}")
        if sheet := entry.get("sheet"):
            sheets = self.shelf.workbook(place.path).sheets if is_workbook(place.path) else []
            if sheet not in sheets:
                raise InputError(
                    f"{where}: {place.path} has no sheet {quoted(sheet)}{nearest(sheet, sheets)}"
                )
        return place._replace(sheet=sheet)

    def _add(self, table: str, place: Place, said: dict[str, Any] | None = None) -> Source:
        if is_workbook(place.path) and place.sheet is None:
            place = self._chosen_sheet(table, place, self.shelf.workbook(place.path).sheets)
        source = Source(table, place)
        self._tell(source, said or {})
        for other in self.sources:
            is_same_rows = all(other.said.get(key) == source.said.get(key) for key in ("where", "unless"))
            is_same_columns = other.said.get("columns", {}).get("quantity") == source.said.get(
                "columns", {}
            ).get("quantity")
            if (other.table, other.place) == (table, place) and is_same_rows and is_same_columns:
                raise InputError(
                    f"{self._settings.path}: two [[{table}]] entries name {place}; make them one"
                )
        self.sources.append(source)
        return source

    def _tell(self, source: Source, said: dict[str, Any]) -> None:
        source.said = said | source.said
        for lender in said.get("join", ()):
            source.lenders.append(Lender(self._place(lender, source.table, source.place), lender["on"]))

    def _chosen_sheet(self, table: str, file: Place, sheets: list[str]) -> Place:
        found = sheets_for(self.shelf.workbook(file.path), sheets, SPECS[table])
        if len(found) == 1:
            return file._replace(sheet=found[0])
        if sheets:
            self.sources.append(Source(table, file._replace(sheet=(found or sheets)[0]), is_guessed=True))
        self._reading.fail(sheet_complaint(file.path, sheets, found, SPECS[table]))

    def _in_workbook(self) -> list[Place]:
        workbook = self.shelf.workbook(self._path)
        sheets = [
            place for sheet in workbook.sheets if self._is_free(place := self._own._replace(sheet=sheet))
        ]
        others = self._take_named(sheets) if len(workbook.sheets) > 1 else sheets
        if not self._has_need():
            # A sheet of any name may hold the demand.
            self._add(
                DEMAND.name, self._chosen_sheet(DEMAND.name, self._own, [place.label for place in others])
            )
        return others

    def _take_named(self, places: list[Place]) -> list[Place]:
        """Adds those that are named for a table, and returns the others."""
        named: dict[str, list[tuple[Named, Place]]] = {}
        others = []
        for place in places:
            name, suffix = table_named(place.name), place.path.suffix.lower()
            if name and (name.is_plain or suffix in SUFFIXES + _SPREADSHEETS):
                named.setdefault(name.word, []).append((name, place))
            else:
                others.append(place)
        for found in named.values():
            # A table in a format that is not read must be refused, not passed over.
            found = [each for each in found if each[1].path.suffix.lower() in SUFFIXES] or found[:1]
            best = [place for name, place in found if name.is_plain] or [place for _, place in found]
            self.passed_over += [place for _, place in found if place not in best]
            if best[1:]:
                self._refuse_double(found[0][0].table, *best[:2])
            for place in best[:1]:
                if not (place.sheet and self.shelf.workbook(place.path).is_empty(place.sheet)):
                    self._add(found[0][0].table, place)
        return others

    def _join_by_name(self, others: list[Place]) -> None:
        """Gives a file of lines the files of headers that go with it."""
        for join in data("names")["joins"]:
            for source in list(self.sources):
                if source.place and not source.lenders and join["name"] in _core_words(source.place):
                    at_hand = [each.place for each in self.sources if each.place and not each.said]
                    at_hand += filter(self._is_free, others)
                    for lender in join["with"]:
                        if place := next(
                            (each for each in at_hand if lender["name"] in _core_words(each)), None
                        ):
                            source.lenders.append(Lender(place, lender["on"], is_assumed=True))
                            self.sources = [each for each in self.sources if each.place != place]

    def _refuse_doubles(self, found: list[Source], told: list[Source]) -> None:
        """Beside a file of the table's own name, one that lacks its columns is some other list."""
        seen: dict[str, Place] = {}
        own = [
            source
            for source in found
            if source.place and full_word(source.place.name) == full_word(source.table)
        ]
        for source in dict.fromkeys((*told, *own, *found)):
            assert source.place
            is_second = source.table != "receipts" and any(each.table == source.table for each in own)
            if is_second and source not in (*told, *own) and not self._fits(source):
                self.passed_over.append(source.place)
                self.sources.remove(source)
                continue
            key = source.table
            if key in _SEVERAL_AT_ONCE:
                key += core_word(source.place.sheet or source.place.name) + core_word(source.place.path.stem)
            first = seen.setdefault(key, source.place)
            if first != source.place and source in found:
                self._refuse_double(source.table, first, source.place)
                self.sources.remove(source)

    def _fits(self, source: Source) -> bool:
        assert source.place
        with suppress(InputError):
            return (
                bool(source.lenders)
                or self.shelf.header(source.place.path, source.place.sheet, source.spec).fits
            )
        return True

    def _refuse_double(self, table: str, first: Place, second: Place) -> None:
        names = [place.label if first.path == second.path else place.file for place in (first, second)]
        self._reading.error(f"{self._path}: {listed(names, 2)} could each be the {table} table")
        self.remedies.append(Remedy({"ignore": names[1:]}, f"or give each a [[{table}]] entry, to take both"))

    def _judge(self, strangers: list[Place]) -> None:
        words = {name.word for place in self._used() if (name := table_named(place.name))}
        for place in strangers:
            if place.path.suffix.lower() not in SUFFIXES + _SPREADSHEETS:
                continue
            name = table_named(place.name)
            is_copy = name and name.word in words
            is_readable = place.sheet or not is_workbook(place.path)
            table = (
                is_readable
                and not is_copy
                and guess_table(place, partial(self.shelf.header, place.path, place.sheet))
            )
            if table:
                table = name.table if name else table
                self._reading.error(
                    f"{place} looks as if it held {table}, but nothing says so; read it or ignore it"
                )
                self.sources.append(Source(table, place, is_guessed=True, may_be_ignored=True))
            elif is_readable or not self._used_paths(place):
                self.passed_over.append(place)
        for kind, places in (
            ("files", [p for p in self.passed_over if not p.sheet]),
            ("sheets", [p for p in self.passed_over if p.sheet]),
        ):
            if places:
                self._reading.warn(
                    f"{self._path}: {kind} ignored: {listed((p.label for p in places), len(places))}"
                )
        if not self._has_need():
            self._ask_for_demand()

    def _used_paths(self, place: Place) -> bool:
        return any(used.path == place.path for used in self._used())

    def _ask_for_demand(self) -> None:
        others = [place for place in self.passed_over if place.path.suffix.lower() in SUFFIXES]
        hint = (
            f"; which of {listed((place.label for place in others), len(others))} holds it?" if others else ""
        )
        self._reading.error(f"{self._path} has no demand table (demand.csv, .tsv, .xlsx or .parquet){hint}")
        if others:
            self.sources.append(Source(DEMAND.name, others[0], is_guessed=True))

    def _apply(self, general: list[tuple[str, dict[str, Any]]]) -> None:
        """An entry that names no file speaks of those that were found for its table."""
        for table, entry in general:
            sources = [source for source in self.sources if source.table == table]
            if not sources:
                self._reading.error(
                    f"{self._settings.path}, [[{table}]]: no file is named for {table}; give its file"
                )
            for source in sources:
                self._tell(source, entry)


def _core_words(place: Place) -> tuple[str, str]:
    return core_word(place.name), core_word(place.path.stem)
