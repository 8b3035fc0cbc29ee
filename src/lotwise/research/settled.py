"""What `plan` settles about a plant before any method sees it."""

from dataclasses import replace

import numpy as np

from lotwise.planning.expiry import with_write_offs
from lotwise.planning.model.network import arrange
from lotwise.planning.model.plant import Plant
from lotwise.planning.model.shelves import foreseen_expiry
from lotwise.planning.safety_stock import within_lead_times
from lotwise.planning.transforms.open_orders import netted


def with_reachable_minimum(plant: Plant) -> Plant:
    """Safety stock gives way to lead times. In a schedule's plant it has already."""
    if plant.safety_stock is None and plant.min_stock.any():
        return within_lead_times(replace(plant, safety_stock=plant.min_stock), 1)
    return plant


def settled(plant: Plant) -> Plant:
    """Also with the write-offs that can be foreseen, from which `plan` starts, unless it has its own."""
    plant = with_reachable_minimum(plant)
    if plant.expired is None and (plant.batches is not None or np.isfinite(plant.shelf_life).any()):
        plant = with_write_offs(plant, foreseen_expiry(arrange(netted(plant))))
    return plant
