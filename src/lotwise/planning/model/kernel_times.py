"""How long each item's kernel takes, so that effort counted in iterations means about the same time."""

import numpy as np

from lotwise._types import Flags, Floats
from lotwise.planning.model.plant import Plant


def slowness(plant: Plant, may_wait: Flags | None = None) -> Floats:
    """Each item's time to solve, with the basic problem's as 1. `may_wait` overrides which have backlog."""
    if may_wait is None:
        may_wait = plant.backlog_cost.min(axis=1) < np.inf
    curves = (plant.min_lot > plant.lot_multiple) | (plant.max_stock.min(axis=1) < np.inf)
    kinks = curves | (plant.lot_multiple > 0) | (plant.receipts.max(axis=1) > 0)
    chains = may_wait | (plant.startup_cost.max(axis=1) > 0)
    return np.select([may_wait & kinks, curves, chains], [float(len(plant.periods)), 4.0, 3.0], 1.0)
