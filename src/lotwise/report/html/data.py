"""What the report's script is given: a few tables as JSON, a list for each column."""

import json
from collections.abc import Mapping

import numpy as np
import polars as pl

from lotwise._types import Ints
from lotwise.advice.exceptions import KINDS, found_exceptions
from lotwise.advice.labels import Labels
from lotwise.advice.load import load
from lotwise.advice.pegging import has_sales_orders, numbered_pegs
from lotwise.advice.planned import planned_orders
from lotwise.advice.records import records
from lotwise.planning.model.schedule import Schedule
from lotwise.report.html.listings import Listing
from lotwise.report.replanning import first_distorted
from lotwise.tables.output.columns import frame, is_whole

ALL_ITEMS = 10_000
ALL_CELLS = 600_000  # item-periods
CHOSEN_ITEMS = 2_000  # of a plant that is larger than that
ALL_PEGS = 200_000
PEGS_SHOWN = 200  # for an item, and all that it keeps where there are more than that


def chosen_items(schedule: Schedule) -> Ints:
    """The items to list, as positions: by their most urgent exception, and then the costliest first."""
    count, periods = schedule.flow.shape
    urgency = np.full(count, len(KINDS))
    found = found_exceptions(schedule).select("item", "kind").drop_nulls()
    np.minimum.at(urgency, found["item"].to_numpy(), _codes(found["kind"], pl.Series(list(KINDS))).to_numpy())
    if count > ALL_ITEMS or count * periods > ALL_CELLS:
        count = max(min(CHOSEN_ITEMS, ALL_CELLS // periods), 1)
    return np.lexsort((-schedule.item_costs, urgency))[:count]


def embedded_data(
    schedule: Schedule, labels: Labels, items: Ints, resources: list[int], listings: list[Listing]
) -> str:
    """JSON that is safe inside a script element. Tables name items by position, and `codes` spells those."""
    plant, rising = schedule.plant, np.sort(items)
    pegs = numbered_pegs(schedule, labels, rising, with_supplies=has_sales_orders(schedule))
    peg_counts = np.bincount(pegs["item"].to_numpy(), minlength=len(plant.items))
    if pegs.height > ALL_PEGS and peg_counts.max() > PEGS_SHOWN:
        pegs = pegs.filter(pl.int_range(pl.len()).over("item") < PEGS_SHOWN)
    named = np.union1d(items, pl.concat([pegs["parent"], pegs["via"]]).drop_nulls().unique().to_numpy())

    listed = pl.DataFrame(labels.details)[items].drop("site")
    listed = listed.with_columns(
        item=items,
        row=np.searchsorted(rising, items),  # in the records
        cost=schedule.item_costs[items].round(2),
        orders=np.bincount(planned_orders(schedule).item, minlength=len(plant.items))[items],
        lead_time=plant.lead_time[items] - (plant.facts.items.safety_time[items] if plant.facts else 0),
        initial_stock=plant.initial_stock[items],
        phantom=plant.phantom[items],
        pegs=peg_counts[items],
    )
    notes = found_exceptions(schedule).filter(pl.col("item").is_in(pl.Series(items).implode()))
    titles = pl.col("kind").replace_strict(
        {name: kind.title for name, kind in KINDS.items()}, return_dtype=pl.String
    )
    places = pl.DataFrame({"item": labels.items.gather(items), **labels.site_of(items)}).with_row_index(
        "place"
    )
    charted = np.add.outer(np.array(resources, np.int64) * len(plant.periods), np.arange(len(plant.periods)))
    parts = {
        "periods": json.dumps([str(period) for period in plant.periods]),
        "firstDistorted": json.dumps(first_distorted(schedule)),
        "codes": json.dumps({item: plant.items[item] for item in named.tolist()}),
        "pegsShown": json.dumps(PEGS_SHOWN),
        "items": _columns(listed),
        "records": _columns(frame(records(schedule, labels, rising)).select(pl.col(pl.Float64))),
        "pegging": _columns(pegs),
        "exceptions": _columns(notes.select("item", titles, "period", "message")),
        "load": _columns(load(schedule)[charted.ravel()].select(pl.col(pl.Float64))),
        "listings": _object({listing.name: _listing(listing, places) for listing in listings}),
    }
    return _object(parts).replace("<", "\\u003c")


def _listing(listing: Listing, places: pl.DataFrame) -> str:
    rows = listing.rows.select(column for column in listing.rows if column.null_count() < len(column))
    parts = {"filters": json.dumps(listing.filters), "count": str(rows.height), "columns": _columns(rows)}
    if "item" in rows:
        keys = [key for key in ("item", "site") if key in rows and key in places]
        found = rows.select(keys).join(
            places.unique(keys, keep="first"), on=keys, how="left", nulls_equal=True, maintain_order="left"
        )
        parts["links"] = _columns(found.select("place"))
    return _object(parts)


def _object(parts: Mapping[str, str]) -> str:
    return "{" + ",".join(f'"{name}":{part}' for name, part in parts.items()) + "}"


def _columns(table: pl.DataFrame) -> str:
    """A column of nothing but zeros or blanks is left out."""
    kept = [_packed(column) for column in table if not _is_void(column)]
    return pl.DataFrame(kept).write_ndjson().strip() or "{}"


def _is_void(column: pl.Series) -> bool:
    return column.null_count() == len(column) or (column.dtype == pl.Float64 and column.eq_missing(0).all())


def _packed(column: pl.Series) -> pl.Series:
    """Text as its distinct `values` and each row's position among them; whole numbers without their ".0"."""
    if column.dtype in (pl.String, pl.Date):
        text = column.cast(pl.String)
        values = text.drop_nulls().unique(maintain_order=True)
        packed = {"values": values.implode(), "codes": _codes(text, values).implode()}
        return pl.DataFrame(packed).to_struct(column.name)
    if column.dtype == pl.Float64 and not column.has_nulls():
        numbers = column.to_numpy()
        column = column.cast(pl.Int64) if is_whole(numbers) else column
    return column.implode()


def _codes(names: pl.Series, known: pl.Series) -> pl.Series:
    return names.cast(pl.Enum(known)).to_physical()
