"""The prices of capacity, as the searches use them."""

from dataclasses import dataclass, replace

import numpy as np

from lotwise._types import Floats
from lotwise.planning.model.families import Families
from lotwise.planning.model.plant import RULES, Plant, Routing
from lotwise.planning.model.timing import release_periods
from lotwise.planning.search import Search

_DEAREST = 1e3  # times the usual worth of time; prices run away where little or nothing fits


@dataclass(frozen=True, eq=False)
class Prices:
    by_period: Floats  # (resources, periods)
    usual: float  # their order of magnitude: the cost of setups and stock for each unit of time taken


def usable_prices(search: Search, prices: Floats) -> Prices:
    first = search.start.schedule
    if search.best.breakdown["backlog"] > first.cost:  # time is worth the waiting that it saves
        first = search.best
    stakes = first.cost - first.breakdown["unit"] - first.breakdown["overtime"]
    usual = (stakes if stakes > 1e-9 * first.cost else 1.0) / float(first.load.sum() or 1.0)
    hard = np.isinf(search.plant.overtime_cost)
    return Prices(np.where(hard, np.minimum(prices, _DEAREST * usual), prices), usual)


def without_resources(plant: Plant, prices: Floats) -> Plant:
    """The plant with time in its unit and setup costs instead, except where a rule would read them.

    Its families are left out.
    """
    routing = plant.routing
    release = release_periods(plant.lead_time[routing.item], len(plant.periods))
    charged = plant.rule[routing.item, None] <= RULES.index("lot_for_lot")
    price = prices[routing.resource[:, None], release] * charged
    unit, setup = np.zeros((2, *plant.demand.shape))
    np.add.at(unit, routing.item, routing.unit_time[:, None] * price)
    np.add.at(setup, routing.item, routing.setup_time[:, None] * price)
    return replace(
        plant,
        unit_cost=plant.unit_cost + unit,
        setup_cost=plant.setup_cost + setup,
        routing=Routing(),
        families=Families(),
        resources=(),
        capacity=plant.capacity[:0],
        overtime_cost=plant.overtime_cost[:0],
    )
