"""Some of a solver's items."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lotwise._arrays import numbers
from lotwise._core.single.tables import TERMS, Tables
from lotwise._errors import InputError
from lotwise._types import Ints
from lotwise.single.arrays import Shape
from lotwise.single.problem import problem_of, read_term, row_dimensions


def read_items(items: ArrayLike, shape: Shape) -> Ints:
    if len(shape) == 1:
        raise InputError("items chooses among the rows of a batch, but demand is one item")
    chosen, count = numbers("items", items, per_item=True), shape[0]
    if chosen.dtype.kind == "b" and chosen.shape == (count,):
        return np.flatnonzero(chosen)
    if chosen.ndim != 1 or (chosen.dtype.kind not in "iu" and chosen.size):
        raise InputError(f"items must be a list of whole numbers, or {count} true or false values")
    if chosen.size and not 0 <= chosen.min() <= chosen.max() < count:
        stray = chosen[(chosen < 0) | (chosen >= count)][0]
        raise InputError(f"items holds {stray}, but the positions of the items are 0 to {count - 1}")
    return chosen.astype(np.int64)


@contextmanager
def subset_of(tables: Tables, chosen: Ints, changes: dict[str, Any]) -> Iterator[Tables]:
    """A change whose rows are as many as the chosen items, and not as all items, is for the chosen alone."""
    count = tables.shape[0]
    of_chosen = {name: term for name, term in changes.items() if _rows(name, term) == len(chosen) != count}
    of_all = {name: term for name, term in changes.items() if name not in of_chosen}
    whole = tables.changed(of_all)
    read = {name: read_term(name, term, whole.shape) for name, term in of_all.items() if term is not None}
    terms = {name: term for name, term in (tables.arguments() | read).items() if name != "demand"}
    taken = {name: term if term is None or len(term) == 1 else term[chosen] for name, term in terms.items()}
    try:
        yield Tables(whole.demand[chosen], taken, read_term, keeps_demand=True).changed(of_chosen)
    except InputError:
        problem_of(whole)  # names a bad value by its place in the caller's array
        raise


def _rows(name: str, term: Any) -> int | None:
    if term is None or name not in TERMS:
        return None
    shape = numbers(name, term).shape
    return shape[0] if len(shape) >= row_dimensions(name) else None
