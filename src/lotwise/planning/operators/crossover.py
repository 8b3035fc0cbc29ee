"""Partition crossover: the best of two plans.

Where two plans differ in cumulative production, the differences fall into patches that share no stock and
no order. Each patch can be taken from either plan, whatever is done with the others, and their costs add up.
"""

import numpy as np

from lotwise._core.plant.graph import connected_components
from lotwise._types import Floats
from lotwise.planning.model.network import Network
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.model.timing import last_due_periods
from lotwise.planning.search import Search

_LARGEST = 500_000  # item-periods; it takes some twenty arrays of that size


def offer_with_crossover(search: Search, plan: Schedule) -> None:
    """Offers the plan, and with it every patch in which it beats the best one."""
    best = search.best
    search.consider(plan)
    if plan.flow.size <= _LARGEST and "crossover" not in search.parameters.without:
        search.work += 2e-4 + 1.5e-7 * plan.flow.size
        if (flow := crossover(search.network, best, plan)) is not None:
            search.offer(flow)


def crossover(network: Network, first: Schedule, second: Schedule) -> Floats | None:
    """The flow with each patch from the plan where it is cheaper, or None if that is always `first`.

    Rules and start-up costs can tie patches together, so the result is a proposal.
    """
    plant, bom = network.plant, network.plant.bom
    items, periods = plant.demand.shape
    cell = np.arange(items * periods).reshape(items, periods)
    ahead = np.cumsum(first.flow - second.flow, axis=1)
    differs = abs(ahead) > 1e-11 * first.flow.sum(axis=1, keepdims=True)

    both = differs[:, 1:] & differs[:, :-1]
    takes = np.take_along_axis(cell, last_due_periods(plant.lead_time, periods), axis=1)[bom.parent]
    linked = differs.ravel()[takes]
    patch = connected_components(
        cell.size,
        np.concatenate([cell[:, 1:][both], takes[linked]]),
        np.concatenate([cell[:, :-1][both], cell[bom.component][linked]]),
    ).reshape(cell.shape)
    order_patch = patch.copy()
    np.copyto(order_patch[:, 1:], patch[:, :-1], where=differs[:, :-1])

    setup = np.where(np.isfinite(network.setup_cost), network.setup_cost, 0)
    backlog = np.where(np.isfinite(plant.backlog_cost), plant.backlog_cost, 0)

    def costs(plan: Schedule) -> Floats:
        orders = setup * (plan.flow > 0) + plant.unit_cost * plan.flow
        stock = np.maximum(plant.holding_cost * plan.stock, -backlog * plan.stock)
        total = np.zeros(cell.size)
        total += np.bincount(order_patch.ravel(), orders.ravel(), cell.size)
        total += np.bincount(patch.ravel(), stock.ravel(), cell.size)
        return total

    cheaper = costs(second) < costs(first) * (1 - 1e-10)
    return np.where(cheaper[order_patch], second.flow, first.flow) if cheaper.any() else None
