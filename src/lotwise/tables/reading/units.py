"""Units of measure."""

from typing import Literal

import numpy as np

from lotwise._types import Flags
from lotwise.tables.reading.labels import Labels
from lotwise.tables.reading.spec import plain_word

# A plain "day" is one whose heading does not say which.
TimeUnit = Literal["day", "working_day", "calendar_day", "week", "month", "year"]


def are_counted(units: Labels) -> Flags:
    """The rows whose unit is a piece, or the like."""
    return _are(units, "pcs pc ea each stk set piece pieces")


def are_measured(units: Labels) -> Flags:
    """The rows whose unit is one of mass, length, area, volume or time."""
    return _are(units, "kg g m cm mm l ml lb h")


def _are(units: Labels, words: str) -> Flags:
    return units.spread(np.array([plain_word(unit) in words.split() for unit in units.distinct], bool), False)
