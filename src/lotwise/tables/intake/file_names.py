"""What the name of a file or a sheet says of the table in it."""

import re
from functools import cache
from typing import NamedTuple

from lotwise.tables.intake.specs import TABLES
from lotwise.tables.intake.vocabulary import data
from lotwise.tables.reading.spec import full_word, plain_word, words_of


class Named(NamedTuple):
    table: str
    word: str  # the table's name or alias
    is_plain: bool  # with no date, number or word like "export" around it


@cache
def _tables() -> dict[str, str]:
    return {full_word(name): spec.name for spec in TABLES for name in (spec.name, *spec.aliases)}


@cache
def core_word(name: str) -> str:
    """
    >>> core_word("01 Stock export 2027-03-01 (2)")
    'stock'
    """
    decoration = data("names")["words"]["decoration"].split()
    words = [word.rstrip("23") for word in words_of(name.partition("(")[0] or name) if word[0].isalpha()]
    return "".join(word for word in words if word not in decoration)


def table_named(name: str) -> Named | None:
    for word, is_plain in ((full_word(name), True), (plain_word(name), False), (core_word(name), False)):
        if word in _tables():
            return Named(_tables()[word], word, is_plain)
    return None


def table_mentioned(name: str) -> str | None:
    """The table whose name is the longest run of words in this one, as in "Stock of plant 1000"."""
    words = words_of(name)[:20]
    runs = ("".join(words[i:j]) for i in range(len(words)) for j in range(i + 1, len(words) + 1))
    return _tables().get(max((run for run in runs if run in _tables()), key=len, default=""))


def is_set_aside(name: str) -> bool:
    """Whether the name says that what it holds is not today's, or is a second download."""
    words = data("names")["words"]["set_aside"].split()
    return bool(re.search(r"\(\d+\)$", name)) or not set(words).isdisjoint(words_of(name))
