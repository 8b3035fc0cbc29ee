"""Suppliers' terms: one supplier is chosen for each item, and gives its lead time, lots and prices."""

from datetime import date

import numpy as np
import polars as pl

from lotwise._types import Flags, Ints
from lotwise.tables.intake.reader import Part
from lotwise.tables.intake.versions import valid_lines
from lotwise.tables.reading import Table
from lotwise.tables.reading.problems import ASK, Remedy
from lotwise.tables.reading.session import listed
from lotwise.tables.reading.table import SPAN

_PRICES = ("item", "site", "min_quantity", "unit_cost")


def read_terms(
    part: Part, bought: pl.Series, named: pl.DataFrame, day: date | None
) -> tuple[Table | None, Table | None]:
    """The price breaks of the `bought` items, and what else the list says of them, as they are on a day.

    `named` has the items whose supplier the items table gives.
    """
    table = part.table if "buy_lead_time" in part.table else part.table.renamed("lead_time", "buy_lead_time")
    is_plain = "min_quantity" in table and not {"supplier", "buy_lead_time"} & {*table.texts, *table.values}
    if not is_plain:
        table = table.leave_out(
            table.labels("item").positions_in(bought) < 0, "for items that are not bought"
        )
    table = _in_force(table, day)
    if is_plain and table.values.keys() | table.texts.keys() <= set(_PRICES):
        for column in _PRICES[2:]:
            table.reject(np.isnan(table.numbers(column)), column, "is blank")
        return table, None
    table = table.leave_out(~_is_chosen(table, named), "of other suppliers")
    column = "lead_time" if "lead_time" in part.table else "buy_lead_time"
    is_stated = "buy_lead_time" + SPAN in table or column in part.extract.spec.units or part.extract.layout
    if not is_stated and table.numbers("buy_lead_time", 0).any():
        remedy = Remedy({"units": {column: ASK}}, 'with "days", "weeks", "seconds" or "periods"')
        part.extract.ask(part.extract.header.columns[column], "unit", "the unit is not stated", remedy)

    item = _stock_points(table)
    least = table.numbers("min_quantity", 0) if "min_quantity" in table else table.numbers("min_lot", 0)
    order = np.lexsort((least, item))
    is_first = np.diff(item[order], prepend=-1) != 0
    terms = table.take(order[is_first]).without("min_quantity", "primary", "sequence", "lead_time")
    # A larger lot may take longer, and must not come late.
    slowest = table.take(np.lexsort((-table.numbers("buy_lead_time", -1), item))[is_first]).select(
        ["buy_lead_time"]
    )
    terms.values |= slowest.values
    terms.texts |= slowest.texts
    has_breaks = (np.bincount(item, minlength=1)[item] > 1) & ~np.isnan(table.numbers("unit_cost"))
    table.values["min_quantity"] = least
    return table.take(has_breaks).select(_PRICES) if has_breaks.any() else None, terms


def _stock_points(table: Table) -> Ints:
    """A number for each item and site."""
    item = table.labels("item").codes.astype(np.int64)
    return (
        np.unique(item << 32 | table.labels("site").codes + 1, return_inverse=True)[1]
        if "site" in table
        else item
    )


def _in_force(table: Table, day: date | None) -> Table:
    valid = valid_lines(table, day, day)
    is_lost = table.labels("item").positions_in(valid.labels("item").distinct) < 0
    lost = table.labels("item").keep(is_lost).distinct.to_list()
    table.ask(
        is_lost,
        "item",
        "validity",
        f"has no terms that are valid on {day}, when the plan starts",
        Remedy({"unless": {"item": lost[:50]}}, "if the items table has their lead times and costs"),
    )
    return valid


def _is_chosen(table: Table, named: pl.DataFrame) -> Flags:
    """The rows of each item's primary supplier, else of its first in sequence, else of its only one."""
    if "supplier" not in table or not len(table):
        return np.ones(len(table), bool)
    rows = pl.DataFrame(
        {name: table.labels(name).per_row() for name in ("item", "supplier")}
        | {
            "at": _stock_points(table),
            "primary": table.numbers("primary", 0),
            "rank": table.numbers("sequence", np.inf),
        }
    ).join(named.with_columns(is_named=1), on=["item", "supplier"], how="left", maintain_order="left")
    is_best = pl.lit(True)
    for merit in (pl.col("primary"), pl.col("is_named").fill_null(0), -pl.col("rank")):
        rows = rows.with_columns(is_best=is_best & (merit == merit.filter(is_best).max().over("at")))
        is_best = pl.col("is_best")
    best = pl.col("supplier").filter(is_best)
    rows = rows.with_columns(is_open=best.n_unique().over("at") > 1, chosen=best.first().over("at"))
    if (
        undecided := rows.filter("is_open", "is_best").unique(["at", "supplier"], maintain_order=True)
    ).height:
        names = undecided.filter(at=undecided["at"][0])["supplier"].fill_null("")
        table.ask(
            (rows["is_open"] & rows["at"].is_first_distinct()).to_numpy(),
            "item",
            "supplier",
            f"has the suppliers {listed(names, len(names))}, and no column says which is the primary one",
            Remedy({"unless": {"supplier": [ASK]}}, "with those that nothing is bought from"),
            Remedy({"columns": {"primary": ASK}}, "if a column says so"),
        )
    return rows["supplier"].eq_missing(rows["chosen"]).to_numpy()
