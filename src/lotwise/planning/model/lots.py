"""The least that a plant's items can order, and that they need."""

from lotwise._types import Floats
from lotwise.planning.model.plant import Plant
from lotwise.single.lot_terms import least_lot


def smallest_lots(plant: Plant) -> Floats:
    """The least order that each item's limits allow; 0 without any."""
    return least_lot(plant.min_lot, plant.lot_multiple)


def own_need(plant: Plant, floor: Floats) -> Floats:
    """What cumulative production must reach to keep stock at `floor`, before parents take anything."""
    return (plant.demand - plant.receipts).cumsum(axis=1) + floor - plant.initial_stock[:, None]
