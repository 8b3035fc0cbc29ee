"""What a table is expected to hold."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal


def plain_word(text: str) -> str:
    """A name without its case, accents, spacing, punctuation or bracketed remarks.

    >>> plain_word(" Set-up Cost (EUR) ")
    'setupcost'
    """
    text = unicodedata.normalize("NFKD", text).casefold()
    return re.sub(r"[\W_]+", "", re.sub(r"(?<=.)[(\[][^()\[\]]*[)\]]", "", text.strip()))


@dataclass(frozen=True)
class Column:
    """A column of a table.

    A `number` is never negative unless `signed`; a `fraction` is below 1 and may be written 10%; a `choice`
    is one of the words in `choices`, and is read as that word's number.
    """

    name: str
    kind: Literal["text", "number", "fraction", "choice"] = "number"
    required: bool = False  # the column must be there, with no blank cell
    omissible: bool = False  # a required column that may be left out altogether
    aliases: tuple[str, ...] = ()
    fallbacks: tuple[str, ...] = ()  # vaguer names, which count only where no better one is there
    unlimited: bool = False  # takes inf
    signed: bool = False
    choices: Mapping[str, int] = field(default_factory=dict)

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "fraction")


@dataclass(frozen=True)
class Spec:
    """A table: its name, which a file or sheet may go by, and its columns."""

    name: str
    columns: tuple[Column, ...]
    aliases: tuple[str, ...] = ()
    # The number column that may instead be spread over a column a period, in place of the column "period".
    spread: str | None = None

    def __getitem__(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    @cached_property
    def headings(self) -> list[tuple[str, frozenset[str]]]:
        """Columns and the plain headings that name them: own names first, then aliases, then fallbacks."""
        return [
            *((column.name, frozenset([plain_word(column.name)])) for column in self.columns),
            *((column.name, frozenset(map(plain_word, column.aliases))) for column in self.columns),
            *((column.name, frozenset(map(plain_word, column.fallbacks))) for column in self.columns),
        ]
