"""Canonical tables to a `Plant`: they are checked against each other, laid out, and handed to preparation."""

from dataclasses import replace

import numpy as np

from lotwise.planning.model.plant import Plant
from lotwise.preparation.ledger import Flow, Ledger
from lotwise.preparation.options import Options
from lotwise.preparation.prepare import prepare
from lotwise.tables.intake import Intake, bom_in_force
from lotwise.tables.plants.catalogue import Catalogue
from lotwise.tables.plants.extent import find_horizon
from lotwise.tables.plants.flows import read_demand, read_receipts
from lotwise.tables.plants.keywords import read_defaults, read_options
from lotwise.tables.plants.master_data import read_master_data
from lotwise.tables.plants.replanning import REPLANNING_OPTIONS, with_replanning
from lotwise.tables.plants.sites import DEMANDS
from lotwise.tables.plants.workdays import with_days_off
from lotwise.tables.reading import Reading, Table
from lotwise.tables.reading.session import check_option, option


def build_plant(intake: Intake) -> Plant:
    replanning = {name: intake.options.get(name) for name in REPLANNING_OPTIONS}
    return with_replanning(prepare(*lay_out(intake)), **replanning)


def lay_out(intake: Intake) -> tuple[Plant, Ledger, Options]:
    """What `prepare` takes. It raises every error of the input."""
    tables, keywords, reading = dict(intake.tables), intake.options, intake.reading
    check_option("past_due", keywords["past_due"], ("report", "delay"))
    options = read_options(keywords, reading)
    if defaults := read_defaults(keywords, reading):
        tables["defaults"] = defaults
    demands = {name: tables[name] for name in DEMANDS if name in tables}
    horizon, mentioned = find_horizon(demands, keywords["bucket"], keywords["start"])
    if "bom" in tables:
        tables["bom"] = bom_in_force(tables["bom"], *horizon.dates)
    catalogue = Catalogue(tables)
    horizon = with_days_off(horizon, options.workdays, tables, catalogue, reading)
    flows = {name: read_demand(mentions, catalogue, horizon) for name, mentions in mentioned.items()}
    plant, items = read_master_data(tables, catalogue, horizon, options, reading)
    receipts = read_receipts(tables.get("receipts"), catalogue, horizon, items.kind)
    reading.raise_errors()

    catalogue.warn_of_unlisted()
    _warn_of_idle_options(options, tables, reading)
    ledger = Ledger(
        calendar=horizon.calendar,
        sites=catalogue.sites,
        items=items,
        demand=flows.get("demand"),
        forecast=flows.get("forecast"),
        sales_orders=flows.get("sales_orders"),
        receipts=receipts,
        is_start_given=keywords["start"] is not None,
        is_input_whole=_is_whole(plant, [*flows.values(), receipts], tables.get("bom")),
    )
    return replace(plant, warnings=tuple(reading.warnings)), ledger, options


def _is_whole(plant: Plant, flows: list[Flow], bom: Table | None) -> bool:
    """Whether every stated quantity is a whole number. Scrap does not count."""
    stated = [flow.quantity for flow in flows] + ([bom.numbers("quantity")] if bom else [])
    stated += [plant.initial_stock, plant.min_stock, plant.min_lot, plant.lot_multiple, plant.max_lot]
    return all(np.array_equal(each, np.floor(each)) for each in (*stated, plant.price_breaks[..., 0]))


def _warn_of_idle_options(options: Options, tables: dict[str, Table], reading: Reading) -> None:
    for name in ("consume_back", "consume_forward", "demand_fence"):
        if getattr(options, name) and "forecast" not in tables:
            reading.warn(f"{option(name)} has no effect without both a forecast and sales orders")
