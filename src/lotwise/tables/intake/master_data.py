"""One source of items, stock, prices, routings or the like, with a row for each thing, as a table."""

import numpy as np
import polars as pl

from lotwise.tables.intake.extract import Extract
from lotwise.tables.intake.opening import require_header
from lotwise.tables.intake.specs import OF_STOCKED_ITEMS
from lotwise.tables.intake.vocabulary import data
from lotwise.tables.reading import Table
from lotwise.tables.reading.labels import Labels
from lotwise.tables.reading.problems import ASK, Remedy
from lotwise.tables.reading.session import listed
from lotwise.tables.reading.spec import words_of
from lotwise.tables.reading.table import UNIT

_TERMS = {"unit_cost", "supplier", "lead_time", "buy_lead_time"}  # a price list needs one of these
_OF_UNITS = ("time_unit", "unit_time_unit", "setup_time_unit", "shelf_life_unit")


def read_master_data(extract: Extract) -> list[tuple[str, Table]]:
    """What a list of stock says of its items besides goes to `items`."""
    name, columns = extract.spec.name, extract.header.columns
    if name == "items" and "item" not in extract:
        extract.move("name", "item")
        extract.is_doubtful = True
    if name == "prices" and _TERMS.isdisjoint(columns):
        extract.header.missing = ["unit_cost"]
        require_header(extract.source, extract.spec, extract.cells, extract.reading)
    if "warehouse" in extract and (name == "stock" or "initial_stock" in extract):
        _refuse_unusable_places(extract)
    table = extract.convert()
    if extract.source.said.get("repeats") == "once" and len(table):
        cells = {name: labels.codes for name, labels in table.texts.items()} | table.values
        table = table.leave_out(~pl.DataFrame(cells).hash_rows().is_first_distinct().to_numpy(), "repeated")
    if name == "items" and "warehouse" not in table and len(table.labels("item").distinct) < len(table):
        table = _one_row_each(extract, table)
    if "max_stock" in table and name != "costs":
        _warn_of_zero_limits(table)
    table = _per_unit(table).without(*_OF_UNITS)
    if name != "stock":
        return [(name, table)]
    of_items = [column.name for column in OF_STOCKED_ITEMS if column.name in table]
    aside = [("items", table.select(["item", "site", "warehouse", *of_items]))] if of_items else []
    return [(name, table.without(*of_items)), *aside]


def _per_unit(table: Table) -> Table:
    """Prices and times that are for many units."""
    if "units_per_hour" in table and "unit_time" not in table:
        rate = table.numbers("units_per_hour", 0)
        table.reject(rate == 0, "units_per_hour", "is no rate")
        table = table.renamed("units_per_hour", "unit_time")
        table.values["unit_time"] = 1 / np.where(rate > 1e-30, rate, 1)
        table.texts["unit_time" + UNIT] = Labels(np.zeros(len(table), np.int32), pl.Series(["h"]))
    for base, columns in (
        ("price_unit", ("value", "average_value", "unit_cost")),
        ("base_quantity", ("unit_time",)),
    ):
        for column in table.values.keys() & columns if base in table else ():
            table.values[column] = table.values[column] / np.where(
                table.values[base] > 1e-30, table.values[base], 1
            )
    return table.without("units_per_hour", "price_unit", "base_quantity")


def _one_row_each(extract: Extract, table: Table) -> Table:
    keys = pl.DataFrame([table.labels(name).codes for name in ("item", "site") if name in table])
    is_again = ~keys.hash_rows().is_first_distinct().to_numpy()
    remedies = []
    if telling := [
        at for at in extract.header.ignored if is_again.any() and extract.splits(at, "item", "site")
    ]:
        heading = extract.header.name(min(telling, key=lambda at: len(extract.labels(at).distinct)))
        remedies = [Remedy({"where": {heading: [ASK]}}, "with what leaves each item one row")]
    elif "repeats" not in extract.source.said:
        remedies = [Remedy({"repeats": "once"}, "if the rows are the same")]
    lines = keys.hash_rows()
    table.reject(
        is_again,
        "item",
        lambda row: f"is listed already, at {table.place(int((lines == lines[row]).arg_true()[0]), 'item')}",
        *remedies,
    )
    return table.take(~is_again)


def _refuse_unusable_places(extract: Extract) -> None:
    position = extract.header.columns["warehouse"]
    unusable = set(data("cells")["places"]["unusable"].split())
    places = [place for place in extract.found(position) if not unusable.isdisjoint(words_of(place))]
    if places and not extract.is_named_in(position, "where"):
        extract.ask(
            position,
            "unusable",
            f"stock in {listed(places, len(places))} may not be there to be used",
            Remedy(
                {"unless": {extract.header.name(position): places[:50]}},
                "if not; else name all that count with where",
            ),
        )


def _warn_of_zero_limits(table: Table) -> None:
    is_zero = table.values["max_stock"] == 0
    if 2 * is_zero.sum() > np.count_nonzero(~np.isnan(table.values["max_stock"])):
        table.reading.warn(
            f"{table.cell(int(np.argmax(is_zero)), 'max_stock')} allows no stock at all, as for "
            f"{is_zero.sum():,} of "
            f"{len(table):,} items; many systems write 0 for no limit, and blank = {{ max_stock = 0 }} in "
            "the "
            "settings file says so",
            explains_errors=True,
        )
