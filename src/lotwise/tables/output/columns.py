"""Positions and raw floats, turned into the columns that people read."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl

from lotwise._types import Floats
from lotwise.planning.plant import Plant

SIGNIFICANT_DIGITS = 12


@dataclass(frozen=True)
class Labels:
    """A plant's names, to be gathered by position."""

    items: pl.Series
    periods: pl.Series
    resources: pl.Series

    @classmethod
    def of(cls, plant: Plant) -> Self:
        return cls(
            pl.Series("item", plant.items, pl.String),
            pl.Series("period", plant.periods),
            pl.Series("resource", plant.resources, pl.String),
        )


def is_whole(values: Floats) -> bool:
    return bool((np.rint(values) == values).all())


def tidy(values: Floats) -> pl.Series:
    """`values` as one column without rounding residue, so that 0.1 + 0.2 reads 0.3."""
    column = pl.Series(values.ravel(), dtype=pl.Float64)
    return column if is_whole(values) else column.round_sig_figs(SIGNIFICANT_DIGITS)
