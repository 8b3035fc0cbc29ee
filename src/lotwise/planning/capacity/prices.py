"""The prices of capacity, as the searches use them."""

from dataclasses import dataclass, replace

import numpy as np

from lotwise._types import Floats
from lotwise.planning.network import Network
from lotwise.planning.plant import RULES
from lotwise.planning.search import Search

_DEAREST = 1e3  # times the usual worth of time; prices run away where little or nothing fits


@dataclass(frozen=True, eq=False)
class Prices:
    by_period: Floats  # (resources, periods)
    usual: float  # their order of magnitude: the cost of setups and stock for each unit of time taken
    network: Network  # the search's, with the prices added to its items' unit and setup costs


def charge_for_time(search: Search, prices: Floats) -> Prices:
    """Items whose rule reads their costs are not charged, since that would change their lots."""
    plant, routing, first = search.plant, search.plant.routing, search.start.schedule
    stakes = first.cost - first.breakdown["unit"] - first.breakdown["overtime"]
    usual = (stakes if stakes > 1e-9 * first.cost else 1.0) / float(first.load.sum() or 1.0)
    prices = np.where(np.isinf(plant.overtime_cost), np.minimum(prices, _DEAREST * usual), prices)

    release = np.maximum(np.arange(len(plant.periods)) - plant.lead_time[routing.item, None], 0)
    charged = plant.rule[routing.item, None] <= RULES.index("lot_for_lot")
    price = prices[routing.resource[:, None], release] * charged
    unit, setup = np.zeros((2, *plant.demand.shape))
    np.add.at(unit, routing.item, routing.unit_time[:, None] * price)
    np.add.at(setup, routing.item, routing.setup_time[:, None] * price)
    setup[plant.phantom] = 0
    priced = replace(plant, unit_cost=plant.unit_cost + unit, setup_cost=plant.setup_cost + setup)
    network = replace(search.network, plant=priced, setup_cost=search.network.setup_cost + setup)
    return Prices(prices, usual, network)
