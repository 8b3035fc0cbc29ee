"""The items of a plant: those of the items table, then any other that a table mentions."""

import numpy as np
import polars as pl

from lotwise._types import Ints
from lotwise.tables.reading import Table
from lotwise.tables.reading.labels import distinct_of
from lotwise.tables.reading.session import listed, quoted

_NAME_OF_ONLY_ITEM = "item"


class Catalogue:
    """Numbers the items. The first `listed` of them are the rows of the items table."""

    def __init__(self, tables: dict[str, Table]) -> None:
        self.table = tables.get("items")
        if self.table is not None:
            _reject_repeats(self.table)
        planned = _item_columns(tables, ("items", "demand", "bom"))
        others = _item_columns(tables, ("receipts", "costs", "routing"))
        self._mentions = planned + others
        self.codes = distinct_of(table.labels(column).distinct for table, column in planned)
        self._planned = len(self.codes)
        if others:
            self.codes = distinct_of(
                [self.codes, *(table.labels(column).distinct for table, column in others)]
            )
        if self.codes.is_empty():
            self.codes = pl.Series([_NAME_OF_ONLY_ITEM])
        self.listed = 0 if self.table is None else len(self.table)
        self._demand = tables["demand"]

    def __len__(self) -> int:
        return len(self.codes)

    def positions(self, table: Table, column: str = "item") -> Ints:
        """The item of each row."""
        if column in table:
            return table.labels(column).positions_in(self.codes)
        if len(self) > 1 and len(table):
            table.reading.fail(
                f"{table.where} has no item column, which only a plant of one item may leave out"
            )
        return np.zeros(len(table), np.int64)

    def place(self, item: int, column: str) -> str:
        """Where an item's value belongs, or else where the item is first mentioned."""
        name = quoted(self.codes[item])
        if self.table is not None and item < self.listed:
            return f"{self.table.place(item, column)}: {name}"
        for table, mention in self._mentions:
            rows = np.flatnonzero(self.positions(table, mention) == item)
            if len(rows):
                return f"{table.place(int(rows[0]), mention)}: {name}{self._absence(item)}"
        return f"{self._demand.where}: the item"

    def warn_of_unlisted(self) -> None:
        """An item that only one table knows may be a typing mistake."""
        if self.table is not None:
            if count := len(self) - self.listed:
                names = listed(self.codes[self.listed :], count)
                self.table.reading.warn(f"{self.table.where} lacks {names}; the defaults apply")
        elif "item" in self._demand and (count := len(self) - self._planned):
            names = listed(self.codes[self._planned :], count)
            self._demand.reading.warn(f"neither demand nor the bill of materials names {names}")

    def _absence(self, item: int) -> str:
        if self.table is None:
            return ""
        loose = self.codes.str.to_lowercase().str.strip_chars_start("0")
        alike = self.codes[: self.listed].filter(loose[: self.listed] == loose[item])
        hint = f" (though {quoted(alike[0])} is)" if len(alike) else ""
        return f" is not in {self.table.where}{hint} and"


def _item_columns(tables: dict[str, Table], names: tuple[str, ...]) -> list[tuple[Table, str]]:
    present = [tables[name] for name in names if name in tables]
    return [
        (table, column) for table in present for column in ("item", "parent", "component") if column in table
    ]


def _reject_repeats(items: Table) -> None:
    labels = items.labels("item")
    if len(labels.distinct) < len(items):
        first_rows = np.unique(labels.codes, return_index=True)[1][labels.codes]
        is_repeat = first_rows != np.arange(len(items))
        items.reject(
            is_repeat, "item", lambda row: f"is listed already, at {items.place(first_rows[row], 'item')}"
        )
        items.reading.raise_errors()
