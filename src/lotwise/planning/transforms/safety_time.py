"""The stock that waits out a safety time costs so much for each unit, and so is part of the unit cost."""

from dataclasses import replace

import numpy as np

from lotwise.planning.delay.dates import over
from lotwise.planning.model.plant import Plant
from lotwise.planning.model.schedule import Schedule


class SafetyTime:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant

    def apply(self) -> Plant:
        plant, early = self._plant, self._plant.early_holding
        if early is None:
            return plant
        breaks = plant.price_breaks.copy()
        breaks[..., 1] += early[:, -1:] * np.isfinite(breaks[..., 0])
        return replace(plant, unit_cost=plant.unit_cost + early, price_breaks=breaks)

    def restore(self, found: Schedule) -> Schedule:
        """With that cost under holding."""
        if self._plant.early_holding is None:
            return found
        given = self._plant if self._plant.waiting is None else over(self._plant, len(found.periods))
        early = (found.plant.unit_cost - given.unit_cost).clip(0)
        held, parts = float((early * found.flow).sum()), found.breakdown
        unit = parts["unit"] - held if parts["unit"] - held > 1e-12 * held else 0.0
        plant = replace(
            found.plant, unit_cost=given.unit_cost, price_breaks=given.price_breaks, early_holding=early
        )
        return replace(
            found, plant=plant, breakdown=parts | {"unit": unit, "holding": parts["holding"] + held}
        )
