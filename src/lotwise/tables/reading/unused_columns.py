"""The warning about columns that were taken for nothing."""

from difflib import get_close_matches

from lotwise.tables.reading.cells import Cells
from lotwise.tables.reading.session import Reading, listed, quoted
from lotwise.tables.reading.spec import Spec, plain_word


def warn_of_ignored_columns(
    cells: Cells, spec: Spec, positions: list[int], reading: Reading, is_expected: bool = False
) -> None:
    """If they are expected, only where one may be mistyped."""
    header = cells.header
    names = [
        header.headings[position] or f"column {position + 1}"
        for position in positions
        if header.headings[position] or cells.columns[position].null_count() < cells.height
    ]
    absent = {
        plain_word(column.name): column.name
        for column in spec.columns
        if column.name not in header.columns and not column.repeats
    }
    hints = [
        f"is {quoted(name)} meant to be {absent[close]}?"
        for name in names[:50]
        for close in get_close_matches(plain_word(name), absent, n=1, cutoff=0.85)
        if close not in plain_word(name)
    ]
    if hints or (names and not is_expected):
        message = "; ".join(
            [f"{cells.where}: columns ignored: {listed(names, len(names), shown=30)}", *hints]
        )
        reading.warn(message, explains_errors=bool(hints))
