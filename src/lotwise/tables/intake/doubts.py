"""What can be read, but is probably not what was meant."""

import numpy as np
import polars as pl

from lotwise.tables.intake.naming import ITEM_COLUMNS
from lotwise.tables.intake.reader import Part
from lotwise.tables.intake.specs import NEEDS
from lotwise.tables.reading import Table
from lotwise.tables.reading.labels import distinct_of
from lotwise.tables.reading.session import listed


def raise_doubts(parts: list[Part], tables: dict[str, Table]) -> None:
    needs = [tables[name] for name in NEEDS if name in tables]
    for name in (*NEEDS, "receipts"):
        if name in tables:
            _repeated_lines(tables[name])
    if not all("item" in table for table in needs):
        return
    demanded = distinct_of(table.labels("item").distinct for table in needs)
    for part in parts:
        if part.name == "bom" and len(part.table) and len(demanded):
            _stray_parents(part, tables, demanded)
        elif (
            part.name in ("items", "stock")
            and len(part.table)
            and (part.extract.is_doubtful or part.name == "stock")
        ):
            _stray_items(part, tables, demanded)


def _repeated_lines(table: Table) -> None:
    """Lines of one order, or of different files, that say the same."""
    is_stacked = len(table.origins) > 1
    if table.by_period is not None or not (is_stacked or "order" in table):
        return
    keys = [name for name in ("item", "period", "year", "site") if name in table]
    lines = pl.DataFrame(
        {name: table.labels(name).codes for name in keys} | {"quantity": table.values["quantity"]}
    )
    is_repeat = np.zeros(len(table), bool)
    if "order" in table and len(table.labels("order").distinct) < len(table):
        order = table.labels("order").codes
        is_repeat |= (order >= 0) & ~lines.with_columns(
            order=order
        ).hash_rows().is_first_distinct().to_numpy()
    if is_stacked:
        line, is_first_file = lines.hash_rows(), np.asarray(table.origins[0].rows) >= 0
        is_copy = ~is_first_file & line.is_in(line.filter(is_first_file).implode()).to_numpy()
        is_repeat |= is_copy & (2 * is_copy.sum() > min(is_first_file.sum(), (~is_first_file).sum()))
    table.warn(
        is_repeat & (table.values["quantity"] != 0), "quantity", "repeats an earlier line, and is added to it"
    )


def _stray_parents(part: Part, tables: dict[str, Table], demanded: pl.Series) -> None:
    table = part.table
    parents = table.labels("parent").distinct
    every_parent = tables["bom"].labels("parent").distinct
    is_reached = any(every_parent.is_in(names.implode()).any() for names in (demanded.head(1), demanded))
    if not is_reached and part.extract.is_doubtful:
        table.reading.error(
            f"{table.where} does not say which item it is the list of, and no item in it has demand"
        )
        part.extract.source.suggest({"fill": {"parent": demanded[0]}}, "the item at the top")
    elif not is_reached:
        table.reading.warn(
            f"{table.where}: no item with demand has a bill of materials, so no component is needed; "
            f"the parents are {listed(parents, len(parents), 3)}, and the demand is for "
            f"{listed(demanded, len(demanded), 3)}"
        )
    elif "items" not in tables:  # which would be said to lack them
        known = pl.concat([demanded, tables["bom"].labels("component").distinct])
        if len(strays := parents.filter(~parents.is_in(known.implode()))):
            table.reading.warn(
                f"{table.where}: no other table names the parents {listed(strays, len(strays))}"
            )


def _stray_items(part: Part, tables: dict[str, Table], demanded: pl.Series) -> None:
    """A list that shares no item with the demand or the bill of materials may name them in another way."""
    table, bom = part.table, tables.get("bom")
    own = table.labels("item").distinct
    known = [demanded, *(bom.labels(name).distinct for name in ITEM_COLUMNS if bom and name in bom)]
    if len(demanded) and not any(own.is_in(names.implode()).any() for names in known):
        message = (
            f"{table.where}, column {table.heading('item')}: neither demand nor the bill of materials "
            "names any of "
            f"{listed(own, len(own), 3)}; the demand is for {listed(demanded, len(demanded), 3)}"
        )
        if part.extract.is_doubtful:
            table.reading.error(message)
            part.extract.source.suggest({"columns": {"item": "?"}}, "the heading of the items' codes")
        else:
            table.reading.warn(message)
