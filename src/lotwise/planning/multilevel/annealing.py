"""Runs the annealer on a few drafts side by side, cooling as its work or its time is used up."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from lotwise._core.search.anneal import Annealer
from lotwise._features import STRUCTURE, Feature, within
from lotwise._types import Flags
from lotwise.planning.model.kernel_times import slowness
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.multilevel.drafts import Drafts

_STEP = 1.5e6  # work between looks at the clock; a unit is about one period of one kernel call
_FEWEST_STEPS = 12
# With these alone, a plan can be cut at any order that stock enters at its minimum.
_DIVISIBLE = STRUCTURE | Feature.SETUP_COST | Feature.SETUP_TIME | Feature.INITIAL_STOCK | Feature.MIN_STOCK


def anneal(
    drafts: Drafts, starts: list[Schedule], active: Flags, work: float, until: float, rng: np.random.Generator
) -> list[Schedule]:
    """Gives each start that much work on the `active` parts, and stops by `until` on the search's clock.

    Returns the valid plans that they end on.
    """
    search, parts = drafts.search, drafts.search.parts
    which = np.flatnonzero(active)
    if not which.size:
        return []
    steps = max(round(work / _STEP), _FEWEST_STEPS)
    share = parts.sizes[which] / parts.sizes[which].sum() * work / steps
    # Heat pays only where there is work enough to cool down again.
    hottest = rng.uniform(0.1, 0.5) * min(
        work / parts.sizes[which].sum() / len(search.plant.periods) / 1000, 1
    )

    setup = search.network.setup_cost
    heat = (np.where(np.isfinite(setup), setup, 0) + search.plant.startup_cost).mean(axis=1)
    waiting = np.einsum("it,it->i", *np.broadcast_arrays(search.plant.holding_cost, drafts.cheapest.stock))
    heat = np.maximum(heat, 0.5 * waiting / len(search.plant.periods) * (search.network.level > 0))
    heat += 1e-3 * drafts.cheapest.item_costs / len(search.plant.periods)
    weight = np.sqrt(heat / np.maximum(parts.total(heat), 1e-300)[parts.of_item])
    odds = np.concatenate([[0], np.cumsum(weight[parts.members])])
    slow = slowness(search.network.features, len(search.plant.periods))
    divisible = within(search.network.features, _DIVISIBLE)
    flows = [start.flow.copy() for start in starts]
    annealers = [
        Annealer(
            search.network, search.start.safe_ceiling, parts, flow, start.gross.copy(), slow, divisible,
            odds, heat, rng.integers(2**63, size=len(parts.sizes)), max(search.threads // len(starts), 1),
        )
        for flow, start in zip(flows, starts, strict=True)
    ]  # fmt: skip

    began = search.elapsed
    try:
        with ThreadPoolExecutor(min(search.threads, len(starts))) as pool:
            each = pool.map if work > _STEP and min(search.threads, len(starts)) > 1 else map
            for step in range(steps):
                done = max(step / steps, (search.elapsed - began) / max(until - began, 1e-9))
                if done >= 1:
                    break
                heats = [hottest * max(1 - done / 0.85, 0) ** 2] * len(starts)
                list(each(lambda annealer, heat: annealer.run(which, share, heat), annealers, heats))
    finally:  # also on Ctrl-C
        ends = [draft for draft in map(search.conform, flows) if draft is not None]
        for draft in ends:
            drafts.absorb(draft)
    return ends
