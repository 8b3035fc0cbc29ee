"""The one table of an item's costs and limits, by the name that `solve` and a Plant both give them.

Their blanks in a table, their defaults in a Plant, one item's view of a batch and the change of units all
follow from it.
"""

from math import inf
from typing import Literal, NamedTuple

import numpy as np

from lotwise._types import Floats


class Term(NamedTuple):
    by: Literal["period", "item", "break"]
    measure: Literal["quantity", "money", "price", "periods", "state", "quantity and price"]
    absent: float = 0.0  # the value that changes nothing


TERMS = {
    "setup_cost": Term("period", "money"),
    "holding_cost": Term("period", "price"),
    "unit_cost": Term("period", "price"),
    "backlog_cost": Term("period", "price", inf),
    "startup_cost": Term("period", "money"),
    "min_stock": Term("period", "quantity"),
    "max_stock": Term("period", "quantity", inf),
    "initial_stock": Term("item", "quantity"),
    "min_lot": Term("item", "quantity"),
    "lot_multiple": Term("item", "quantity"),
    "max_lot": Term("item", "quantity", inf),
    "shelf_life": Term("item", "periods", inf),
    "price_breaks": Term("break", "quantity and price"),
}
# Those that only `solve` has.
SINGLE_TERMS = {
    "capacity": Term("period", "quantity", inf),
    "fixed_setups": Term("period", "state", -1),
    "lost_sale_cost": Term("period", "price", inf),
    "initial_setup": Term("item", "state"),
    "final_backlog": Term("item", "state"),
}


def absent(name: str, items: int) -> Floats:
    """A plant's array for a term that none of its items has."""
    term = TERMS[name]
    return np.full((items, *{"period": (1,), "item": (), "break": (0, 2)}[term.by]), term.absent)


def in_units(name: str, values: Floats, unit: Floats, money: float) -> Floats:
    """A plant's array with each item's quantities in its `unit`, which is (items,), and costs in `money`."""
    each = unit.reshape(-1, *[1] * (values.ndim - 1))
    match TERMS[name].measure:
        case "quantity":
            return values / each
        case "money":
            return values / money
        case "price":
            return values * each / money
        case "quantity and price":
            return np.concatenate([values[..., :1] / each, values[..., 1:] * each / money], axis=-1)
    return values
