"""Reading a large plant, beside polars reading the same files with no checks."""

import polars as pl
import pytest

import lotwise as lw
from bench.timing import best_seconds
from lotwise.research.generators.plants import generated_tables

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


def write_exports(folder):
    """The generated plant as an ERP gives it: other headings, units, statuses, and items in three files."""
    tables = generated_tables(ITEMS, periods=10)
    items, bom = tables["items"], tables["bom"]
    lines = (
        tables["demand"]
        .unpivot(index="item", variable_name="week", value_name="open")
        .with_row_index("order")
    )
    exports = {
        "materials": items.select(
            Material="item", Description=pl.format("Part {}", "item"), UoM=pl.lit("kg")
        ),
        "planning_parameters": items.select(
            Material="item",
            setup_cost="setup_cost",
            holding_cost="holding_cost",
            lead_time_days=pl.col("lead_time") * 7,
        ),
        "inventory": pl.concat(
            items.select(Material="item", Warehouse=pl.lit(name), Unrestricted=pl.col("initial_stock") / 2)
            for name in ("Main", "Annex")
        ),
        "bom": bom.select("parent", "component", Version=1, Qty=pl.col("quantity") * 1000, Unit=pl.lit("g")),
        "sales_orders": lines.select(
            "order",
            "item",
            Due=pl.format("2027-W{}", "week"),
            Quantity=pl.col("open") + 1,
            Delivered=1,
            Status=pl.when(pl.col("order") % 10 > 0).then(pl.lit("Open")).otherwise(pl.lit("Closed")),
        ),
    }
    for name, table in exports.items():
        table.write_csv(folder / f"{name}.csv")
    return lines.filter(pl.col("order") % 10 > 0)["open"].sum()


def test_reading_large_exports(tmp_path, figure):
    total = write_exports(tmp_path)
    assert lw.read_plant(tmp_path).demand.sum() == total
    ours, polars = best_seconds(
        lambda: lw.read_plant(tmp_path), lambda: [pl.read_csv(file) for file in tmp_path.iterdir()]
    )
    figure(f"read_plant, {ITEMS:,} items as an ERP's exports", f"{ours:.2f} s; polars alone {polars:.2f} s")
