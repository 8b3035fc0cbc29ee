"""lotwise.toml: the options of a plant, and how its files are to be read."""

import inspect
import tomllib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, NoReturn

from lotwise._errors import InputError
from lotwise._plan import plan
from lotwise.tables.intake.specs import SPECS
from lotwise.tables.reading import Reading, Spec
from lotwise.tables.reading.encoding import to_utf8
from lotwise.tables.reading.session import nearest, quoted
from lotwise.tables.reading.sources import unreadable
from lotwise.tables.reading.units import is_percentage, stated_in_cell

FILE_NAME = "lotwise.toml"
VERSION = 1

_NOT_OF_PLAN_ALONE = ("plant", "progress", "look_ahead", "previous", "change_cost", "fence")
# What `read_plant` passes over, and the commands take.
PLAN_OPTIONS = (
    *(name for name in inspect.signature(plan).parameters if name not in _NOT_OF_PLAN_ALONE),
    "output",
    "json",
)
_PATHS = ("output", "previous")
_MAX_BYTES = 10**7
_SCALAR = str | int | float | date

# The keys of a source's entry, and an example of each.
_ENTRY = {
    "file": '"materials.csv"',
    "sheet": '"Sheet1"',
    "join": '[{ file = "headers.csv", on = ["Order"] }]',
    "columns": '{ item = "MATNR" }',
    "ignore": '["Status"]',
    "units": '{ lead_time = "days" }',
    "factors": "{ box = 12, roll = { TAPE = 50 } }",
    "where": '{ WERKS = ["1000"] }',
    "unless": '{ Type = ["Service"] }',
    "blank": "{ max_stock = 0 }",
    "fill": '{ site = "Berlin" }',
    "words": '{ Status = { "On hold" = "open" } }',
    "valid_on": "2027-03-01",
    "repeats": '"once" or "add"',
    "extended": "true",
}
_ONLY_FOR = {"extended": ("bom",), "valid_on": ("bom",), "repeats": ("bom", "items")}


@dataclass
class SettingsFile:
    """`path` is where the file is or would be. Files that it names are looked for in `folder`."""

    path: Path
    folder: Path
    exists: bool = False
    options: dict[str, Any] = field(default_factory=dict)
    entries: list[tuple[str, dict[str, Any]]] = field(default_factory=list)  # a table's name and a source
    ignore: list[str] = field(default_factory=list)  # files and sheets

    def check_options(self, known: Collection[str]) -> None:
        """Refuses any option but these and the `PLAN_OPTIONS`."""
        names = [*(name for name in known if name != "settings"), *PLAN_OPTIONS]
        for name in self.options:
            if name not in names:
                hint = nearest(name, [*names, *SPECS, "version", "ignore"])
                if name in _ENTRY:
                    hint = "; it belongs below a line such as [[items]]"
                raise InputError(
                    f"{self.path}: {quoted(name)} is no option of lotwise plan, and no table{hint}"
                )


def read_settings(plant: Path, given: Any = None) -> SettingsFile:
    """The settings for the plant at a path: the file `given`, or else the one in or beside the plant.

    Beside a workbook or a demand file, one that names only other files is passed over.
    """
    folder = plant if plant.is_dir() else plant.parent
    if given is not None and not isinstance(given, str | Path):
        raise InputError(f"settings is a {type(given).__name__}; give the path of a settings file")
    absent = SettingsFile(folder / FILE_NAME if given is None else Path(given), folder)
    if given is None and not absent.path.exists():
        return absent
    settings = _parsed(absent.path, folder)
    files = [entry["file"] for _, entry in settings.entries if "file" in entry]
    if plant != folder and given is None and files and not any(plant.match(name) for name in files):
        return absent
    return settings


def _parsed(path: Path, folder: Path) -> SettingsFile:
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from None
    if len(data) > _MAX_BYTES:
        raise InputError(f"{path} is too large for a settings file")
    try:
        content = tomllib.loads(to_utf8(data, str(path), Reading()).decode())
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        advice = "text needs quotation marks, and a path / or 'single ones'; a key stands once in each entry"
        raise InputError(f"{path} is not valid TOML: {error}; {advice}") from None

    version = content.pop("version", VERSION)
    if version != VERSION or isinstance(version, bool):
        raise InputError(f"{path}: version is {version!r}, but this release reads only version {VERSION}")
    settings = SettingsFile(path, folder, exists=True)
    for key, value in content.items():
        if key in SPECS:
            for number, entry in enumerate(value if isinstance(value, list) else [value], 1):
                where = f"{path}, [[{key}]]" + (
                    f" number {number}" if isinstance(value, list) and value[1:] else ""
                )
                settings.entries.append((key, _Entry(where, SPECS[key]).checked(entry)))
        elif key == "ignore":
            settings.ignore = _listed(value)
            if not all(isinstance(name, str) for name in settings.ignore):
                raise InputError(f'{path}: ignore is {value!r}; give files or sheets, as in ["notes.csv"]')
        elif not all(isinstance(each, _SCALAR) for each in _listed(value)):
            raise InputError(f"{path}: {quoted(key)} is no table{nearest(key, SPECS)}")
        else:
            settings.options[key] = str(folder / value) if key in _PATHS and isinstance(value, str) else value
    return settings


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


class _Entry:
    """Checks one source's entry, and gives it with a list wherever one may stand."""

    def __init__(self, where: str, spec: Spec) -> None:
        self._where, self._spec = where, spec

    def checked(self, entry: Any) -> dict[str, Any]:
        if not isinstance(entry, dict):
            raise InputError(
                f'{self._where} is {entry!r}; write [[{self._spec.name}]], and file = "..." below it'
            )
        keys = [key for key in _ENTRY if self._spec.name in _ONLY_FOR.get(key, SPECS)]
        for key in entry:
            if key not in keys:
                hint = (
                    nearest(key, keys)
                    or f"; the keys are {', '.join(keys)}, and options go above all entries"
                )
                raise InputError(f"{self._where}: {quoted(key)} is not a key of this entry{hint}")
        return {key: self._value(key, value) for key, value in entry.items()}

    def _value(self, key: str, value: Any) -> Any:
        match key, value:
            case "file" | "sheet", str() if value.strip("./ ") and "\0" not in value:
                return value
            case ("repeats", "once" | "add") | ("extended", bool()):
                return value
            case "valid_on", date() | str():
                return self._day(value)
            case "ignore", _ if _all(_listed(value), str):
                return _listed(value)
            case "columns" | "units", dict() if _all(value.values(), str):
                self._check_columns(key, value)
                return value
            case "fill", dict() if _all(value.values(), _SCALAR):
                return value
            case "where" | "unless" | "blank", dict() if all(
                _all(_listed(v), _SCALAR) for v in value.values()
            ):
                return {heading: _listed(values) for heading, values in value.items()}
            case "words", dict() if all(
                isinstance(v, dict) and _all(v.values(), _SCALAR) for v in value.values()
            ):
                return value
            case "factors", dict() if all(map(_is_factor, value.values())):
                return value
            case "join", list() | dict():
                return [self._lender(each) for each in _listed(value)]
        self._fail(key, value)

    def _fail(self, key: str, value: Any) -> NoReturn:
        raise InputError(f"{self._where}: {key} is {str(value)[:80]!r}; write it as in {key} = {_ENTRY[key]}")

    def _day(self, value: date | str) -> date:
        try:
            return date.fromisoformat(str(value)[:10])
        except ValueError:
            self._fail("valid_on", value)

    def _lender(self, lender: Any) -> dict[str, Any]:
        if not isinstance(lender, dict) or not {"on"} < lender.keys() <= {"on", "file", "sheet"}:
            self._fail("join", lender)
        on = lender["on"]
        if not on or not _all(on.values() if isinstance(on, dict) else _listed(on), str):
            self._fail("join", lender)
        place = {key: self._value(key, value) for key, value in lender.items() if key != "on"}
        return place | {"on": on if isinstance(on, dict) else {heading: heading for heading in _listed(on)}}

    def _check_columns(self, key: str, given: Mapping[str, str]) -> None:
        spec = self._spec
        names = [
            column.name
            for column in spec.columns
            if key == "columns" or column.measure or column.kind == "fraction"
        ]
        for name, text in given.items():
            if name not in names:
                hint = nearest(name, names) or f"; those are {', '.join(names)}"
                if text in names:
                    hint = f"; the table's column comes first, as in {text} = {name!r}"
                kind = "column" if key == "columns" else "column with a unit"
                raise InputError(f"{self._where}: {key}.{name} is no {kind} of the {spec.name} table{hint}")
            if key == "units" and not (
                spec[name].kind == "fraction" and (is_percentage(text) or text == "fraction")
            ):
                stated = (measure := spec[name].measure) and stated_in_cell(text, measure)
                if not stated or stated.fault or not text.strip():
                    examples = '"days", "working days", "minutes", "hours per day", "per year", "kg" or "%"'
                    raise InputError(
                        f"{self._where}: units.{name} is {quoted(text)}, which is no unit for {name}; "
                        f"units are written like {examples}"
                    )


def _all(values: Iterable[Any], kind: Any) -> bool:
    return all(isinstance(value, kind) for value in values)


def _is_factor(value: Any) -> bool:
    factors = value.values() if isinstance(value, dict) else [value]
    return all(type(factor) in (int, float) and 1e-30 < factor < 1e30 for factor in factors)
