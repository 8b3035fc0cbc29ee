"""A wish for stability, as setup costs by period."""

from dataclasses import dataclass, replace

import numpy as np

from lotwise._types import Flags, Floats
from lotwise.planning.model.plant import RULES, Plant
from lotwise.planning.model.previous import Previous
from lotwise.planning.replanning.changes import differ
from lotwise.planning.replanning.cycles import usual_setup_cost
from lotwise.planning.replanning.fence import inside_fence

# Of a setup, once the horizon has moved on. Were an order free to keep, they would pile up over the weeks.
_DROPPING = 0.5


@dataclass(frozen=True, eq=False)
class Stability:
    """Arrays are (items, the periods that the previous plan had in view), and 0 within the fence."""

    orders: Floats
    change_cost: Floats  # of adding or dropping the order there
    resize_cost: Floats  # what another quantity must gain, so that a plan is not stirred for pennies
    is_settled: Flags  # False from an item's last order on, if that was sized without the periods now in view

    def cost_of_changes(self, production: Floats) -> float:
        made = production[:, : self.orders.shape[1]]
        return float(self.change_cost[(made > 0) != (self.orders > 0)].sum())

    def cost_of_resizing(self, production: Floats) -> float:
        made = production[:, : self.orders.shape[1]]
        return float(self.resize_cost[(made > 0) & differ(made, self.orders)].sum())

    def steering(self, plant: Plant) -> Plant:
        """Setups cost that much less where there was an order, down to nothing, and that much more elsewhere.

        A rule that reads the setup cost must not hear of it.
        """
        costs = self.change_cost * (plant.rule <= RULES.index("lot_for_lot"))[:, None]
        if not costs.any():
            return plant
        setup_cost = np.broadcast_to(plant.setup_cost, plant.demand.shape).copy()
        setup_cost[:, : costs.shape[1]] += np.where(self.orders > 0, -costs, costs)
        return replace(plant, setup_cost=np.maximum(setup_cost, 0))


def stability_of(plant: Plant, previous: Previous) -> Stability:
    """A change cost that is given is for adding and dropping alone. The default is the item's setup cost."""
    is_free = ~inside_fence(plant)[:, : previous.periods] & ~plant.phantom[:, None]
    is_ordered = previous.orders > 0
    to_come = np.cumsum(is_ordered[:, ::-1], axis=1)[:, ::-1]
    has_moved_on = previous.periods < len(plant.periods)
    is_settled = (to_come > 1) | (not has_moved_on)
    if plant.change_cost is not None:
        costs = plant.change_cost * is_free
        return Stability(previous.orders * is_free, costs * 1.0, costs * 0.0, is_settled)
    # An order after an item's last one is no change of mind, where it serves periods that are new.
    setups = usual_setup_cost(plant)[:, None] * (is_free & (is_settled | (to_come > 0)))
    costs = setups * np.where(is_ordered & has_moved_on, _DROPPING, 1)
    return Stability(previous.orders * is_free, costs, setups * (is_ordered & is_settled), is_settled)
