"""Lot limits on whole arrays; quantities.pxd has the same, with the same tolerance, for the kernels."""

import numpy as np

from lotwise._types import Floats
from lotwise.planning.model.plant import Plant


def rounded_up(quantity: Floats, multiple: Floats, magnitude: Floats | float = 0.0) -> Floats:
    """To whole multiples, where there is one. `magnitude` is that of the terms that `quantity` came from."""
    step = np.where(multiple > 0, multiple, 1.0)
    slack = np.minimum(1e-13 * np.maximum(quantity, magnitude), step / 2)
    return np.where(multiple > 0, np.ceil((quantity - slack) / step) * step + 0.0, quantity)


def smallest_lots(plant: Plant) -> Floats:
    """The least order that each item's limits allow; 0 without any."""
    return np.maximum(rounded_up(plant.min_lot, plant.lot_multiple), plant.lot_multiple)


def own_need(plant: Plant, floor: Floats) -> Floats:
    """What cumulative production must reach to keep stock at `floor`, before parents take anything."""
    return (plant.demand - plant.receipts).cumsum(axis=1) + floor - plant.initial_stock[:, None]
