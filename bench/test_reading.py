"""Reading a large plant, beside polars reading the same files with no checks."""

import polars as pl
import pytest

import lotwise as lw
from bench.plants import generated_tables
from bench.timing import best_seconds

ITEMS = 100_000


@pytest.mark.parametrize("layout", ["wide", "long"])
def test_reading_a_large_plant(layout, tmp_path, figure):
    tables = generated_tables(ITEMS)
    total = tables["demand"].drop("item").to_numpy().sum()
    if layout == "long":
        rows = tables["demand"].unpivot(index="item", variable_name="period", value_name="quantity")
        tables["demand"] = rows.sort("item", maintain_order=True)
    for name, table in tables.items():
        table.write_csv(tmp_path / f"{name}.csv")

    assert lw.read_plant(tmp_path).demand.sum() == total
    ours, polars = best_seconds(
        lambda: lw.read_plant(tmp_path), lambda: [pl.read_csv(file) for file in tmp_path.iterdir()]
    )
    figure(f"read_plant, {ITEMS:,} items x 52, {layout} demand", f"{ours:.2f} s; polars alone {polars:.2f} s")
