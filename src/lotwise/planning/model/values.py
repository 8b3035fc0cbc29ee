"""What a unit of each item is worth."""

import numpy as np

from lotwise._types import Floats, Ints
from lotwise.planning.model.plant import Bom


def rolled_up(stated: Floats, unit_cost: Floats, bom: Bom, level: Ints) -> Floats:
    """The stated value, or where that is NaN the unit cost plus the components' value."""
    value = np.where(np.isnan(stated), unit_cost, stated)
    if not value.any():
        return value
    lines = np.flatnonzero(np.isnan(stated)[bom.parent])
    lines = lines[np.argsort(-level[bom.parent[lines]], kind="stable")]
    for of_a_level in np.split(lines, np.flatnonzero(np.diff(level[bom.parent[lines]])) + 1):
        np.add.at(value, bom.parent[of_a_level], value[bom.component[of_a_level]] * bom.quantity[of_a_level])
    return value
