"""The errors that users are meant to see."""

from typing import Any


class InputError(ValueError):
    """An argument, file or cell that cannot be used. The message names the place and the cause.

    Where it is about tables, `problems` has a record of each: its `code`, `place`, `text` and `remedies`.
    """

    problems: tuple[Any, ...] = ()


class InfeasibleError(ValueError):
    """Limits that no plan can keep. The message names where they first fail, and by how much."""
