"""What the tables and fields of each system mean. A system's profile is the TOML file of its name here."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fnmatch import translate
from functools import cache, cached_property
from importlib.resources import files
from typing import Any

from lotwise.tables.intake.vocabulary import alternatives
from lotwise.tables.reading.spec import full_word

PLAIN = "plain"  # in place of a system: our own names and their everyday synonyms
SYSTEMS = tuple(
    sorted(file.name[:-5] for file in files(__package__).iterdir() if file.name.endswith(".toml"))
)


@dataclass(frozen=True)
class Field:
    name: str
    column: str | None = None
    labels: tuple[str, ...] = ()
    unit: str | None = None
    codes: Mapping[str, str] = field(default_factory=dict)  # "*" is any other, and "" as a meaning is blank
    blank: tuple[Any, ...] = ()  # values that mean "not set"
    refuse: str | None = None  # what it is, if it cannot be planned when set
    neutral: tuple[Any, ...] = ()  # besides blank, zero and false


@dataclass(frozen=True, eq=False)
class Layout:
    """One table of a system. Of two `fields` for one column the earlier wins."""

    system: str
    name: str
    table: str | None  # ours; None for one that only lends its columns, or is harmless as a whole
    files: frozenset[str]
    fields: tuple[Field, ...]
    harmless: tuple[str, ...]  # words, and patterns of them
    join: Mapping[str, Mapping[str, str]]
    fill: Mapping[str, Any]

    def fields_named(self, heading: str) -> list[tuple[int, Field]]:
        """With their ranks. A table's own field hides those that it takes from others."""
        return self._by_word.get(full_word(heading), [])

    def lists(self, heading: str) -> bool:
        word = full_word(heading)
        return word in self._by_word or bool(word and self._harmless.match(word))

    def claims(self, heading: str) -> list[tuple[int, str]] | None:
        """For `Spec.listed`."""
        claims = [(rank, each.column) for rank, each in self.fields_named(heading) if each.column]
        return claims if self.lists(heading) else None

    def with_fields_of(self, other: "Layout") -> "Layout":
        """A joined file's heading goes by that file's name too, in case this table has the same."""
        lent = (
            replace(
                each,
                name=f"{other.name}.{each.name}",
                labels=tuple(
                    spelling
                    for label in (each.name, *each.labels)
                    for spelling in (f"{other.name}.{label}", *([] if self.fields_named(label) else [label]))
                ),
            )
            for each in other.fields
        )
        harmless = (*other.harmless, *(full_word(other.name) + word for word in other.harmless))
        return replace(self, fields=(*self.fields, *lent), harmless=(*self.harmless, *harmless))

    @cached_property
    def _by_word(self) -> dict[str, list[tuple[int, Field]]]:
        by_word: dict[str, list[tuple[int, Field]]] = {}
        for rank, each in enumerate(self.fields):
            for word in {full_word(label) for label in (each.name, *each.labels)}:
                by_word.setdefault(word, []).append((rank, each))
        return by_word

    @cached_property
    def _harmless(self) -> re.Pattern[str]:
        return re.compile("|".join(map(translate, self.harmless)) or "(?!)")


@dataclass(frozen=True)
class Profile:
    name: str
    layouts: dict[str, Layout]


@cache
def profile(system: str) -> Profile:
    data = tomllib.loads(files(__package__).joinpath(f"{system}.toml").read_text(encoding="utf-8"))
    own = {name: _layout(system, name, said, data) for name, said in data["tables"].items()}
    layouts = {}
    for name, layout in own.items():
        for lender in layout.join:
            layout = layout.with_fields_of(own[lender])
        # Of a file that holds two of our tables, what one takes is no question for the other.
        twins = [each for each in own.values() if each.name != name and each.files & layout.files]
        taken = (word for twin in twins for word in (*twin._by_word, *twin.harmless))
        layouts[name] = replace(layout, harmless=(*layout.harmless, *taken))
    return Profile(data["name"], layouts)


def _layout(system: str, name: str, said: dict[str, Any], data: dict[str, Any]) -> Layout:
    fields = tuple(_field(key, value) for key, value in said.get("fields", {}).items())
    harmless = (*_names(said.get("harmless", ())), *_names(data.get("harmless", ())))
    return Layout(
        system,
        name,
        said.get("table"),
        frozenset(map(full_word, (name, *_names(said.get("files", ()))))),
        fields,
        tuple("*".join(map(full_word, pattern.split("*"))) for pattern in harmless),
        said.get("join", {}),
        said.get("fill", {}),
    )


def _field(name: str, said: str | dict[str, Any]) -> Field:
    keys: dict[str, Any] = {"column": said} if isinstance(said, str) else said
    return replace(Field(name, **keys), labels=_names(keys.get("labels", ())))


def _names(given: str | list[str]) -> tuple[str, ...]:
    """A text is names with spaces between. {a,b} stands for each of a and b."""
    patterns = given.split() if isinstance(given, str) else given
    return tuple(name for pattern in patterns for name in alternatives(pattern))
