"""Quantities to their items' units."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from lotwise.tables.intake.reader import Part
from lotwise.tables.intake.specs import MAKE
from lotwise.tables.intake.working_times import WORK
from lotwise.tables.reading import Table
from lotwise.tables.reading.labels import Labels, factorize
from lotwise.tables.reading.problems import ASK, Remedy
from lotwise.tables.reading.session import quoted
from lotwise.tables.reading.spec import full_word
from lotwise.tables.reading.table import UNIT
from lotwise.tables.reading.units import OWN_UNIT, ratio, unit_named

_ORDER = ("items", "stock")  # whose units stand in first for that of an item without one


def convert_quantities(parts: list[Part]) -> list[Part]:
    bought_in = _of_items(parts, "purchase_unit")
    for part in parts:
        _assume_purchase_units(part, bought_in)
    stated = [(part, column, key) for part in parts for column, key in _quantities(part)]
    if stated or bought_in.height:
        own = _of_items(parts, "unit")
        _check_orders_in_purchase_units(parts, own.join(bought_in, on="item"))
        ordered = sorted(
            stated, key=lambda each: _ORDER.index(each[0].name) if each[0].name in _ORDER else len(_ORDER)
        )
        others = [_pairs(part.table, key, column + UNIT) for part, column, key in ordered]
        units = pl.concat([own, *others]).filter(pl.col("unit") != OWN_UNIT).unique("item", keep="first")
        _ask_about_bare_stock(parts, units.join(own, on="item", how="anti"))
        for part, column, key in stated:
            _convert(part, column, key, units)
    return [part._replace(table=_per_parent(part)) for part in parts]


def _quantities(part: Part) -> Iterator[tuple[str, str]]:
    """The columns that state a unit, each with the column of the item that it counts."""
    for name in list(part.table.texts) if part.name not in WORK else ():
        if name.endswith(UNIT):
            column = name.removesuffix(UNIT)
            yield (
                column,
                "item" if part.name != "bom" else "parent" if column == "base_quantity" else "component",
            )


def _items(table: Table, key: str) -> pl.Series:
    return table.labels(key).per_row() if key in table else pl.repeat("", len(table), eager=True)


def _pairs(table: Table, key: str, column: str) -> pl.DataFrame:
    """Each item with the first unit that it has in a column."""
    units, items = table.labels(column), table.texts.get(key)
    rows = np.flatnonzero(units.codes >= 0)[::-1]
    first = np.full(len(items.distinct) if items else 1, -1, np.int32)
    first[items.codes[rows] if items else 0 * rows] = units.codes[rows]
    pairs = {"item": items.distinct if items else [""], "unit": Labels(first, units.distinct).per_row()}
    return pl.DataFrame(pairs).drop_nulls()


def _of_items(parts: list[Part], column: str) -> pl.DataFrame:
    given = [
        _pairs(part.table, "item", column) for part in parts if part.name == "items" and column in part.table
    ]
    return pl.concat([pl.DataFrame(schema={"item": pl.String, "unit": pl.String}), *given]).unique(
        "item", keep="first"
    )


def _lookup(table: Table, key: str, units: pl.DataFrame) -> Labels:
    """The unit of each row's item."""
    items = table.texts.get(key) or Labels(np.zeros(len(table), np.int32), pl.Series([""]))
    own = factorize(units["unit"])
    return Labels(np.append(own.codes, np.int32(-1))[items.positions_in(units["item"])], own.distinct)


def _assume_purchase_units(part: Part, bought_in: pl.DataFrame) -> None:
    """A supplier's prices and quantities are in the unit that the item is bought in, unless stated."""
    table = part.table
    if part.name == "prices":
        units = table.texts.get("unit")
        if units is None and "supplier" in table and bought_in.height:
            units = _lookup(table, "item", bought_in)
        for column in ("min_quantity", "unit_cost", "min_lot", "lot_multiple", "max_lot") if units else ():
            if column in table and units is not None:
                table.texts.setdefault(column + UNIT, units)


def _check_orders_in_purchase_units(parts: list[Part], units: pl.DataFrame) -> None:
    """`units` has each item, its own unit, and the one that it is bought in."""
    items, own, bought_in = units.get_columns()
    meanings = {name: str(unit_named(name)) for name in pl.concat([own, bought_in]).unique()}
    differing = items.filter(own.replace(meanings) != bought_in.replace(meanings)).implode()
    for name, table, _ in parts:
        if name == "receipts" and "quantity" + UNIT not in table:
            rows = _items(table, "item").is_in(differing).to_numpy() & (table.numbers("kind") != MAKE)
            table.ask(
                rows,
                "item",
                "unit",
                "is bought in another unit than it is stocked in, and the line does not say which it is in",
                Remedy(
                    {"units": {"quantity": OWN_UNIT}}, "if it is the item's own; else export the lines' unit"
                ),
            )


def _ask_about_bare_stock(parts: list[Part], assumed: pl.DataFrame) -> None:
    """`assumed` are the units of items that only their lines state."""
    doubtful = [name for name in assumed["unit"].unique() if unit_named(name) != unit_named("pcs")]
    for name, table, _ in parts if doubtful else ():
        column = {"items": "initial_stock", "stock": "quantity"}.get(name)
        if column and column in table and column + UNIT not in table:
            units = _lookup(table, "item", assumed.filter(pl.col("unit").is_in(doubtful)))
            if (rows := (units.codes >= 0) & (table.numbers(column, 0) != 0)).any():
                unit = quoted(units.per_row()[int(np.argmax(rows))])
                text = f"has no unit, nor has its item; is it in {unit}, as the item's lines are?"
                remedy = Remedy({"units": {column: OWN_UNIT}}, "if so; else give the items their unit")
                table.ask(rows, column, "unit", text, remedy)


def _convert(part: Part, column: str, key: str, units: pl.DataFrame) -> None:
    table = part.table
    stated, own = table.texts.pop(column + UNIT), _lookup(table, key, units)
    pairs, pair = np.unique((stated.codes.astype(np.int64) + 1) << 32 | (own.codes + 1), return_inverse=True)
    names = [(int(code >> 32) - 1, int(code & 0xFFFFFFFF) - 1) for code in pairs]
    factor = np.array(
        [1.0 if min(each) < 0 else ratio(stated.distinct[each[0]], own.distinct[each[1]]) for each in names]
    )[pair]
    for unit, given in part.extract.source.said.get("factors", {}).items():
        rows = stated.spread(
            np.array([full_word(name) == full_word(unit) for name in stated.distinct], bool), False
        )
        if isinstance(given, dict):
            by_item = _items(table, key).replace_strict(
                list(given), [float(each) for each in given.values()], default=None, return_dtype=pl.Float64
            )
            factor = np.where(rows & by_item.is_not_null().to_numpy(), by_item.to_numpy(), factor)
        else:
            factor = np.where(rows & np.isnan(factor), given, factor)

    is_stuck = np.isnan(factor) & (table.numbers(column, 0) != 0 if column in table.values else True)

    def reason(row: int) -> str:
        unit, item, target = (
            stated.distinct[int(stated.codes[row])],
            _items(table, key)[row],
            own.distinct[int(own.codes[row])],
        )
        return f"is in {quoted(unit)}, which does not convert to {quoted(target)}, the unit of {quoted(item)}"

    if is_stuck.any():
        asked: dict[str, dict[str, str]] = {}
        for unit, item in zip(
            stated.per_row().filter(is_stuck)[:20], _items(table, key).filter(is_stuck), strict=False
        ):
            asked.setdefault(unit, {})[item] = ASK
        remedy = Remedy({"factors": asked}, "with how many of the item's units one of these is")
        table.reject(is_stuck, column if column in table else key, reason, remedy)
    factor = np.nan_to_num(factor, nan=1)
    if (factor != 1).any():
        table.scale(column, 1 / factor if column == "unit_cost" else factor)


def _per_parent(part: Part) -> Table:
    table = part.table
    if part.name == "bom" and "base_quantity" in table:
        table.values["quantity"] = table.values["quantity"] / table.values["base_quantity"]
    return table if part.name == "items" else table.without("unit", "base_unit", "base_quantity")
