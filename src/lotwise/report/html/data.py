"""What the report's script is given: a few tables as JSON, a list for each column."""

import json
from collections.abc import Sized

import numpy as np
import polars as pl

from lotwise._types import Ints
from lotwise.planning.model.schedule import Schedule
from lotwise.report.findings import EXCEPTION_TITLES
from lotwise.report.wording import printable
from lotwise.tables.output.columns import Labels, is_whole
from lotwise.tables.output.exceptions import KINDS
from lotwise.tables.output.pegging import pegging
from lotwise.tables.output.records import load, records

ALL_ITEMS = 10_000
ALL_CELLS = 600_000  # item-periods
CHOSEN_ITEMS = 2_000  # of a plant that is larger than that
PEGS_SHOWN = 200  # for an item


def chosen_items(schedule: Schedule, labels: Labels, flagged: pl.DataFrame) -> Ints:
    """The items to list, as positions: by their most urgent exception, and then the costliest first."""
    count, periods = schedule.flow.shape
    urgency = np.full(count, len(KINDS))
    found = flagged.drop_nulls("item")
    kinds = _positions(found["kind"], pl.Series(KINDS)).to_numpy()
    np.minimum.at(urgency, _positions(found["item"], labels.items).to_numpy(), kinds)
    if count > ALL_ITEMS or count * periods > ALL_CELLS:
        count = max(min(CHOSEN_ITEMS, ALL_CELLS // periods), 1)
    return np.lexsort((-schedule.item_costs, urgency))[:count]


def embedded_data(schedule: Schedule, items: Ints, resources: list[int], flagged: pl.DataFrame) -> str:
    """JSON that is safe inside a script element. Tables name things by position, and `codes` spells those."""
    plant, rising = schedule.plant, np.sort(items)
    numbered = Labels(_numbers(plant.items), _numbers(plant.periods), _numbers(plant.resources))

    pegs = pegging(schedule, numbered, rising)
    peg_counts = np.bincount(pegs["item"].to_numpy(), minlength=len(plant.items))
    if peg_counts.max() > PEGS_SHOWN:
        pegs = pegs.filter(pl.int_range(pl.len()).over("item") < PEGS_SHOWN)
    named = np.union1d(items, pl.concat([pegs["parent"], pegs["via"]]).drop_nulls().unique().to_numpy())

    listed = pl.DataFrame(
        {
            "item": items,
            "row": np.searchsorted(rising, items),  # in the records
            "description": [printable(plant.descriptions[item]) for item in items.tolist()],
            "cost": schedule.item_costs[items].round(2),
            "orders": np.count_nonzero(schedule.production[items], axis=1),
            "lead_time": plant.lead_time[items],
            "initial_stock": plant.initial_stock[items],
            "phantom": plant.phantom[items],
            "pegs": peg_counts[items],
        }
    )
    codes = pl.Series([plant.items[item] for item in items.tolist()])
    notes = flagged.select(
        place=_positions(flagged["item"], codes),
        kind=pl.col("kind").replace_strict(EXCEPTION_TITLES, return_dtype=pl.String),
        period=pl.col("period").cast(pl.String),
        message="message",
    )
    parts = {
        "periods": json.dumps([str(period) for period in plant.periods]),
        "codes": json.dumps({item: printable(plant.items[item]) for item in named.tolist()}),
        "items": _columns(listed),
        "records": _columns(records(schedule, numbered, rising).drop("item", "period")),
        "pegging": _columns(
            pegs.select(pl.exclude("source"), is_order=(pl.col("source") == "order").cast(pl.Int8))
        ),
        "exceptions": _columns(notes.drop_nulls("place")),
        "load": _columns(load(schedule, numbered).filter(pl.col("resource").is_in(resources))),
    }
    text = "{" + ",".join(f'"{name}":{part}' for name, part in parts.items()) + "}"
    return text.replace("<", "\\u003c")


def _numbers(names: Sized) -> pl.Series:
    return pl.int_range(len(names), eager=True)


def _positions(names: pl.Series, known: pl.Series) -> pl.Series:
    return names.cast(pl.Enum(known), strict=False).to_physical()


def _columns(table: pl.DataFrame) -> str:
    """A column of nothing but zeros or blanks is left out."""
    kept = [_shortest(column) for column in table if not _is_void(column)]
    return pl.DataFrame([column.implode() for column in kept]).write_ndjson().strip() or "{}"


def _is_void(column: pl.Series) -> bool:
    return column.null_count() == len(column) or (column.dtype == pl.Float64 and column.eq_missing(0).all())


def _shortest(column: pl.Series) -> pl.Series:
    """Whole numbers without their ".0"."""
    if column.dtype != pl.Float64 or column.has_nulls():
        return column
    values = column.to_numpy()
    return column.cast(pl.Int64) if is_whole(values) and np.abs(values).max() < 1e15 else column
