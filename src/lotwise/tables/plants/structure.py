"""The bill of materials, the routings and the capacities."""

import numpy as np
import polars as pl

from lotwise._errors import InputError
from lotwise._types import Floats, Ints
from lotwise.planning.model.low_level_codes import low_level_codes
from lotwise.planning.model.plant import Bom, Routing
from lotwise.preparation.durations import PERIOD, UNITS, capacity_factors
from lotwise.preparation.facts import BUY, MAKE, TRANSFER
from lotwise.tables.intake import specs
from lotwise.tables.plants.catalogue import Catalogue
from lotwise.tables.plants.horizon import NOWHERE, Horizon
from lotwise.tables.plants.time_units import unit_codes
from lotwise.tables.reading import Reading, Table
from lotwise.tables.reading.labels import distinct_of
from lotwise.tables.reading.session import listed


def read_bom(table: Table | None, catalogue: Catalogue, items: tuple[str, ...], reading: Reading) -> Bom:
    """The lines of what is made, and one from each transferred item to its sender."""
    parent = np.flatnonzero(catalogue.sender >= 0)
    component, quantity = catalogue.sender[parent], np.ones(len(parent))
    if table is not None:
        each = table.numbers("quantity")
        each += each * table.numbers("scrap", blank=0)
        table.warn(each == 0, "quantity", "needs none of the component, so the line has no effect")
        rows, made = catalogue.each_site(table, "parent")
        is_bought = (catalogue.numbers("make_or_buy") == specs.BUY) & (catalogue.sender < 0)
        if is_bought[made].any():
            names = catalogue.listing(np.bincount(made, is_bought[made], len(items)))
            reading.warn(f"{table.where}: the components of what is bought are not planned: {names}")
        used = (each[rows] > 0) & ~is_bought[made] & (catalogue.sender[made] < 0)
        rows, made = rows[used], made[used]
        parent, quantity = np.concatenate([parent, made]), np.concatenate([quantity, each[rows]])
        component = np.concatenate(
            [component, catalogue.beside(made, catalogue.codes_in(table, "component")[rows])]
        )
    return Bom(*add_up(parent, component, len(items), quantity))


def read_levels(bom: Bom, items: tuple[str, ...], where: str, reading: Reading) -> Ints:
    """The low-level codes, or zeros once a cycle has been noted."""
    try:
        return low_level_codes(items, bom)
    except InputError as cycle:
        reading.error(f"{where}: {cycle}")
        return np.zeros(len(items), np.int64)


def item_kinds(catalogue: Catalogue, bom: Bom, routing: Routing) -> Ints:
    """Unless the items table says which, an item with components or a routing is made."""
    is_made = catalogue.numbers("make_or_buy") == specs.MAKE
    is_made[bom.parent] = is_made[routing.item] = True
    is_made &= catalogue.numbers("make_or_buy") != specs.BUY
    return np.where(catalogue.sender >= 0, TRANSFER, np.where(is_made, MAKE, BUY))


def resource_names(tables: dict[str, Table]) -> pl.Series:
    naming = (tables[name] for name in ("capacity", "routing", "families") if name in tables)
    return distinct_of(table.labels("resource").distinct for table in naming if "resource" in table)


def read_routing(table: Table | None, catalogue: Catalogue, resources: pl.Series) -> Routing:
    """Two operations of an item on one resource add up. A transfer takes none of the maker's time."""
    if table is None:
        return Routing()
    rows, item = catalogue.each_site(table)
    rows, item = rows[catalogue.sender[item] < 0], item[catalogue.sender[item] < 0]
    times = table.numbers("unit_time")[rows], table.numbers("setup_time", blank=0)[rows]
    resource = table.labels("resource").positions_in(resources)[rows]
    return Routing(*add_up(item, resource, len(resources), *times))


def read_capacity(
    table: Table | None, resources: pl.Series, horizon: Horizon, routing: Routing, site: Ints
) -> tuple[Floats, Floats]:
    """Capacity and overtime cost as (resources, periods). A row for one period overrides the row for all.

    Days off take their share of the row for all. A row for one period is taken to allow for them.
    """
    shape = len(resources), len(horizon.periods)
    if table is None:
        return np.full(shape, np.inf), np.full(shape, np.inf)
    resource = table.labels("resource").positions_in(resources)
    periods, is_general = np.full(len(table), NOWHERE), np.ones(len(table), bool)
    if "period" in table:
        mentions = horizon.read(table)
        periods, is_general = horizon.locate(mentions), mentions.labels.codes < 0
        horizon.warn_of_outsiders(mentions, periods, "is left out")

    general, dated = np.flatnonzero(is_general), np.flatnonzero(periods >= 0)

    def laid_out(column: str, values: Floats) -> Floats:
        usual = np.full((shape[0], 1), np.nan)
        place_values(table, column, values, general, usual, resource[general])
        grid = np.repeat(usual, shape[1], axis=1)
        place_values(table, column, values, dated, grid, resource[dated] * shape[1] + periods[dated])
        return grid

    capacity, overtime_cost = (
        laid_out(name, table.numbers(name, np.inf)) for name in ("capacity", "overtime_cost")
    )
    calendar, units = horizon.calendar, unit_codes(table, "capacity", horizon)
    if calendar.has_days_off or units.any():
        serves = np.zeros((shape[0], calendar.sites), bool)
        serves[routing.resource, site[routing.item]] = True
        unit = np.nan_to_num(laid_out("capacity", units.astype(float))).astype(np.int64)
        factor = np.take_along_axis(capacity_factors(calendar, serves), unit[None], axis=0)[0]
        is_stated = np.zeros(shape, bool)
        is_stated[resource[dated], periods[dated]] = True
        is_stated &= np.isin(unit, (PERIOD, UNITS.index(calendar.buckets.length or "period"))) & (factor > 0)
        np.multiply(capacity, factor, out=capacity, where=np.isfinite(capacity) & ~is_stated)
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


def place_values(table: Table, column: str, values: Floats, rows: Ints, grid: Floats, cells: Ints) -> None:
    """Writes the values of some rows to their flat `cells` of the grid. Rows for one cell must agree."""
    flat = grid.reshape(-1)
    flat[cells] = values[rows]
    differs = flat[cells] != values[rows]
    disagrees = np.zeros(len(table), bool)
    disagrees[rows[differs]] = True

    def reason(row: int) -> str:
        cell = cells[differs & (rows == row)][0]
        rival = rows[(cells == cell) & (values[rows] != values[row])][-1]
        return f"disagrees with another row for the same period, at {table.place(rival, column)}"

    table.reject(disagrees, column, reason)


def add_up(first: Ints, second: Ints, second_count: int, *values: Floats) -> list[np.ndarray]:
    """The distinct (first, second) pairs in order, and the sum of each kind of value for each pair."""
    pairs, line = np.unique(first * second_count + second, return_inverse=True)
    sums = [np.bincount(line, each, len(pairs)).astype(float, copy=False) for each in values]
    return [*np.divmod(pairs, max(second_count, 1)), *sums]
