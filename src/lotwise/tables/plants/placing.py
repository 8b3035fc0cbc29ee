"""Values by period, of which a table may state each only once."""

import numpy as np

from lotwise._types import Floats, Ints
from lotwise.tables.reading import Table


def place_values(table: Table, column: str, values: Floats, rows: Ints, grid: Floats, cells: Ints) -> None:
    """Writes the values of some rows to their flat `cells` of the grid. Rows for one cell must agree."""
    flat = grid.reshape(-1)
    flat[cells] = values[rows]
    differs = flat[cells] != values[rows]
    disagrees = np.zeros(len(table), bool)
    disagrees[rows[differs]] = True

    def reason(row: int) -> str:
        cell = cells[differs & (rows == row)][0]
        rival = rows[(cells == cell) & (values[rows] != values[row])][-1]
        return f"disagrees with another row for the same period, at {table.place(rival, column)}"

    table.reject(disagrees, column, reason)
