"""Raw floats as the numbers that people read."""

from collections.abc import Callable, Iterable

import numpy as np
import polars as pl

from lotwise._types import Floats

# Makes a table anew at each call, as one or more frames in turn.
Blocks = Callable[[], Iterable[pl.DataFrame]]

_DECIMALS = 5
_CACHED_VALUES = 32_768


def is_whole(values: Floats) -> bool:
    pieces = np.array_split(values.ravel(), values.size // _CACHED_VALUES + 1)
    return all((np.rint(piece) == piece).all() for piece in pieces)


def tidy(values: Floats) -> pl.Series:
    """`values` as one column without rounding residue, so that 0.1 + 0.2 reads 0.3.

    A value that is near no short decimal keeps every digit: rounded, an order would fall short of its need.
    """
    values = values.ravel()
    if is_whole(values):
        return pl.Series(values, dtype=pl.Float64)
    short, size = values.round(_DECIMALS), np.abs(values)
    residue = 4e-16 * size + np.minimum(1e-12 * size, 1e-10)  # the last bits, and what a subtraction leaves
    with np.errstate(invalid="ignore"):  # inf - inf
        return pl.Series(np.where(np.abs(short - values) <= residue, short, values))
