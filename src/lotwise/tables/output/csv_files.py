"""A schedule's tables as CSV files."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

from lotwise.planning.schedule import Schedule
from lotwise.tables.output.columns import Labels, is_whole
from lotwise.tables.output.exceptions import exceptions
from lotwise.tables.output.pegging import pegging
from lotwise.tables.output.records import load, orders, records
from lotwise.tables.text_guard import guard

CSV_FILES = ("orders.csv", "records.csv", "pegging.csv", "load.csv", "exceptions.csv")
CELLS_PER_BLOCK = 500_000


def write_csv_files(schedule: Schedule, folder: Path) -> None:
    """The long tables go out a block of items at a time, so that none is ever whole in memory."""
    labels = Labels.of(schedule.plant)
    labels = replace(labels, items=_guarded(labels.items), resources=_guarded(labels.resources))
    load(schedule, labels).write_csv(folder / "load.csv")
    exceptions(schedule, labels).write_csv(folder / "exceptions.csv")

    # One type for a whole file: readers guess a column's type from its first rows.
    quantity = pl.Int64 if _in_whole_units(schedule) else pl.Float64
    count = len(schedule.items)
    blocks = np.array_split(np.arange(count), min(count, schedule.flow.size // CELLS_PER_BLOCK) or 1)
    for name, table in ("orders.csv", orders), ("records.csv", records), ("pegging.csv", pegging):
        with (folder / name).open("wb") as file:
            for block in blocks:
                rows = table(schedule, labels, block).cast({pl.Float64: quantity})
                rows.write_csv(file, include_header=block is blocks[0])


def _guarded(names: pl.Series) -> pl.Series:
    return pl.select(guard(pl.lit(names))).to_series()


def _in_whole_units(schedule: Schedule) -> bool:
    plant = schedule.plant
    arrays = plant.bom.quantity, plant.demand, plant.receipts, schedule.flow, schedule.gross, schedule.stock
    return all(is_whole(values) and values.max(initial=0) < 1e15 for values in arrays)
