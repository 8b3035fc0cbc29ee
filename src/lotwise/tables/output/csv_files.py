"""A schedule's tables as CSV files."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

from lotwise._types import Ints
from lotwise.planning.model.schedule import Schedule
from lotwise.tables.output.columns import Labels, is_whole
from lotwise.tables.output.exceptions import exceptions
from lotwise.tables.output.pegging import pegging
from lotwise.tables.output.pipeline import write_behind
from lotwise.tables.output.records import load, orders, records
from lotwise.tables.text_guard import guard

CSV_FILES = ("orders.csv", "records.csv", "pegging.csv", "load.csv", "exceptions.csv")
CELLS_PER_BLOCK = 250_000


def write_csv_files(schedule: Schedule, folder: Path) -> None:
    """The long tables go out a block of items at a time, so that none is ever whole in memory."""
    labels = Labels.of(schedule.plant)
    labels = replace(labels, items=_guarded(labels.items), resources=_guarded(labels.resources))
    load(schedule, labels).write_csv(folder / "load.csv")
    exceptions(schedule).with_columns(guard(pl.col("item", "resource"))).write_csv(folder / "exceptions.csv")

    # One type for a whole file: readers guess a column's type from its first rows.
    labels = replace(labels, in_whole_units=_in_whole_units(schedule))
    count = len(schedule.items)
    blocks = np.array_split(np.arange(count), min(count, schedule.flow.size // CELLS_PER_BLOCK) or 1)
    for name, table in ("orders.csv", orders), ("records.csv", records), ("pegging.csv", pegging):
        _write_in_blocks(folder / name, partial(table, schedule, labels), blocks)


def _write_in_blocks(path: Path, rows_of: Callable[[Ints], pl.DataFrame], blocks: list[Ints]) -> None:
    with path.open("wb") as file:
        write_behind(
            enumerate(map(rows_of, blocks)),
            lambda block: block[1].write_csv(file, include_header=not block[0], batch_size=8192),
        )


def _guarded(names: pl.Series) -> pl.Series:
    return pl.select(guard(pl.lit(names))).to_series()


def _in_whole_units(schedule: Schedule) -> bool:
    plant = schedule.plant
    arrays = plant.bom.quantity, plant.demand, plant.receipts, schedule.flow, schedule.gross, schedule.stock
    return all(is_whole(values) and values.max(initial=0) < 1e15 for values in arrays)
