"""Reads and checks the arguments `max_lot` and `price_breaks`."""

import numpy as np
from numpy.typing import ArrayLike

from lotwise._arrays import check_range, contiguous, numbers, refuse
from lotwise._errors import InputError
from lotwise._types import Floats
from lotwise.single.arrays import Shape
from lotwise.single.lot_terms import greatest_lot, least_lot

_BREAK_AXES = ("of item", "at break")
_MOST_ORDERS = 1e12  # in a period; beyond this, rounding error is as large as an order


def whole_max_lot(given: Floats, min_lot: Floats, multiple: Floats, flow: Floats) -> Floats:
    """Rounded down to a whole multiple. `flow` is the most that each item could need."""
    refuse("max_lot", given, given == 0, "it must be positive; use inf or None for no limit")
    max_lot, least = greatest_lot(given, multiple), least_lot(min_lot, multiple)
    refuse("max_lot", given, max_lot < least, "no order that min_lot and lot_multiple allow is so small")
    refuse("max_lot", max_lot, flow > _MOST_ORDERS * max_lot, f"that takes over {_MOST_ORDERS:g} orders")
    return max_lot


def read_price_breaks(value: ArrayLike, shape: Shape) -> Floats | None:
    """(1 or items, breaks, 2), in the order of their quantities."""
    items = shape[0] if len(shape) == 2 else 1
    try:
        breaks = numbers("price_breaks", value, ("at break", "in place"))
    except InputError as error:
        if "different lengths" not in str(error):
            raise
        raise InputError(
            "price_breaks has rows of different lengths; give (min_quantity, unit_cost) pairs, and fill an "
            "item's unused places with (inf, 0)"
        ) from None
    if not breaks.size:
        return None
    if breaks.ndim not in (2, 3) or breaks.shape[-1] != 2 or breaks.shape[:-2] not in ((), (1,), (items,)):
        raise InputError(
            f"price_breaks has shape {breaks.shape}, but demand has shape {shape}; give "
            f"[(min_quantity, unit_cost), ...] or ({items}, breaks, 2)"
        )
    breaks = contiguous(breaks).reshape(-1, *breaks.shape[-2:])
    quantity = breaks[..., 0]
    price = np.where(quantity == np.inf, 0.0, breaks[..., 1])
    check_range("the min_quantity in price_breaks", quantity, _BREAK_AXES, infinite=True)
    check_range("the unit_cost in price_breaks", price, _BREAK_AXES, signed=True)

    order = np.argsort(quantity, axis=1, kind="stable")
    quantity, price = (np.take_along_axis(values, order, axis=1) for values in (quantity, price))
    is_used = quantity[:, 1:] < np.inf
    for bad, reason in [
        ((quantity[:, 1:] == quantity[:, :-1]) & (price[:, 1:] != price[:, :-1]), "its quantity has another"),
        ((price[:, 1:] > price[:, :-1]) & is_used, "a larger quantity cannot have a higher price"),
    ]:
        as_given = np.zeros(quantity.shape, bool)
        np.put_along_axis(as_given, order[:, 1:], bad, axis=1)
        refuse("the unit_cost in price_breaks", breaks[..., 1], as_given, reason, _BREAK_AXES)
    return np.stack([quantity, price], axis=-1)


def list_price(unit_cost: Floats, breaks: Floats, min_lot: Floats, multiple: Floats) -> Floats:
    """The price of the smallest order: `unit_cost`, unless even that order reaches a break."""
    reached = breaks[..., 0] <= least_lot(min_lot, multiple)
    if not reached.any():
        return unit_cost
    price = np.where(reached, breaks[..., 1], np.inf).min(axis=1, keepdims=True)
    return np.where(price < np.inf, price, unit_cost)


def check_breaks_fall(list_price: Floats, breaks: Floats, min_lot: Floats, multiple: Floats) -> None:
    """Just below a break that raised the price, no quantity would be the cheapest."""
    ahead = (breaks[..., 0] > least_lot(min_lot, multiple)) & (breaks[..., 0] < np.inf)
    first = np.where(ahead, breaks[..., 1], -np.inf).max(axis=1, keepdims=True)
    reason = "it holds below the first of price_breaks, and cannot be less than that break's price"
    refuse("unit_cost", list_price, list_price < first, reason)
