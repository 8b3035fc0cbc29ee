"""Canonical tables to a `Plant`: they are checked against each other, laid out, and handed to preparation."""

import numpy as np

from lotwise.planning.model.plant import Plant
from lotwise.planning.model.waiting import Waiting
from lotwise.preparation.dating import tied_items
from lotwise.preparation.facts import MAKE, Items
from lotwise.preparation.ledger import Ledger
from lotwise.preparation.lengthening import lengthened
from lotwise.preparation.options import Options
from lotwise.preparation.prepare import prepare
from lotwise.tables.intake import Intake, bom_in_force
from lotwise.tables.plants.catalogue import Catalogue
from lotwise.tables.plants.extent import find_horizon
from lotwise.tables.plants.families import read_families
from lotwise.tables.plants.flows import read_demand, read_receipts, read_stock
from lotwise.tables.plants.horizon import Horizon
from lotwise.tables.plants.item_times import ItemTimes
from lotwise.tables.plants.item_values import ItemValues
from lotwise.tables.plants.keywords import read_defaults, read_options
from lotwise.tables.plants.lot_terms import read_price_list, settle_lot_terms
from lotwise.tables.plants.replanning import REPLANNING_OPTIONS, with_replanning
from lotwise.tables.plants.resources import Resources, read_capacity
from lotwise.tables.plants.sites import DEMANDS
from lotwise.tables.plants.structure import item_kinds, read_bom, read_levels, read_routing
from lotwise.tables.plants.workdays import with_days_off
from lotwise.tables.reading import Reading, Table
from lotwise.tables.reading.session import check_option, option

MAX_CELLS = 60_000_000  # items x periods


def build_plant(intake: Intake) -> Plant:
    replanning = {name: intake.options.get(name) for name in REPLANNING_OPTIONS}
    return with_replanning(prepare(*lay_out(intake)), **replanning)


def lay_out(intake: Intake) -> tuple[Plant, Ledger, Options]:
    """What `prepare` takes. It raises every error of the input."""
    tables, keywords, reading = dict(intake.tables), intake.options, intake.reading
    check_option("past_due", keywords["past_due"], ("report", "delay"))
    options, defaults = read_options(keywords, reading), read_defaults(keywords, reading)
    demands = {name: tables[name] for name in DEMANDS if name in tables}
    horizon, mentioned = find_horizon(demands, keywords["bucket"], keywords["start"])
    if "bom" in tables:
        tables["bom"] = bom_in_force(tables["bom"], *horizon.dates)
    catalogue = Catalogue(tables)
    with_defaults = tables | ({"defaults": defaults} if defaults else {})
    horizon = with_days_off(horizon, options.workdays, with_defaults, catalogue, reading)
    resources = Resources(tables, catalogue)
    _check_size(horizon, reading, items=len(catalogue), resources=len(resources))

    names = tuple(catalogue.names.to_list())
    flows = {name: read_demand(mentions, catalogue, horizon) for name, mentions in mentioned.items()}
    bom = read_bom(tables.get("bom"), catalogue, names, reading)
    level = read_levels(
        bom, names, tables.get("bom", catalogue.table or next(iter(demands.values()))).where, reading
    )
    routing = read_routing(tables.get("routing"), catalogue, resources)
    families = read_families(tables.get("families"), catalogue, resources)
    kind = item_kinds(catalogue, bom, routing)
    receipts = read_receipts(tables.get("receipts"), catalogue, horizon, kind)
    capacity, overtime_cost = read_capacity(
        tables.get("capacity"), resources, horizon, routing, catalogue.site
    )

    values = ItemValues(catalogue, horizon, defaults, reading)
    if "costs" in tables:
        values.vary(tables["costs"])
    if "stock" in tables:
        values.add_stock(read_stock(tables["stock"], catalogue))
    late_costs = values.take_backlog_costs(bom) if options.past_due == "delay" else None
    price_list = read_price_list(tables.get("prices"), catalogue)
    values.add_prices(price_list[:, 0, 1])
    values.settle(bom, level, options.whole_units)
    times = ItemTimes(values, catalogue, horizon, reading)
    lead_time, lead_days, counts_workdays = times.lead_times(
        kind == MAKE, tied_items(len(names), bom, routing, families)
    )
    safety_time, cover = times.rounded_up("safety_time"), times.rounded_up("cover")
    fence = times.rounded_up("fence")
    lot_terms = settle_lot_terms(price_list, catalogue, values, times)
    reading.raise_errors()

    catalogue.warn_of_unlisted()
    _warn_of_idle_options(options, tables, reading)
    nothing = np.broadcast_to(0.0, (len(names), len(horizon.periods)))
    plant = Plant(
        items=names,
        descriptions=tuple(catalogue.labels("description").per_row().fill_null("").to_list()),
        periods=horizon.periods,
        bucket=horizon.bucket,
        demand=nothing,
        receipts=nothing,
        initial_stock=nothing[:, 0],
        lead_time=lead_time + safety_time,
        cover=cover,
        fence=fence,
        bom=bom,
        routing=routing,
        families=families,
        resources=resources.names,
        capacity=capacity,
        overtime_cost=overtime_cost,
        waiting=None if late_costs is None else Waiting(safety_time, late_costs, lengthened),
        warnings=tuple(reading.warnings),
        **values.fields() | lot_terms,
    )
    items = Items(
        code=catalogue.codes.gather(catalogue.code),
        site=catalogue.site,
        kind=kind,
        sender=catalogue.sender,
        supplier=catalogue.labels("supplier").per_row(),
        unit=catalogue.labels("unit").per_row(),
        value=values.value,
        safety_time=safety_time,
        lead_days=lead_days,
        counts_workdays=counts_workdays,
    )
    stock = values.column("initial_stock")
    quantities = [flow.quantity for flow in (*flows.values(), receipts)]
    quantities += [
        stock,
        plant.min_stock,
        plant.min_lot,
        plant.lot_multiple,
        plant.max_lot,
        plant.price_breaks[..., 0],
    ]
    quantities += [tables["bom"].numbers("quantity")] if "bom" in tables else []
    ledger = Ledger(
        calendar=horizon.calendar,
        sites=catalogue.sites,
        items=items,
        stock=stock,
        demand=flows.get("demand"),
        forecast=flows.get("forecast"),
        sales_orders=flows.get("sales_orders"),
        receipts=receipts,
        is_start_given=keywords["start"] is not None,
        is_input_whole=all(np.array_equal(each, np.floor(each)) for each in quantities),
    )
    return plant, ledger, options


def _check_size(horizon: Horizon, reading: Reading, **counts: int) -> None:
    for noun, count in counts.items():
        if count * len(horizon.periods) > MAX_CELLS:
            reading.fail(
                f"{count:,} {noun} x {len(horizon.periods):,} periods (to {horizon.periods[-1]}) "
                f"is over the limit of {MAX_CELLS:,}; plan fewer, or in longer periods"
            )


def _warn_of_idle_options(options: Options, tables: dict[str, Table], reading: Reading) -> None:
    for name in ("consume_back", "consume_forward", "demand_fence"):
        if getattr(options, name) and "forecast" not in tables:
            reading.warn(f"{option(name)} has no effect without both a forecast and sales orders")
