"""Clusters of a plant that are a short chain, which `solve_serial` plans exactly."""

import numpy as np

from lotwise._features import Feature, within
from lotwise._types import Flags, Floats
from lotwise.lines.serial import solve_serial
from lotwise.planning.search import Search
from lotwise.planning.search.budget import Budget
from lotwise.planning.search.operator import OneOff

# solve_serial takes about stages x periods^4 steps, and a call costs about as much as _CALL of them.
_STEPS = 5e9
_CALL = 2e6
_SUPPORTED = Feature.SETUP_COST | Feature.BACKLOG_COST


class SerialChains(OneOff):
    name = "serial_chains"

    def supports(self) -> bool:
        return self.board.has_levels and not self.board.shares_capacity

    def step(self, budget: Budget) -> None:
        search = self.search
        solved, flow = _solve_serial_clusters(search)
        if solved.any() and (exact := search.conform(flow)) is not None:
            search.consider(exact)
            search.raise_clusters(search.cluster_costs(exact) * solved)


def _solve_serial_clusters(search: Search) -> tuple[Flags, Floats]:
    """Which clusters were solved, and the sequential flow with their optimal plans in it."""
    plant, network, clusters = search.plant, search.network, search.clusters
    chains = np.flatnonzero((clusters.sizes > 1) & (clusters.total(~_fits_a_chain(search)) == 0))
    steps = clusters.sizes[chains] * float(len(plant.periods)) ** 4 + _CALL
    solved, flow = np.zeros(len(clusters.sizes), bool), search.start.schedule.flow
    for cluster in chains[np.cumsum(np.where(steps <= _STEPS, steps, 0)) + steps <= 2 * _STEPS]:
        if search.expired:
            break
        flow = flow if solved.any() else flow.copy()
        down = clusters.members[clusters.first[cluster] : clusters.first[cluster + 1]]
        per_unit = np.cumprod([1, *network.components.quantity[network.components.first[down[:-1]]]])
        stages, scale, backlog = down[::-1], per_unit[::-1, None], plant.backlog_cost[down[0]]
        line = solve_serial(
            plant.demand[down[0]],
            setup_cost=plant.setup_cost[stages],
            holding_cost=plant.holding_cost[stages] * scale,
            unit_cost=plant.unit_cost[stages] * scale,
            backlog_cost=backlog if np.isfinite(backlog).any() else None,
            threads=search.threads,
        )
        flow[stages], solved[cluster] = line.production * scale, True
    return solved, flow


def _fits_a_chain(search: Search) -> Flags:
    network = search.network
    parents, components = np.diff(network.parents.first), np.diff(network.components.first)
    fits = within(network.features, _SUPPORTED) & (parents <= 1) & (components <= 1)
    if fits.any():
        fits &= (parents == 0) | ~search.plant.demand.any(axis=1)
    return fits
