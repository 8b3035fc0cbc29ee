"""A period's quantity as the orders that its item's maximum lot asks for."""

import numpy as np

from lotwise._types import Floats, Ints
from lotwise.planning.model.plant import Plant
from lotwise.single.lot_terms import least_lot, order_counts


def split_lots(plant: Plant, item: Ints, period: Ints, quantity: Floats) -> tuple[Ints, Ints, Floats]:
    """Full lots come first, as far as they leave a least lot for each order after them."""
    if not (plant.max_lot < np.inf).any():
        return item, period, quantity
    counts = order_counts(quantity, plant.max_lot[item]).astype(np.int64)
    item, period, count = (column.repeat(counts) for column in (item, period, counts))
    whole = quantity.repeat(counts)
    before = np.arange(len(item)) - (counts.cumsum() - counts).repeat(counts)
    least = least_lot(plant.min_lot, plant.lot_multiple)[item]
    most = np.where(count > 1, plant.max_lot[item], whole)
    return item, period, np.clip(whole - before * most - (count - 1 - before) * least, least, most)
