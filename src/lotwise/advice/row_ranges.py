"""Finding some items' rows in lists that are sorted by item."""

import numpy as np

from lotwise._types import Ints


def are_in_a_row(items: Ints) -> bool:
    """Whether rising positions leave none out, as a block's do."""
    return len(items) > 0 and items[-1] - items[0] == len(items) - 1


def rows_of(items: Ints, item: Ints) -> Ints | slice:
    """Where a sorted column `item` holds any of `items`, which rise."""
    if are_in_a_row(items):
        return slice(*np.searchsorted(item, [items[0], items[-1] + 1]).tolist())
    return ranges(np.searchsorted(item, items), np.searchsorted(item, items, "right"))


def ranges(starts: Ints, ends: Ints) -> Ints:
    """
    >>> ranges(np.array([1, 7]), np.array([3, 8]))
    array([1, 2, 7])
    """
    counts = ends - starts
    return np.arange(counts.sum()) + (ends - counts.cumsum()).repeat(counts)
