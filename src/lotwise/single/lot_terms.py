"""Lot limits, price breaks and a shelf life on whole arrays, as in quantities.pxd and lot_terms.pxd.

Arguments by item are columns, (items, 1), or scalars. Price breaks are (items, breaks, 2): quantities rise,
prices fall, and a quantity of inf fills the places that an item does not use.
"""

import numpy as np

from lotwise._types import Floats

_NOISE = 1e-9  # of a lot or a break: what a linear program may leave in a quantity


def rounded_up(quantity: Floats, multiple: Floats, magnitude: Floats | float = 0.0) -> Floats:
    """To whole multiples, where there is one. `magnitude` is that of the terms that `quantity` came from."""
    step = np.where(multiple > 0, multiple, 1.0)
    slack = np.minimum(1e-13 * np.maximum(quantity, magnitude), step / 2)
    return np.where(multiple > 0, _times(np.ceil((quantity - slack) / step), step) + 0.0, quantity)


def least_lot(min_lot: Floats, multiple: Floats) -> Floats:
    """The smallest order that the lot limits allow; 0 without any."""
    return np.maximum(rounded_up(min_lot, multiple), multiple)


def greatest_lot(max_lot: Floats, multiple: Floats) -> Floats:
    """The largest order that the lot limits allow."""
    step = np.where(multiple > 0, multiple, 1.0)
    return np.where(multiple > 0, _times(np.floor(max_lot / step * (1 + 1e-13)), step), max_lot)


def order_counts(quantity: Floats, max_lot: Floats | float) -> Floats:
    """The orders that each period's quantity takes."""
    return np.maximum(np.ceil(quantity / max_lot * (1 - 1e-13) - _NOISE), quantity > 0)


def allowed_above(quantity: Floats, min_lot: Floats, multiple: Floats, max_lot: Floats) -> Floats:
    """The least quantity from each finite `quantity` up that splits into orders within the lot limits."""
    whole = least_lot(np.maximum(quantity, min_lot), multiple)
    return np.maximum(whole, order_counts(whole, max_lot) * least_lot(min_lot, multiple))


def unit_prices(quantity: Floats, list_price: Floats, breaks: Floats) -> Floats:
    """What each unit of each period's quantity costs."""
    prices = np.broadcast_to(list_price, quantity.shape)
    for least, price in breaks.transpose(1, 2, 0)[..., None]:
        prices = np.where(quantity >= least * (1 - _NOISE), np.minimum(price, list_price), prices)
    return prices


def fresh_stock(gross: Floats, shelf_life: Floats | float) -> Floats:
    """The most closing stock that `gross` uses up in time; inf where that time is past the horizon."""
    periods = gross.shape[1]
    last = np.arange(periods) + np.minimum(shelf_life, periods + 1).astype(np.int64) - 1
    last = np.broadcast_to(last, gross.shape)
    used = np.cumsum(gross, axis=1)
    coming = np.take_along_axis(used, np.minimum(last, periods - 1), axis=1) - used
    return np.where(last < periods, coming, np.inf)


def _times(count: Floats, multiple: Floats) -> Floats:
    """count * multiple, as a person would write it."""
    per_unit = np.maximum(np.round(1 / multiple), 1)
    return np.where(1 / per_unit == multiple, count / per_unit, count * multiple)
