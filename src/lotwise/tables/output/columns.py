"""Positions and raw floats, turned into the columns that people read."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl

from lotwise._types import Floats
from lotwise.planning.model.plant import Plant

_DECIMALS = 5
_CACHED_VALUES = 32_768


@dataclass(frozen=True)
class Labels:
    """A plant's names, to be gathered by position, and the type of its quantities."""

    items: pl.Series
    periods: pl.Series
    resources: pl.Series
    in_whole_units: bool = False  # only where every quantity is known to be whole

    @classmethod
    def of(cls, plant: Plant) -> Self:
        return cls(
            pl.Series("item", plant.items, pl.String),
            pl.Series("period", plant.periods),
            pl.Series("resource", plant.resources, pl.String),
        )

    def quantities(self, values: Floats) -> pl.Series:
        return pl.Series(values.ravel().astype(np.int64)) if self.in_whole_units else tidy(values)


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
