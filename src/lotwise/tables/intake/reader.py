"""One source to the tables that it holds some of."""

from typing import NamedTuple

import numpy as np
import polars as pl

from lotwise.tables.intake.bom_columns import name_columns
from lotwise.tables.intake.bom_lines import read_bom_lines
from lotwise.tables.intake.carrying import carry_down
from lotwise.tables.intake.extract import Extract
from lotwise.tables.intake.opening import require_header
from lotwise.tables.intake.order_lines import check_one_row, read_order_lines
from lotwise.tables.intake.row_types import find_type_column
from lotwise.tables.intake.specs import OF_STOCKED_ITEMS
from lotwise.tables.intake.statuses import leave_out_by_status
from lotwise.tables.intake.suspects import examine_columns
from lotwise.tables.intake.tailoring import rewrite_cells, select_rows
from lotwise.tables.intake.vague import settle_vague_headings
from lotwise.tables.intake.versions import valid_lines
from lotwise.tables.intake.vocabulary import ORDER_TABLES, data
from lotwise.tables.reading import Table
from lotwise.tables.reading.labels import Labels
from lotwise.tables.reading.session import listed
from lotwise.tables.reading.spec import words_of
from lotwise.tables.reading.table import UNIT


class Part(NamedTuple):
    """Some of a table's rows, and the source that they are from."""

    name: str
    table: Table
    extract: Extract

    @property
    def is_aside(self) -> bool:
        """Whether the source is mainly of another table."""
        return self.name != self.extract.spec.name


def read_parts(extract: Extract) -> list[Part]:
    name = extract.spec.name
    settle_vague_headings(extract)
    heads = None
    if name == "bom":
        name_columns(extract)
    elif name in ORDER_TABLES:
        find_type_column(extract)
    if name in ("bom", *ORDER_TABLES):
        heads = carry_down(extract)
    select_rows(extract)
    rewrite_cells(extract)
    leave_out_by_status(extract)
    if name == "bom":
        day = extract.source.said.get("valid_on")
        tables = [
            (own, valid_lines(table, day, day) if day else table)
            for own, table in read_bom_lines(extract, heads)
        ]
    elif name in ORDER_TABLES:
        tables = read_order_lines(extract)
        for _, table in tables:
            check_one_row(table)
    else:
        tables = _read_plainly(extract)
    return [Part(own, table, extract) for own, table in tables]


def _read_plainly(extract: Extract) -> list[tuple[str, Table]]:
    name = extract.spec.name
    if name == "items" and "item" not in extract:
        extract.move("name", "item")
        extract.is_doubtful = True
    if (
        name == "prices"
        and not {"unit_cost", "supplier", "lead_time", "buy_lead_time"} & extract.header.columns.keys()
    ):
        extract.header.missing = ["unit_cost"]
        require_header(extract.source, extract.cells)
    if (
        name in ("stock", "items")
        and "warehouse" in extract
        and {"quantity", "initial_stock"} & extract.header.columns.keys()
    ):
        _refuse_unusable_places(extract)
    examine_columns(extract)
    table = extract.convert()
    if extract.source.said.get("repeats") == "once" and len(table):
        cells = {name: labels.codes for name, labels in table.texts.items()} | table.values
        table = table.leave_out(~pl.DataFrame(cells).hash_rows().is_first_distinct().to_numpy(), "repeated")
    if "price_unit" in table:
        per = table.numbers("price_unit", 1)
        for column in {"value", "average_value", "unit_cost"} & table.values.keys():
            table.values[column] = table.values[column] / np.where(per > 0, per, 1)
    if "units_per_hour" in table and "unit_time" not in table:
        rate = table.numbers("units_per_hour", 0)
        table.reject(rate == 0, "units_per_hour", "is no rate")
        table = table.renamed("units_per_hour", "unit_time")
        table.values["unit_time"] = 1 / np.where(rate > 1e-30, rate, 1)
        table.texts["unit_time" + UNIT] = Labels(np.zeros(len(table), np.int32), pl.Series(["h"]))
    if name == "routing" and "base_quantity" in table:
        base = table.numbers("base_quantity", 1)
        table.values["unit_time"] = table.values["unit_time"] / np.where(base > 0, base, 1)
    if "max_stock" in table:
        _warn_of_zero_limits(table)
    table = table.without(
        "price_unit",
        "base_quantity",
        "units_per_hour",
        "time_unit",
        "unit_time_unit",
        "setup_time_unit",
        "shelf_life_unit",
    )
    if name != "stock":
        return [(name, table)]
    of_items = [column.name for column in OF_STOCKED_ITEMS if column.name in table]
    aside = [("items", table.select(["item", "site", "warehouse", *of_items]))] if of_items else []
    return [(name, table.without(*of_items)), *aside]


def _refuse_unusable_places(extract: Extract) -> None:
    position = extract.header.columns["warehouse"]
    unusable = set(data("cells")["places"]["unusable"].split())
    places = [place for place in extract.found(position) if not unusable.isdisjoint(words_of(place))]
    if places and not extract.is_named_in(position, "where"):
        extract.refuse(position, f"stock in {listed(places, len(places))} may not be there to be used")
        extract.source.suggest(
            {"unless": {extract.header.name(position): places[:50]}}, "or name those that count with where"
        )


def _warn_of_zero_limits(table: Table) -> None:
    is_zero = table.values["max_stock"] == 0
    if "period" not in table and 2 * is_zero.sum() > np.count_nonzero(~np.isnan(table.values["max_stock"])):
        table.reading.warn(
            f"{table.cell(int(np.argmax(is_zero)), 'max_stock')} allows no stock at all, as for "
            f"{is_zero.sum():,} of "
            f"{len(table):,} items; many systems write 0 for no limit, and blank = {{ max_stock = 0 }} in "
            "the "
            "settings file says so",
            explains_errors=True,
        )
