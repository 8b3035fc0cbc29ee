"""What firms' systems call things. The words are in the TOML files beside this one."""

import re
import tomllib
from fnmatch import translate
from functools import cache
from importlib.resources import files
from itertools import zip_longest
from string import Template
from typing import Any

from lotwise.tables.reading.spec import full_word, plain_word

ORDER_TABLES = ("demand", "forecast", "sales_orders", "receipts", "reservations", "history")


@cache
def data(name: str) -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath(f"{name}.toml").read_text(encoding="utf-8"))


@cache
def expanded(text: str) -> tuple[str, ...]:
    """
    >>> expanded("moq min{,imum}_$qty")
    ('moq', 'min_qty', 'minimum_qty', 'min_quantity', 'minimum_quantity')
    """
    text = Template(text).substitute(data("headings")["parts"])
    return tuple(dict.fromkeys(name for pattern in text.split() for name in alternatives(pattern)))


def alternatives(pattern: str) -> list[str]:
    if "{" not in pattern:
        return [pattern]
    start, _, rest = pattern.rpartition("{")
    choices, _, end = rest.partition("}")
    return [name for part in choices.split(",") for name in alternatives(start + part + end)]


def synonyms(table: str, column: str) -> tuple[tuple[str, ...], ...]:
    headings = data("headings")
    groups = (("needs", ("demand", "forecast")), ("orders", ORDER_TABLES), ("shared", (table,)))
    sections = [headings.get(name, {}) for name in (table, *(name for name, own in groups if table in own))]
    ranks, added = (
        next((each[key] for each in sections if key in each), ()) for key in (column, f"{column}+")
    )
    return tuple(expanded(" ".join(both)) for both in zip_longest(ranks, added, fillvalue=""))


def is_listed_as(section: str, table: str, heading: str) -> bool:
    """Whether a section of unused.toml has a heading of this table."""
    return bool(_unused(section, table).match(plain_word(heading)))


@cache
def _unused(section: str, table: str) -> re.Pattern[str]:
    keys = (table, "shared", *(["orders"] if table in ORDER_TABLES else []))
    names = expanded(" ".join(data("unused")[section].get(key, "") for key in keys))
    return re.compile("|".join(translate(name.replace("_", "")) for name in names) or "(?!)")


@cache
def meanings(file: str, *sections: str) -> dict[str, str]:
    """For each word of these sections, the key that it stands under. A key stands for itself too."""
    return {
        full_word(word): key
        for section in sections
        for key, words in data(file)[section].items()
        for word in (key, *expanded(words))
        if full_word(word)
    }
