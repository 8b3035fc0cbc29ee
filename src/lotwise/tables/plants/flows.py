"""Demand and receipts: quantities by item and period."""

import numpy as np

from lotwise._types import Floats
from lotwise.tables.plants.catalogue import Catalogue
from lotwise.tables.plants.horizon import EARLY, Horizon
from lotwise.tables.plants.moments import Mentions
from lotwise.tables.reading import Table
from lotwise.tables.reading.session import listed


def quantities(mentions: Mentions, catalogue: Catalogue, horizon: Horizon) -> Floats:
    """A long or wide table as (items, periods). Rows add up, and early ones fall into the first period."""
    table = mentions.table
    if "item" not in table:
        _check_one_item(table, mentions)
    items = catalogue.positions(table)
    periods = horizon.locate(mentions)
    shape = len(catalogue), len(horizon.periods)
    values = table.values["quantity"] if table.by_period is None else table.by_period
    if len(periods) and periods.min() < 0:
        horizon.warn_of_outsiders(mentions, periods, "is counted in it")
        periods[periods == EARLY] = 0
        inside = periods >= 0
        periods, values = periods[inside], values[inside]
        items = items[inside] if table.by_period is None else items

    if table.by_period is None:
        items *= shape[1]
        items += periods
        return np.bincount(items, values, shape[0] * shape[1]).astype(float, copy=False).reshape(shape)
    grid = np.zeros(shape)
    if np.array_equal(periods, np.arange(shape[1])) and np.bincount(items).max(initial=0) <= 1:
        grid[items] = values.T  # nothing to add up
    else:
        for period, column in zip(periods, values, strict=True):
            grid[:, period] += np.bincount(items, column, shape[0])
    return grid


def _check_one_item(table: Table, mentions: Mentions) -> None:
    """Without an item column every row adds to one item, which is wrong if the column just was not known."""
    header = table.cells.header
    if table.by_period is not None and len(table) > 1:
        table.reading.fail(f"{table.where} has several rows but no item column")
    if table.by_period is None and len(mentions.labels.distinct) < len(table):
        others = [
            table.cells.heading(i)
            for i in header.ignored
            if table.cells.columns[i].drop_nulls().n_unique() > 1
        ]
        if others:
            names = listed(others, len(others))
            table.reading.fail(
                f"{table.where} repeats periods but has no item column; if one of {names} "
                "names the items, call it item; if all rows are for one item, add such a column"
            )
