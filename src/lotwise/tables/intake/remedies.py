"""The lines of settings that would settle a refusal."""

import json
import re
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from lotwise.tables.intake.settings_file import SettingsFile
from lotwise.tables.intake.source import Remedy, Source
from lotwise.tables.reading.session import listed

# For each option that a refusal may ask for, a value to show and the others that there are.
_OPTIONS = {
    "bucket": ("week", 'or "day" or "month"'),
    "start": ("today", "or the first period"),
    "date_order": ("dmy", 'or "mdy" or "ymd"'),
    "decimal": ("comma", 'or "point"'),
    "encoding": ("cp1252", "or the files' own code page"),
    "setup_cost": (50, 'your cost of an order; or rule = "lot_for_lot", which needs no costs'),
    "holding_cost": (1, "your cost of a unit in stock for a period"),
}
_BY_VALUE = Remedy({"holding_rate": "25%"}, "your cost of stock, as a share of its value a year")


def option_remedies(errors: Iterable[str], has_values: bool = False) -> list[Remedy]:
    """For the options that these errors ask for, and do not just quote."""
    flags = {flag for error in errors for flag in re.findall(r"--([a-z-]+)\b(?!\) is|\):)", error)}
    asked = [
        Remedy({name: value}, note)
        for name, (value, note) in _OPTIONS.items()
        if name.replace("_", "-") in flags
    ]
    if has_values and "holding-cost" in flags:
        asked[-1:] = [_BY_VALUE, asked[-1]._replace(note="of a unit for a period, for items without a value")]
    return asked


def advice(general: list[Remedy], sources: list[Source], settings: SettingsFile) -> list[str]:
    """What follows the errors: lines that can be pasted into the settings file as they are."""
    blocks = [remedy_lines({"ignore": settings.ignore}, general)]
    for source in sources:
        if source.place and (source.remedies or source.is_guessed):
            head = f"[[{source.table}]]" + ("  # in place of the present entry" if source.said else "")
            remedied = {key for remedy in source.remedies for key in remedy.settings}
            kept = {
                key: value for key, value in (source.place.entry | source.said).items() if key not in remedied
            }
            blocks.append([head, *toml_lines(kept), *remedy_lines(source.said, source.remedies)])
            blocks += [
                [f"[[{table}]]", *toml_lines(source.place.entry | said)]
                for table, said in source.also.items()
            ]
            if source.may_be_ignored:
                blocks[-1] += [
                    f"# or, above all entries, {line}"
                    for line in toml_lines({"ignore": [source.place.label]})
                ]
    lines = [f"  {line}" for block in blocks for line in block]
    return (
        [f"These lines in {settings.path} would settle it, if they are true of your data:", *lines]
        if lines
        else []
    )


def advice_for_frames(sources: list[Source]) -> list[str]:
    """Tables in memory have no settings file."""
    offers = (
        offer or {}
        for source in sources
        for remedy in source.remedies
        for offer in (remedy.settings, remedy.instead)
    )
    headings = list(dict.fromkeys(heading for offer in offers for heading in offer.get("ignore", ())))
    return [f"note: leave out what changes nothing: {listed(headings, len(headings))}"] if headings else []


def remedy_lines(present: Mapping[str, Any], remedies: list[Remedy]) -> list[str]:
    """A line for each key, which takes in its present value, and a comment for each alternative."""
    values: dict[str, Any] = {}
    notes: dict[str, list[str]] = {}
    for remedy in remedies:
        for key, value in remedy.settings.items():
            values[key] = merged(values.get(key, present.get(key)), value)
            notes.setdefault(key, []).append(remedy.note)
    lines = [
        line
        + (f"  # {one_line(note)}" if (note := "; ".join(filter(None, dict.fromkeys(notes[key])))) else "")
        for key, line in zip(values, toml_lines(values), strict=True)
    ]
    others = (f"# or {line}" for remedy in remedies for line in toml_lines(remedy.instead or {}))
    return [*lines, *dict.fromkeys(others)]


def merged(old: Any, new: Any) -> Any:
    if isinstance(old, dict) and isinstance(new, dict):
        return old | {key: merged(old.get(key), value) for key, value in new.items()}
    if isinstance(old, list) and isinstance(new, list):
        return [*old, *(value for value in new if value not in old)]
    return new


def toml_lines(settings: Mapping[str, Any]) -> list[str]:
    """
    >>> toml_lines({"where": {"Plant no.": ["1000", 2]}, "whole_units": True})
    ['where = { "Plant no." = ["1000", 2] }', 'whole_units = true']
    """
    return [
        f"{key if re.fullmatch('[A-Za-z0-9_]+', key) else _toml(key)} = {_toml(value)}"
        for key, value in settings.items()
    ]


def _toml(value: Any) -> str:
    match value:
        case dict():
            return f"{{ {', '.join(toml_lines(value))} }}"
        case list():
            return f"[{', '.join(map(_toml, value))}]"
        case str():
            escaped = json.dumps(value, ensure_ascii=False)
            return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in escaped)
        case date():
            return value.isoformat()
    return str(value).lower()


def one_line(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)
