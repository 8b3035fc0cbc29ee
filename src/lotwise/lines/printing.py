"""Columns of numbers as plain text."""

from collections.abc import Callable, Sequence

from lotwise._types import Floats

_MOST_COLUMNS = 10


def text_table(
    label: str,
    columns: Sequence[tuple[str, Floats]],
    row_name: Callable[[int], str] = lambda row: str(row + 1),
    most_rows: int = 24,
) -> str:
    """A table whose first column is headed `label`. A large one shows its first and last rows and columns."""
    rows = _ends(len(columns[0][1]), most_rows)
    cells = [[label, *("..." if row is None else row_name(row) for row in rows)]]
    for column in _ends(len(columns), _MOST_COLUMNS):
        if column is None:
            cells.append(["..."] * (len(rows) + 1))
        else:
            name, values = columns[column]
            cells.append([name, *("..." if row is None else _number(values[row]) for row in rows)])
    widths = [max(map(len, column)) for column in cells]
    return "\n".join("  ".join(map(str.rjust, line, widths)) for line in zip(*cells, strict=True))


def _ends(count: int, limit: int) -> list[int | None]:
    """Every position, or past the limit those at both ends with None between."""
    if count <= limit:
        return list(range(count))
    return [*range(limit // 2), None, *range(count - limit // 2, count)]


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.6g}"
