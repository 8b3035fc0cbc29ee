"""A first settings file, written from the files that are found."""

import re
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lotwise._errors import InputError
from lotwise.tables.intake.accounts import accounts
from lotwise.tables.intake.load import Intake, PathIntake
from lotwise.tables.intake.places import Place
from lotwise.tables.intake.remedies import (
    merged,
    one_line,
    option_remedies,
    remedy_lines,
    toml_lines,
)
from lotwise.tables.intake.settings_file import FILE_NAME, PLAN_OPTIONS, VERSION, SettingsFile
from lotwise.tables.intake.source import Remedy, Source

MARK = "UNSETTLED"
_ROUNDS = 8  # one refusal may hide the next
_WIDTH = 108
_MOST_ERRORS = 4  # shown for one entry

_PREFACE = f"""\
# How lotwise reads the files beside this one. Flags of `lotwise plan` override it.
# Where a line is marked {MARK}, decide whether the suggestion below it is true, and take away its #.
# `lotwise check` then shows what each column was taken for.
version = {VERSION}"""
# Options that most plants want: those that are on, and those that are only shown.
_ON = {"look_ahead": ("auto", "size the last lots for demand that goes on")}
_SHOWN = {
    "start": ("today", "else the first period with demand"),
    "workdays": ("mon-fri", "else every day works"),
    "holding_rate": ("25%", "of an item's value a year, where it has no holding_cost"),
    "whole_units": (True, "also for items whose unit is not known"),
}


@dataclass
class _Entry:
    source: Source
    remedies: list[Remedy] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    also: dict[str, dict[str, Any]] = field(default_factory=dict)
    is_guessed: bool = False
    is_hopeless: bool = False  # no suggestion can be tried


class Draft:
    """Reads the plant again and again, each time as if the suggestions so far were taken."""

    def __init__(self, path: Path, options: Mapping[str, Any], build: Callable[[Intake], object]) -> None:
        self._path, self._options = path, options
        self._entries: dict[Place, _Entry] = {}
        self._remedies: list[Remedy] = []
        self._errors: list[str] = []
        self._passed_over: list[str] = []
        for _ in range(_ROUNDS):
            before = self._trial()
            intake = PathIntake(path, options, before)
            try:
                build(intake.load())
            except InputError as error:
                self._learn(intake, intake.reading.error_messages or [str(error)])
            else:
                self._learn(intake, [])
                break
            if self._trial() == before:
                break
        if not self._entries:
            raise InputError("\n  ".join(self._errors))

    def _trial(self) -> SettingsFile:
        folder = self._path if self._path.is_dir() else self._path.parent
        options = _taken({}, self._remedies)
        ignore = options.pop("ignore", [])
        settings = SettingsFile(folder / FILE_NAME, folder, options=options, ignore=ignore)
        for place, entry in self._entries.items():
            if entry.is_hopeless:
                settings.ignore.append(place.label)
            else:
                settings.entries.append((entry.source.table, _taken(place.entry, entry.remedies)))
        return settings

    def _learn(self, intake: PathIntake, errors: list[str]) -> None:
        self._remedies += [each for each in intake.remedies(errors) if each not in self._remedies]
        self._passed_over = [place.label for place in intake.finder.passed_over]
        columns = {account.source: account.columns for account in accounts(intake.parts)}
        for source in intake.finder.sources:
            assert source.place
            entry = self._entries.setdefault(source.place, _Entry(source))
            entry.source = source
            entry.also |= source.also
            entry.is_guessed |= source.is_guessed
            entry.remedies += [each for each in source.remedies if each not in entry.remedies]
            entry.columns = entry.columns or columns.get(str(source.place), {})
            own = [error for error in errors if error.startswith(str(source.place))]
            errors = [error for error in errors if error not in own]
            # What an option settles, or only the entry's absence caused, is not the entry's fault.
            own = [error for error in own if not option_remedies([error])]
            entry.errors += [
                each for each in own if each not in entry.errors and "but nothing says so" not in each
            ]
            entry.is_hopeless = any(
                "?" in remedy.settings.get("columns", {}).values() for remedy in entry.remedies
            )
        if not any(entry.is_hopeless for entry in self._entries.values()):
            self._errors = [error for error in errors if not option_remedies([error])]

    def text(self) -> str:
        asked = {key for remedy in self._remedies for key in remedy.settings}
        known = [*self._options, *PLAN_OPTIONS]
        top = [
            _PREFACE,
            *(
                f"{toml_lines({key: value})[0]}  # {note}"
                for key, (value, note) in _ON.items()
                if key in known
            ),
        ]
        top += _commented(
            remedy_lines(
                {}, [Remedy({key: value}, note) for key, (value, note) in _SHOWN.items() if key not in asked]
            )
        )
        for error in self._errors[:_MOST_ERRORS]:
            top += _comment(f"{MARK}: {self._short(error)}")
        hopeless = [place.label for place, entry in self._entries.items() if entry.is_hopeless]
        spare = [Remedy({"ignore": hopeless}, "if the plan can do without them; else mend their entries")]
        if remedies := self._remedies + spare * bool(hopeless):
            top += ["", f"# {MARK}: the files do not say", *_commented(remedy_lines({}, remedies))]
        blocks = [top, *map(self._block, self._entries.values())]
        if self._passed_over:
            blocks.append(_comment(f"Not read, as they look like no table: {', '.join(self._passed_over)}"))
        return "\n\n".join("\n".join(block) for block in blocks) + "\n"

    def _block(self, entry: _Entry) -> list[str]:
        source = entry.source
        assert source.place
        place = source.place.entry
        # Next week's export will have another date in its name.
        pattern = re.sub(r"\d{4}[-_.]?\d\d[-_.]?\d\d(?:[-_ T]?\d[-_.\d]*\d)?", "*", place["file"])
        if len(list(source.place.path.parent.glob(pattern))) == 1:
            place["file"] = pattern
        guess = (
            f"  # guessed: check it, or else put {toml_lines({'ignore': [source.place.label]})[0]} at the top"
        )
        lines = [f"[[{source.table}]]" + guess * entry.is_guessed, *toml_lines(place)]
        taken = [
            heading if heading == use else f"{heading} as {use}"
            for heading, use in entry.columns.items()
            if not use.startswith("ignored")
        ]
        ignored = [heading for heading, use in entry.columns.items() if use.startswith("ignored")]
        for label, names in (("takes", taken), ("passes over", ignored)):
            lines += _comment(f"{label} {', '.join(names)}") if names else []
        for error in entry.errors[:_MOST_ERRORS]:
            lines += _comment(f"{MARK}: {self._short(error)}")
        remedies = [remedy for remedy in entry.remedies if "file" not in remedy.settings]
        sites = [heading for heading, use in entry.columns.items() if use == "site"]
        if sites and not any("where" in remedy.settings for remedy in remedies):
            remedies.append(Remedy({"where": {sites[0]: ["?"]}}, "to plan only some sites"))
        lines += _commented(remedy_lines({}, remedies))
        for table, said in entry.also.items():
            lines += _commented([f"[[{table}]]", *toml_lines(place | said)])
        return lines

    def _short(self, error: str) -> str:
        return error.replace(f"{self._path}/", "")


def _taken(settings: dict[str, Any], remedies: list[Remedy]) -> dict[str, Any]:
    for remedy in remedies:
        settings = merged(settings, remedy.settings)
    return settings


def _commented(lines: list[str]) -> list[str]:
    return [line if line.startswith("#") else f"# {line}" for line in lines]


def _comment(text: str) -> list[str]:
    return textwrap.wrap(
        one_line(text), _WIDTH, initial_indent="# ", subsequent_indent="#   ", break_on_hyphens=False
    )
