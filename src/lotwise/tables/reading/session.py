"""One reading of one or more tables: the options that settle ambiguity, and what has been found wrong."""

from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import NoReturn

from lotwise._errors import InputError

# One faulty column must leave room in the message for the other faults.
MAX_ERRORS_OF_A_KIND = 20
MAX_ERRORS = 60

_DECIMALS = {".": ".", "point": ".", ",": ",", "comma": ","}
_DATE_ORDERS = ("dmy", "mdy", "ymd")


class Reading:
    """Collects errors, so that a user sees them all in one go, and warnings."""

    def __init__(
        self, *, date_order: str | None = None, decimal: str | None = None, encoding: str | None = None
    ) -> None:
        check_option("date_order", date_order, _DATE_ORDERS)
        check_option("decimal", decimal, tuple(_DECIMALS))
        if encoding is not None:
            try:
                "a".encode(encoding)
            except (LookupError, TypeError, ValueError):
                raise InputError(f"{option('encoding')} is {encoding!r}; give one such as cp1252") from None
        self.date_order = date_order
        self.decimal = _DECIMALS[decimal] if decimal else None
        self.encoding = encoding
        self.text_files: list[Path] = []  # of the plant; those that are not Unicode share one encoding
        self.guessed_encoding: str | None = None
        self.has_failed = False
        self.warnings: list[str] = []
        self.advice: Callable[[list[str]], list[str]] = lambda errors: []  # lines to follow the errors
        self._errors: list[str] = []
        self._error_count = 0
        self._notes: list[str] = []

    @property
    def error_messages(self) -> list[str]:
        return list(self._errors)

    def warn(self, message: str, *, explains_errors: bool = False) -> None:
        """A warning that may be the cause of errors is also shown below them."""
        self.warnings.append(message)
        if explains_errors:
            self._notes.append(f"note: {message}")

    def error(self, message: str) -> None:
        self.errors([message], 1)

    def errors(self, messages: Iterable[str], count: int) -> None:
        """Notes `count` errors of one kind. Only the messages that will be shown are taken."""
        self._errors += islice(messages, min(MAX_ERRORS_OF_A_KIND, MAX_ERRORS - len(self._errors)))
        self._error_count += count

    def fail(self, message: str) -> NoReturn:
        """Raises an error that reading cannot go on from, with those noted before it."""
        self._errors.append(message)
        self._error_count += 1
        self.has_failed = True
        raise InputError(self._report()) from None

    def raise_errors(self) -> None:
        if self._error_count:
            raise InputError(self._report())

    def _report(self) -> str:
        ending = self._notes + self.advice(self._errors)
        if self._error_count == 1:
            return "\n  ".join(self._errors + ending)
        lines = [f"{self._error_count:,} problems in the input:", *self._errors]
        if hidden := self._error_count - len(self._errors):
            lines.append(f"and {hidden:,} more")
        return "\n  ".join(lines + ending)


def option(name: str) -> str:
    """An option as both its Python and its command-line users know it."""
    return f"the {name} option (--{name.replace('_', '-')})"


def check_option(name: str, value: object, choices: Sequence[str]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"{option(name)} is {value!r}; give one of {', '.join(map(repr, choices))}")


def quoted(text: str) -> str:
    """Users' text for a message: short, and with control characters spelled out."""
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def nearest(name: str, names: Iterable[str]) -> str:
    """The end of a message about a name that may be mistyped."""
    spellings = {each.casefold(): each for each in names}
    close = get_close_matches(name.casefold()[:200], spellings, n=1)
    return f"; did you mean {quoted(spellings[close[0]])}?" if close else ""


def and_more(count: int) -> str:
    """The end of a warning that names the first of `count` cases."""
    return f" (and {count - 1:,} more like it)" if count > 1 else ""


def listed(names: Iterable[str], count: int, shown: int = 8) -> str:
    """The first few of `count` names."""
    text = ", ".join(map(quoted, islice(names, shown)))
    return f"{text} and {count - shown:,} more" if count > shown else text
