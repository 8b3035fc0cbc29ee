"""Lines that say how many of the item's units each of their own is, and so need no more converting."""

import numpy as np
import polars as pl

from lotwise.tables.reading import Table
from lotwise.tables.reading.labels import factorize
from lotwise.tables.reading.table import UNIT
from lotwise.tables.reading.units import OWN_UNIT


def with_factors(table: Table) -> Table:
    if "unit_factor" not in table:
        return table
    divisor = table.numbers("unit_divisor", 0)
    factor = table.numbers("unit_factor", 0) / np.where(divisor > 0, divisor, 1)
    for column in ("quantity", "open_quantity", "received", "sales_orders"):
        if column in table or (column == "quantity" and table.by_period is not None):
            stated = table.texts.get(column + UNIT)
            units = stated.per_row() if stated else pl.Series(dtype=pl.String).clear(len(table))
            applies = (factor > 0) & units.ne_missing(OWN_UNIT).to_numpy()
            table.texts[column + UNIT] = factorize(units.set(pl.Series(applies), OWN_UNIT))
            table.scale(column, np.where(applies, factor, 1))
    return table.without("unit_factor", "unit_divisor")
