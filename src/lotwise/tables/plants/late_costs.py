"""What lateness costs where any demand may wait."""

import numpy as np

from lotwise._types import Floats
from lotwise.planning.model.plant import Bom
from lotwise.tables.plants.item_values import ItemValues


def take_backlog_costs(values: ItemValues, bom: Bom) -> Floats:
    """Each item's, or inf, for demand that must wait. One that may not be in backlog then has none."""
    rates = values._values["backlog_cost"]
    stated = np.where(np.isnan(rates), values._defaults.get("backlog_cost", np.inf), rates).mean(axis=1)
    minimum = np.nan_to_num(values._values["min_stock"], nan=values._defaults.get("min_stock", 0))
    rates[bom.component] = rates[minimum.any(axis=1)] = np.inf
    return stated
