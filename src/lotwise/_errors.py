"""The errors that users are meant to see."""

from typing import Any


class InputError(ValueError):
    """An argument, file or cell that cannot be used. The message names the place and the cause.

    Where it is about tables, `problems` has a record of each: its `code`, `place`, `text` and `remedies`.
    """

    problems: tuple[Any, ...] = ()


class InfeasibleError(ValueError):
    """Limits that no plan can keep. The message names where they first fail, and by how much.

    From the single-item calls, `item` and `period` are that place as array indices. `item` is None where the
    demand is one item's, and `period` where no single one is to blame.
    """

    def __init__(self, *message: object, item: int | None = None, period: int | None = None) -> None:
        super().__init__(*message)
        self.item, self.period = item, period
