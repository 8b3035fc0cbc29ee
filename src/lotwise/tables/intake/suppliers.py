"""Suppliers' terms: one supplier is chosen for each item, and gives its lead time, lots and prices."""

import numpy as np
import polars as pl

from lotwise._types import Flags
from lotwise.tables.intake.reader import Part
from lotwise.tables.reading import Table
from lotwise.tables.reading.problems import ASK, Remedy
from lotwise.tables.reading.session import and_more, listed
from lotwise.tables.reading.table import SPAN

_PRICES = ("item", "min_quantity", "unit_cost")


def read_terms(part: Part, planned: pl.Series, made: pl.Series) -> tuple[Table | None, Table | None]:
    """The price breaks of the `planned` items that are not `made`, and what else the list says of them."""
    table = (
        part.table.renamed("lead_time", "buy_lead_time") if "buy_lead_time" not in part.table else part.table
    )
    if table.values.keys() | table.texts.keys() == set(_PRICES):
        for column in _PRICES[1:]:
            table.reject(np.isnan(table.values[column]), column, "is blank")
        return table, None
    items = table.labels("item")
    table = table.leave_out(items.positions_in(planned) < 0, "for items that no other file names")
    table = table.leave_out(table.labels("item").positions_in(made) >= 0, "for items that are made")
    table = table.leave_out(~_is_chosen(table, part), "of other suppliers")
    if (
        "buy_lead_time" in table
        and "buy_lead_time" + SPAN not in table
        and table.numbers("buy_lead_time", 0).any()
    ):
        column = "lead_time" if "lead_time" in part.table else "buy_lead_time"
        if column not in part.extract.spec.units:
            remedy = Remedy({"units": {column: ASK}}, 'with "days", "weeks", "seconds" or "periods"')
            part.extract.ask(part.extract.header.columns[column], "unit", "the unit is not stated", remedy)

    item = table.labels("item").codes
    least = table.numbers("min_quantity", 0) if "min_quantity" in table else table.numbers("min_lot", 0)
    order = np.lexsort((least, item))
    is_first = np.diff(item[order], prepend=-1) != 0
    firsts = order[is_first]
    terms = table.take(firsts).without("min_quantity", "primary", "sequence", "lead_time")
    if "buy_lead_time" in table:
        # A larger lot may take longer, and must not come late.
        longest = np.lexsort((-table.numbers("buy_lead_time", -1), item))[is_first]
        slowest = table.take(longest).select(["buy_lead_time"])
        terms.values |= slowest.values
        terms.texts |= slowest.texts
    has_breaks = (np.bincount(item, minlength=1)[item] > 1) & ~np.isnan(table.numbers("unit_cost"))
    if not has_breaks.any():
        return None, terms
    table.values["min_quantity"] = least
    return table.take(has_breaks).select(_PRICES), terms


def _is_chosen(table: Table, part: Part) -> Flags:
    """The rows of each item's primary supplier, else of its first in sequence, else of its only one."""
    if "supplier" not in table or not len(table):
        return np.ones(len(table), bool)
    rows = pl.DataFrame(
        {name: table.labels(name).codes for name in ("item", "supplier")}
        | {"primary": table.numbers("primary", 0), "sequence": table.numbers("sequence", np.inf)}
    )
    best = rows.filter(pl.col("primary") == pl.col("primary").max().over("item"))
    best = (
        best.filter(pl.col("sequence") == pl.col("sequence").min().over("item"))
        .select("item", "supplier")
        .unique(maintain_order=True)
    )
    undecided = best.filter(pl.col("item").is_duplicated())
    if undecided.height:
        item = undecided["item"][0]
        row = int(np.argmax(rows["item"].to_numpy() == item))
        names = (
            table.labels("supplier")
            .distinct.extend_constant("", 1)
            .gather(undecided.filter(item=item)["supplier"])
        )
        table.reading.error(
            f"{table.value(row, 'item')} has the suppliers "
            f"{listed(names, len(names))}, "
            f"and no column says which is the primary one{and_more(undecided['item'].n_unique())}",
            Remedy({"unless": {"supplier": names.to_list()[1:]}}, "if nothing is bought from these"),
            Remedy({"columns": {"primary": ASK}}, "if a column says so"),
            code="supplier",
            place=table.place(row, "item"),
        )
    chosen = best.unique("item", keep="first").with_columns(is_chosen=True)
    return (
        rows.join(chosen, on=["item", "supplier"], how="left", maintain_order="left")["is_chosen"]
        .fill_null(False)
        .to_numpy()
    )
