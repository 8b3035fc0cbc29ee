"""`read_plant` and `plant_from_tables`."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from lotwise._errors import InputError
from lotwise.planning.model.plant import Period, Plant
from lotwise.tables.intake.files import find_tables, input_files
from lotwise.tables.intake.specs import TABLES
from lotwise.tables.plants.catalogue import Catalogue
from lotwise.tables.plants.defaults import read_defaults
from lotwise.tables.plants.flows import quantities
from lotwise.tables.plants.horizon import find_horizon
from lotwise.tables.plants.settings import Settings
from lotwise.tables.plants.structure import read_bom, read_capacity, read_routing, resource_names
from lotwise.tables.reading import Reading, Table, load_table
from lotwise.tables.reading.session import check_option

MAX_CELLS = 60_000_000  # items x periods


def read_plant(
    path: str | os.PathLike[str],
    bucket: str | None = None,
    start: Period | None = None,
    *,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    **defaults: Any,
) -> Plant:
    """Reads a folder of tables, a workbook of sheets, or one demand file, in time linear in their size.

    Files are CSV, TSV, xlsx or Parquet, and are named for their tables: demand, items, bom, receipts, costs,
    routing and capacity. `encoding` names the code page of text files that are not Unicode. The other
    arguments are those of `plant_from_tables`.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "forecast.csv")
    ...     _ = path.write_text("SKU;Jan-27;Feb-27\\nbolt;12,5;30\\n")
    ...     plant = read_plant(path, setup_cost=50, holding_cost=1)
    >>> plant.periods, plant.demand.tolist()
    (('2027-01', '2027-02'), [[12.5, 30.0]])
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path is a {type(path).__name__}; for tables in memory use plant_from_tables")
    reading = Reading(date_order=date_order, decimal=decimal, encoding=encoding)
    plant = _build(find_tables(Path(path), reading), bucket, start, defaults, reading)
    return replace(plant, sources=tuple(dict.fromkeys(map(os.path.abspath, (path, *input_files(path))))))


def plant_from_tables(
    *,
    demand: Any,
    items: Any = None,
    bom: Any = None,
    receipts: Any = None,
    costs: Any = None,
    routing: Any = None,
    capacity: Any = None,
    bucket: str | None = None,
    start: Period | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    **defaults: Any,
) -> Plant:
    """Builds a plant from tables, each a dict of columns, a polars or pandas frame, or the path of a file.

    `bucket` ("day", "week" or "month") groups dates into periods, and `start` is the first period.
    `date_order` ("dmy", "mdy" or "ymd") settles 01/02/2027, and `decimal` ("point" or "comma") settles 1,234.
    `defaults` fill the blanks of the items table: `setup_cost`, `holding_cost`, `unit_cost`, `backlog_cost`,
    `startup_cost`, `initial_stock`, `min_stock`, `max_stock`, `min_lot`, `lot_multiple`, `lead_time`, `rule`
    and `cover`.

    One `InputError` lists the bad cells. What was ignored or adjusted is in the plant's `warnings`.

    >>> plant_from_tables(
    ...     demand={"item": ["bike", "bike"], "period": [2, 4], "quantity": [10, 25]},
    ...     bom={"parent": ["bike"], "component": ["wheel"], "quantity": [2]},
    ...     setup_cost=100,
    ...     holding_cost=1,
    ... )
    Plant(2 items x 4 periods, 1 BOM lines, 0 resources)
    """
    given = {
        "items": items,
        "bom": bom,
        "receipts": receipts,
        "costs": costs,
        "routing": routing,
        "capacity": capacity,
    }
    sources = {
        name: table for name, table in given.items() if table is not None and not _has_no_columns(table)
    }
    reading = Reading(date_order=date_order, decimal=decimal)
    return _build({"demand": demand, **sources}, bucket, start, defaults, reading)


def _has_no_columns(table: Any) -> bool:
    return len(table) == 0 if isinstance(table, Mapping) else getattr(table, "shape", None) == (0, 0)


def _load(sources: dict[str, Any], reading: Reading) -> dict[str, Table]:
    tables = {}
    for spec in TABLES:
        if spec.name in sources:
            try:
                tables[spec.name] = load_table(sources[spec.name], spec, reading)
            except InputError as error:
                reading.error(str(error))
    if len(tables) < len(sources):
        reading.raise_errors()
    return tables


def _build(
    sources: dict[str, Any], bucket: str | None, start: object, defaults: dict[str, Any], reading: Reading
) -> Plant:
    check_option("bucket", bucket, ("day", "week", "month", "number"))
    default_values = read_defaults(defaults, reading)
    tables = _load(sources, reading)

    horizon, demand_periods = find_horizon(tables["demand"], bucket, start)
    catalogue = Catalogue(tables)
    resources = resource_names(tables.get("routing"), tables.get("capacity"))
    for count, noun in ((len(catalogue), "items"), (len(resources), "resources")):
        if count * len(horizon.periods) > MAX_CELLS:
            reading.fail(
                f"{count:,} {noun} x {len(horizon.periods):,} periods (to {horizon.periods[-1]}) "
                f"is over the limit of {MAX_CELLS:,}; plan fewer, or in longer periods"
            )

    items = tuple(catalogue.codes.to_list())
    demand = quantities(demand_periods, catalogue, horizon)
    if "receipts" in tables:
        receipts = quantities(horizon.read(tables["receipts"]), catalogue, horizon)
    else:
        receipts = np.zeros(demand.shape)
    bom = read_bom(tables.get("bom"), catalogue, items)
    routing = read_routing(tables.get("routing"), catalogue, resources)
    capacity, overtime_cost = read_capacity(tables.get("capacity"), resources, horizon)
    settings = Settings(catalogue, horizon, reading)
    if "costs" in tables:
        settings.vary(tables["costs"])
    fields = settings.finish(bom, default_values)
    reading.raise_errors()

    catalogue.warn_of_unlisted()
    return Plant(
        items=items,
        descriptions=_descriptions(catalogue),
        periods=horizon.periods,
        bucket=horizon.bucket,
        demand=demand,
        receipts=receipts,
        bom=bom,
        routing=routing,
        resources=tuple(resources.to_list()),
        capacity=capacity,
        overtime_cost=overtime_cost,
        warnings=tuple(reading.warnings),
        **fields,
    )


def _descriptions(catalogue: Catalogue) -> tuple[str, ...]:
    table = catalogue.table
    given = (
        table.labels("description").per_row().fill_null("").to_list()
        if table and "description" in table
        else []
    )
    return (*given, *[""] * (len(catalogue) - len(given)))
