"""The options that fill the blanks of the items table."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lotwise._errors import InputError
from lotwise.tables.intake.specs import DEFAULTABLE
from lotwise.tables.reading import Reading, Spec, load_table
from lotwise.tables.reading.cells import Cells
from lotwise.tables.reading.frames import frame_cells
from lotwise.tables.reading.session import option

_SPEC = Spec("defaults", DEFAULTABLE)


class _OptionCells(Cells):
    def place(self, row: int, position: int | None = None) -> str:
        return option(self.header.headings[position or 0])


def read_defaults(defaults: Mapping[str, Any], reading: Reading) -> dict[str, float]:
    """The options that are not None, checked as the cells of a table of one row."""
    names = [column.name for column in DEFAULTABLE]
    for name in defaults:
        if name not in names:
            raise InputError(f"{name} is not an option; the columns with a default are {', '.join(names)}")
    given = {name: [value] for name, value in defaults.items() if value is not None}
    if not given:
        return {}
    table = load_table(_OptionCells(**vars(frame_cells(given, "the options", _SPEC))), _SPEC, reading)
    values = {name: float(column[0]) for name, column in table.values.items() if len(column)}
    for name in given:
        if np.isnan(values.get(name, np.nan)):
            reading.error(f"{option(name)} is {defaults[name]!r}; give a value, or leave the option out")
    reading.raise_errors()
    return values
