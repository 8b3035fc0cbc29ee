"""Tells a row of totals from a row for an item that happens to be called Total."""

import numpy as np

from lotwise._types import Flags, Floats
from lotwise.tables.reading.cells import Cells, as_text
from lotwise.tables.reading.labels import Labels
from lotwise.tables.reading.spec import Spec

_WORD = (
    "(?:(?:grand|sub)[- ]?)?totals?|total general|total général|totale|totaal|sum|summe|gesamt(?:ergebnis)?"
)
_TOTAL = rf"(?i)^\s*(?:{_WORD})\s*:?\s*$"
_SUBTOTAL = rf"(?i)^\s*(?:{_WORD})\b|\b(?:{_WORD})\s*:?\s*$"


def total_rows(
    cells: Cells, spec: Spec, texts: dict[str, Labels], numbers: list[Floats], is_used: Flags
) -> Flags:
    """The rows that say total, and either lack a key or hold the sums of the others.

    Each of `numbers` is (columns, rows).
    """
    keys = [labels for name, labels in texts.items() if spec[name].required]
    is_total = np.zeros(cells.height, bool)
    lacks_key = is_total.copy()
    for labels in keys:
        lacks_key |= labels.codes < 0
    suspects = np.flatnonzero(lacks_key & is_used)
    if len(suspects):
        for column in cells.columns:
            if not column.dtype.is_numeric():
                says_total = as_text(column.gather(suspects)).str.contains(_SUBTOTAL).fill_null(False)
                is_total[suspects] |= says_total.to_numpy()

    is_rest = is_used & ~is_total
    if np.count_nonzero(is_rest) < 2:
        return is_total
    first, last = int(np.argmax(is_rest)), cells.height - 1 - int(np.argmax(is_rest[::-1]))
    for row in (last, first):
        words = [
            labels.distinct.slice(int(labels.codes[row]), 1) for labels in keys if labels.codes[row] >= 0
        ]
        says = [word.str.contains(_TOTAL).item() for word in words]
        if not any(word.str.contains(_SUBTOTAL).item() for word in words):
            continue
        is_rest[row] = False
        # A last row that says just Total is one even if its sums are stale, unless it is a full row of data.
        is_footer = row == last and all(says) and (bool(cells.header.periods) or "period" in texts)
        is_total[row] = is_footer or (
            len(keys) == 1 and _holds_sums(numbers, row, is_rest, exactly=not any(says))
        )
        is_rest[row] = not is_total[row]
    return is_total


def _holds_sums(numbers: list[Floats], row: int, others: Flags, exactly: bool) -> bool:
    """Whether the row's numbers are their columns' sums: all of them if `exactly`, or else any."""
    if not numbers or np.count_nonzero(others) < 2:
        return False
    own = np.concatenate([block[:, row] for block in numbers])
    with np.errstate(all="ignore"):
        sums = np.concatenate([np.nansum(block[:, others], axis=1) for block in numbers])
        agrees = np.isclose(own, sums, rtol=1e-3)[own > 0]
    return bool(agrees.any() and (agrees.all() or not exactly))
