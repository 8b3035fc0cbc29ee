"""The bill of materials, the routings and the capacities."""

import numpy as np
import polars as pl

from lotwise._errors import InputError
from lotwise._types import Flags, Floats, Ints
from lotwise.planning.model.low_level_codes import low_level_codes
from lotwise.planning.model.plant import Bom, Routing
from lotwise.tables.plants.catalogue import Catalogue
from lotwise.tables.plants.horizon import NOWHERE, Horizon
from lotwise.tables.reading import Table
from lotwise.tables.reading.labels import distinct_of
from lotwise.tables.reading.session import listed


def read_bom(table: Table | None, catalogue: Catalogue, items: tuple[str, ...]) -> Bom:
    if table is None:
        return Bom()
    quantity = table.numbers("quantity")
    quantity += quantity * table.numbers("scrap", blank=0)
    table.warn(quantity == 0, "quantity", "needs none of the component, so the line has no effect")
    if "%" in table.heading("scrap") and "scrap" in table.values:
        scrap = table.cells.columns[table.cells.header.columns["scrap"]].cast(pl.String)
        if not scrap.str.contains("%").any():
            table.warn(table.numbers("scrap") > 0, "scrap", "is read as a fraction, not a percentage")
    used = quantity > 0
    parent, component = (catalogue.positions(table, column)[used] for column in ("parent", "component"))
    bom = Bom(*_add_up(parent, component, len(items), quantity[used]))
    try:
        low_level_codes(items, bom)
    except InputError as cycle:
        table.reading.error(f"{table.where}: {cycle}")
    return bom


def resource_names(routing: Table | None, capacity: Table | None) -> pl.Series:
    return distinct_of(
        table.labels("resource").distinct for table in (capacity, routing) if table is not None
    )


def read_routing(table: Table | None, catalogue: Catalogue, resources: pl.Series) -> Routing:
    """Two operations of an item on one resource add up."""
    if table is None:
        return Routing()
    times = table.numbers("unit_time"), table.numbers("setup_time", blank=0)
    return Routing(
        *_add_up(
            catalogue.positions(table),
            table.labels("resource").positions_in(resources),
            len(resources),
            *times,
        )
    )


def read_capacity(table: Table | None, resources: pl.Series, horizon: Horizon) -> tuple[Floats, Floats]:
    """Capacity and overtime cost as (resources, periods). A row for one period overrides the row for all."""
    shape = len(resources), len(horizon.periods)
    if table is None:
        return np.full(shape, np.inf), np.full(shape, np.inf)
    resource = table.labels("resource").positions_in(resources)
    periods, is_general = np.full(len(table), NOWHERE), np.ones(len(table), bool)
    if "period" in table:
        mentions = horizon.read(table)
        periods, is_general = horizon.locate(mentions), mentions.labels.codes < 0
        horizon.warn_of_outsiders(mentions, periods, "is left out")

    def laid_out(column: str) -> Floats:
        values = table.numbers(column, blank=np.inf)
        general = np.full((shape[0], 1), np.nan)
        place_values(table, column, values, is_general, general, resource)
        grid = np.repeat(general, shape[1], axis=1)
        place_values(table, column, values, periods >= 0, grid, resource * shape[1] + periods)
        return grid

    capacity, overtime_cost = laid_out("capacity"), laid_out("overtime_cost")
    is_open = np.isnan(capacity)
    for is_named, extent in (
        (is_open.all(axis=1), ""),
        (is_open.any(axis=1) & ~is_open.all(axis=1), " in some periods"),
    ):
        if is_named.any():
            names = listed(resources.gather(np.flatnonzero(is_named)), int(is_named.sum()))
            table.reading.warn(f"{table.where} gives no capacity for {names}{extent}, so there is no limit")
    capacity[is_open] = overtime_cost[is_open] = np.inf
    return capacity, overtime_cost


def place_values(table: Table, column: str, values: Floats, rows: Flags, grid: Floats, cells: Ints) -> None:
    """Writes some rows' values to their flat `cells` of the grid. Rows for one cell must agree."""
    flat = grid.reshape(-1)
    chosen = np.flatnonzero(rows)
    flat[cells[chosen]] = values[chosen]
    disagrees = np.zeros(len(table), bool)
    disagrees[chosen] = flat[cells[chosen]] != values[chosen]

    def reason(row: int) -> str:
        rival = np.flatnonzero(rows & (cells == cells[row]) & (values != values[row]))[-1]
        return f"disagrees with another row for the same period, at {table.place(rival, column)}"

    table.reject(disagrees, column, reason)


def _add_up(first: Ints, second: Ints, second_count: int, *values: Floats) -> list[np.ndarray]:
    """The distinct (first, second) pairs in order, and the sum of each kind of value for each pair."""
    pairs, line = np.unique(first * second_count + second, return_inverse=True)
    sums = [np.bincount(line, each, len(pairs)).astype(float, copy=False) for each in values]
    return [*np.divmod(pairs, max(second_count, 1)), *sums]
