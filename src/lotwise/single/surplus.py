"""Where making more than is ever used would pay, as in surplus.pyx."""

import numpy as np

from lotwise._arrays import place
from lotwise._core.single.tables import RESIDUE
from lotwise._errors import InputError
from lotwise._types import Floats
from lotwise.single.one_item import OneItem


def surplus_prices(item: OneItem) -> Floats:
    """The least cost of a unit that is made in each period and never used."""
    price = np.minimum(item.unit_cost, item.price_breaks[:, 1].min(initial=np.inf))
    return price + np.cumsum((item.holding_cost + RESIDUE * np.abs(item.holding_cost))[::-1])[::-1]


def paying_surplus(item: OneItem) -> Floats:
    """The most that each period may add to a surplus because that pays; inf if there is no end to it."""
    price = surplus_prices(item)
    pays = (price < 0) & item.is_open & item.has_lots
    level = np.cumsum(item.demand) - item.initial_stock + item.most_stock
    most = np.minimum(item.capacity, np.maximum(np.minimum.accumulate(level[::-1])[::-1], 0))
    if item.max_lot < np.inf:
        is_dear = np.maximum(item.setup_cost, 0) + price * item.max_lot >= 0
        most = np.where(is_dear, np.minimum(most, item.last_break + item.max_lot), most)
    return np.where(pays, most, 0)


def surplus_error(item: OneItem) -> InputError:
    period = int(paying_surplus(item).argmax())
    return InputError(
        f"unit_cost{place(item.index, period)}, with holding_cost to the end, is "
        f"{surplus_prices(item)[period]:.9g}; with min_lot, lot_multiple or price_breaks the closing "
        "stock is free, so a surplus would pay without end: limit it by max_stock or capacity"
    )
