"""Parts of a plant that are a short chain, which `solve_serial` plans exactly."""

import numpy as np

from lotwise._types import Flags, Floats
from lotwise.lines.serial import solve_serial
from lotwise.planning.search import Search

# solve_serial takes about stages x periods^4 steps, and a call costs about as much as _CALL of them.
_STEPS = 5e9
_CALL = 2e6


def solve_serial_parts(search: Search) -> tuple[Flags, Floats]:
    """Which parts were solved, and the sequential flow with their optimal plans in it."""
    plant, network, parts = search.plant, search.network, search.parts
    chains = np.flatnonzero((parts.sizes > 1) & (parts.total(~_fits_a_chain(search)) == 0))
    steps = parts.sizes[chains] * float(len(plant.periods)) ** 4 + _CALL
    solved, flow = np.zeros(len(parts.sizes), bool), search.start.schedule.flow
    for part in chains[np.cumsum(np.where(steps <= _STEPS, steps, 0)) + steps <= 2 * _STEPS]:
        if search.expired:
            break
        flow = flow if solved.any() else flow.copy()
        down = parts.members[parts.first[part] : parts.first[part + 1]]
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
        flow[stages], solved[part] = line.production * scale, True
    return solved, flow


def _fits_a_chain(search: Search) -> Flags:
    plant, network = search.plant, search.network
    parents, components, routes = (
        np.diff(links.first) for links in (network.parents, network.components, network.routes)
    )
    fits = (parents <= 1) & (components <= 1) & (routes == 0)
    for values in (plant.rule, plant.lead_time, plant.initial_stock, plant.min_lot, plant.lot_multiple):
        fits &= values == 0
    if fits.any():
        for table in (plant.receipts, plant.min_stock, plant.startup_cost, np.isfinite(plant.max_stock)):
            fits &= ~table.any(axis=1)
        may_wait = np.isfinite(plant.backlog_cost)
        fits &= np.isfinite(plant.setup_cost).all(axis=1) & (may_wait.all(axis=1) | ~may_wait.any(axis=1))
        fits &= (parents == 0) | ~plant.demand.any(axis=1)
    return fits
