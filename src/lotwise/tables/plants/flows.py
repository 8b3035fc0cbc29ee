"""Demand and receipts: quantities by item and period."""

import numpy as np

from lotwise._types import Floats
from lotwise.tables.intake.specs import VARYING
from lotwise.tables.plants.catalogue import Catalogue
from lotwise.tables.plants.horizon import EARLY, Horizon
from lotwise.tables.plants.moments import Mentions
from lotwise.tables.reading import Table
from lotwise.tables.reading.spec import plain_word


def quantities(mentions: Mentions, catalogue: Catalogue, horizon: Horizon) -> Floats:
    """A long or wide table as (items, periods). Rows add up, and early ones fall into the first period."""
    table = mentions.table
    if "item" not in table:
        _check_one_item(table, mentions)
    elif table.by_period is not None:
        _reject_cost_rows(table)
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
    if table.by_period is not None:
        if len(table) > 1:
            table.reading.fail(f"{table.where} has several rows but no item column")
    elif len(mentions.labels.distinct) < len(table):
        cells = table.cells
        for position in cells.header.ignored:
            is_key_like = 1 < cells.columns[position].drop_nulls().n_unique() < len(table)
            if is_key_like and position < cells.header.columns["quantity"]:
                table.reading.fail(
                    f"{table.where} repeats periods but has no item column; call {cells.heading(position)} "
                    "item if it names the items, or remove it if all rows are for one item"
                )


def _reject_cost_rows(table: Table) -> None:
    """Textbooks put a row of setup costs below the row of demand, where it would pass for a second item."""
    labels = table.labels("item")
    if len(labels.distinct) <= len(VARYING) + 1:
        costs = {plain_word(column.name) for column in VARYING}
        is_cost = np.array([plain_word(name) in costs for name in labels.distinct], bool)
        table.reject(labels.spread(is_cost, False), "item", "is not an item; it belongs in the costs table")
