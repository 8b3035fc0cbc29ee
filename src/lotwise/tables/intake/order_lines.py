"""Demand, forecasts, sales orders and receipts: what is still to come on each line."""

import numpy as np

from lotwise.tables.intake.extract import Extract, meaning_of
from lotwise.tables.intake.row_types import rows_by_table
from lotwise.tables.intake.specs import BUY, MAKE, TRANSFER, VARYING
from lotwise.tables.intake.vocabulary import meanings
from lotwise.tables.reading import Table
from lotwise.tables.reading.problems import Remedy
from lotwise.tables.reading.spec import plain_word, words_of
from lotwise.tables.reading.table import UNIT

_KINDS: dict[str | None, float] = {"make": MAKE, "buy": BUY, "transfer": TRANSFER}


def read_order_lines(extract: Extract) -> list[tuple[str, Table]]:
    """The source's rows under the name of the table that each belongs to."""
    own, header = extract.spec.name, extract.header
    elsewhere = rows_by_table(extract)
    _settle_quantities(extract)
    _check_direction(extract)
    if "item" not in extract:
        _check_one_item(extract)
    table = extract.convert()
    if header.periods and "item" in table:
        _reject_cost_rows(table)
    if "sales_orders" in table:
        orders = table.renamed("sales_orders", "quantity")
        orders.values["quantity"] = orders.numbers("quantity", 0)
        return [("forecast", _still_to_come(table)), ("sales_orders", _still_to_come(orders))]
    table = _still_to_come(table)
    if own == "receipts":
        _add_kinds(extract, table)
    if not elsewhere:
        return [(own, table)]
    rows = np.asarray(table.origins[0].rows)
    is_own = ~np.logical_or.reduce(list(elsewhere.values()))
    parts = [(name, table.take(flags[rows])) for name, flags in {own: is_own, **elsewhere}.items()]
    return [(name, part) for name, part in parts if len(part)] or [(own, table)]


def _add_kinds(extract: Extract, table: Table) -> None:
    """Whether each is to make, buy or transfer, as its type or else its file's name says."""
    known, place = meanings("cells", "order_kind"), extract.source.place

    def number(word: str) -> float:
        return _KINDS.get(meaning_of(word, known), np.nan)

    named = {number(word) for word in words_of(place.name) if word in known} if place else set()
    kinds = np.full(extract.cells.height, named.pop() if len(named) == 1 else np.nan)
    for position in extract.header.groups.get("type", ()):
        labels = extract.labels(position)
        own = labels.spread(np.array([number(word) for word in labels.distinct], float), np.nan)
        kinds = np.where(np.isnan(own), kinds, own)
    if not np.isnan(kinds).all():
        table.values["kind"] = kinds[np.asarray(table.origins[0].rows)]


def _settle_quantities(extract: Extract) -> None:
    columns = extract.header.columns
    if "sales_orders" in extract:
        is_forecast = extract.spec.name == "forecast" or (
            "quantity" in extract and "forecast" in extract.word("quantity")
        )
        if "quantity" in extract and (is_forecast or "sales_orders" in extract.spec.chosen):
            position = columns["quantity"]
            extract.overwrite(
                position,
                (extract.labels(position).codes < 0) & (extract.labels("sales_orders").codes >= 0),
                "0",
            )
        else:
            del columns["sales_orders"]
    if "open_quantity" in extract and "quantity" not in extract:
        extract.move("open_quantity", "quantity")
        if "received" in extract:
            extract.explained[columns.pop("received")] = "ignored: another column is what is open"
    elif "open_quantity" in extract and not extract.cells.columns[columns["open_quantity"]].count():
        del columns["open_quantity"]


def _still_to_come(table: Table) -> Table:
    if table.by_period is None and ("open_quantity" in table or "received" in table):
        ordered, still_open = table.values["quantity"], table.numbers("open_quantity")
        is_blank = np.isnan(still_open)
        if "received" not in table and is_blank.any():
            remedy = Remedy({"fill": {"open_quantity": 0}}, "if nothing is open there")
            table.reject(
                is_blank, "open_quantity", "is blank, which may mean that all or nothing is open", remedy
            )
        # A line that was delivered in excess is done, not a return.
        rest = ordered - table.numbers("received", 0)
        rest = np.where(ordered < 0, np.minimum(rest, 0), np.maximum(rest, 0)).round(9)
        if "open_quantity" in table:
            _check_same_unit(table, "open_quantity", is_blank)
            table = table.renamed("open_quantity", "quantity")
        elif "received" in table:
            _check_same_unit(table, "received", table.numbers("received", 0) != 0)
        table.values["quantity"] = np.where(is_blank, rest, still_open)
    return table.without("received", "sales_orders", "customer")


def _check_same_unit(table: Table, column: str, rows: np.ndarray) -> None:
    if "quantity" + UNIT in table and column + UNIT in table:
        own, other = (table.labels(name + UNIT).per_row() for name in ("quantity", column))
        table.reject(
            rows & (own != other).fill_null(False).to_numpy(),
            column,
            "is in another unit than the quantity ordered",
        )


def _check_direction(extract: Extract) -> None:
    """Open orders may be a customer's. A purchase or work order may name one too, but has other signs."""
    place, columns = extract.source.place, extract.header.columns
    is_unclear = (
        place and plain_word(place.name) == "openorders" and not {"supplier", "release"} & columns.keys()
    )
    if is_unclear and "customer" in extract and extract.found(columns["customer"]):
        extract.ask(
            columns["customer"],
            "direction",
            "orders with a customer may be sales orders, not receipts",
            Remedy({}, "if they are to be delivered", "sales_orders"),
            Remedy({"ignore": [extract.header.name(columns["customer"])]}, "if they will be received"),
        )


def _check_one_item(extract: Extract) -> None:
    """Without an item column every row adds to one item, which is wrong if the column just was not known."""
    header, cells = extract.header, extract.cells
    is_used = extract.wanted & extract.is_filled
    count = int(is_used.sum())
    if "period" not in extract or len(extract.labels("period").keep(is_used).distinct) == count:
        return
    ignored = {header.position(heading) for heading in extract.spec.ignored}
    for position in header.ignored:
        is_key_like = 1 < cells.columns[position].filter(is_used).drop_nulls().n_unique() < count
        if (
            is_key_like
            and position < header.columns["quantity"]
            and position not in {*ignored, *extract.explained}
        ):
            heading = header.name(position)
            extract.reading.fail(
                f"it repeats periods but has no item column; call {cells.heading(position)} "
                "item if it names the items, or remove it if all rows are for one item",
                Remedy({"columns": {"item": heading}}, "if it names the items"),
                Remedy({"ignore": [heading]}, "if all rows are for one item"),
                code="header",
                place=cells.place(),
            )


def check_one_row(table: Table) -> None:
    if table.by_period is not None and "item" not in table and len(table) > 1:
        table.reading.fail(f"{table.where} has several rows but no item column")


def _reject_cost_rows(table: Table) -> None:
    """Textbooks put a row of setup costs below the row of demand, where it would pass for a second item."""
    labels = table.labels("item")
    if len(labels.distinct) <= len(VARYING) + 1:
        costs = {plain_word(column.name) for column in VARYING}
        is_cost = np.array([plain_word(name) in costs for name in labels.distinct], bool)
        table.reject(labels.spread(is_cost, False), "item", "is not an item; it belongs in the costs table")
