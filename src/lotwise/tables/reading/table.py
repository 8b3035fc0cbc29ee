"""A table that has been read: clean columns, which still know where each cell came from."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from lotwise._types import Flags, Floats, Ints
from lotwise.tables.reading.cells import Cells
from lotwise.tables.reading.labels import Labels
from lotwise.tables.reading.session import Reading, and_more, quoted
from lotwise.tables.reading.units import TimeUnit


@dataclass
class Table:
    """Rows count from 0, without empty rows and totals. Columns go by their names in the spec."""

    cells: Cells
    reading: Reading
    texts: dict[str, Labels]
    values: dict[str, Floats]
    by_period: Floats | None  # (period columns, rows), where the table has a column a period; blanks are 0
    source_rows: Ints | range
    units: dict[str, dict[TimeUnit, Flags]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.source_rows)

    def __contains__(self, column: str) -> bool:
        return column in self.cells.header.columns

    @property
    def where(self) -> str:
        return self.cells.where

    @property
    def period_headings(self) -> list[str]:
        header = self.cells.header
        return [header.headings[position] for position in header.periods]

    def heading(self, column: str) -> str:
        """A column's name as the table spells it."""
        return self.cells.heading(self.cells.header.columns[column]) if column in self else column

    def labels(self, column: str) -> Labels:
        return self.texts[column]

    def numbers(self, column: str, blank: float = np.nan) -> Floats:
        """A new array of a column's numbers. A column that is not there is all blank."""
        if column not in self:
            return np.full(len(self), blank)
        values = self.values[column]
        return np.where(np.isnan(values), blank, values)

    def time_units(self, column: str) -> dict[TimeUnit, Flags]:
        """The rows of a duration that are in each unit, or those of a rate that are per each unit.

        Other rows state none, and so count in periods, or per period.
        """
        return self.units.get(column, {})

    def place(self, row: int, column: str) -> str:
        return f"{self.cells.place(int(self.source_rows[row]))}, column {self.heading(column)}"

    def cell(self, row: int, column: str) -> str:
        """A cell's place and value, to begin a message with."""
        text = self.cells.text(int(self.source_rows[row]), self.cells.header.columns[column])
        return f"{self.place(row, column)}: {quoted(text)}"

    def reject(self, rows: Flags, column: str, reason: str | Callable[[int], str]) -> None:
        """Notes an error for each of these rows. The reason may be a function of the row."""
        bad = np.flatnonzero(rows)
        explain = reason if callable(reason) else lambda row: reason
        self.reading.errors((f"{self.cell(row, column)} {explain(row)}" for row in map(int, bad)), len(bad))

    def warn(self, rows: Flags, column: str, reason: str) -> None:
        """One warning for all of these rows, which names the first."""
        if count := int(rows.sum()):
            self.reading.warn(f"{self.cell(int(np.argmax(rows)), column)} {reason}{and_more(count)}")
