"""Lot sizes chosen across the levels of a bill of materials.

Several starts are built: from the sequential plan, from the Lagrangian prices, from rhythms that a whole
part shares, and from the sourcing program. Each is polished by best responses, and the best few are annealed.
Small plants get several such rounds, since they are cheap there and a round can settle on a second best.
"""

import math
from collections.abc import Iterator
from itertools import chain, count, islice

import numpy as np

from lotwise.planning.bound.relaxation import Relaxation
from lotwise.planning.bound.sourcing import covers_all, raise_by_sourcing
from lotwise.planning.model.kernel_times import slowness
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.multilevel.annealing import anneal
from lotwise.planning.multilevel.dives import Dives
from lotwise.planning.multilevel.drafts import Drafts
from lotwise.planning.multilevel.serial_parts import solve_serial_parts
from lotwise.planning.multilevel.shared_rhythms import Rhythms
from lotwise.planning.search import Search

# Effort, in item-periods passed through a kernel. Without a time limit nothing else ends the search.
_ON_THE_BOUND = 5e7
_ON_STARTS = 1e7
_ON_ANNEALING = 2e8
_ANNEALING_PER_CELL = 600  # for each start; more gains less than another start does
_LARGE = 2.5e6  # item-periods; from here annealing gains too little to run unless a time limit allows it
_PASSES = 4
_ROUNDS = 10
_IDLE_ROUNDS = 60  # under a time limit, so many rounds without a gain end the search early
_PACES = ((1, False), (2, True), (1.2, False), (0.85, False), (1.5, False), (3, True), (2, False), (1, True))


def coordinate(search: Search, relaxation: Relaxation, *, share: float = 1) -> Schedule:
    """Returns the cheapest plan found, capacity apart, in that share of the effort or of the time left."""
    until = math.inf if search.remaining is None else search.elapsed + share * search.remaining
    share *= search.effort
    drafts, rng = Drafts(search), np.random.default_rng(search.seed)
    if search.effort < 1:  # the best plan is a good start
        drafts.record(search.best)
    solved, flow = solve_serial_parts(search)
    if solved.any() and (exact := search.conform(flow)) is not None:
        relaxation.settle(solved, drafts.costs(drafts.record(exact)))
    cells = int(search.parts.sizes[relaxation.active].sum()) * len(search.plant.periods)
    if cells == 0 or search.proved or search.expired:
        return drafts.cheapest

    large = cells > _LARGE
    # On a large plant this first pass serves only to have a saving early, in case time runs out.
    starts = [drafts.polish(drafts.cheapest, int(search.time_limit is not None) if large else _PASSES)]
    rounds = share * _ON_THE_BOUND / relaxation.round_effort if search.time_limit is None else math.inf
    # The sourcing program overtakes these prices, where it can be had.
    fewest, time_share = (22, 0.1) if covers_all(relaxation, share, until) else (max(66 * share, 22), 0.4)
    rounds = int(np.clip(rounds, fewest, 400 * search.effort**0.5))
    relaxation.climb(rounds, until=search.elapsed + time_share * (until - search.elapsed))
    if search.plant.rule.all():  # there is nothing to choose
        raise_by_sourcing(relaxation, share, until)
        return drafts.cheapest
    source = _starts(drafts, relaxation, rng)
    one_pass = slowness(search.network.features, len(search.plant.periods)).sum() * len(search.plant.periods)
    at_once = int(np.clip(share * _ON_STARTS / one_pass / (1 + _PASSES), 3, 10))
    for start in islice(source, at_once):
        if search.elapsed >= until:
            break
        starts = [] if large else _best_distinct([*starts, drafts.polish(start, _PASSES)], 4)
    if large:
        drafts.polish(drafts.cheapest, 3)
        if search.time_limit is None:
            return drafts.cheapest
        at_once = 0
    dives = Dives(drafts, relaxation, share, until)

    chains = 4 if cells <= 5_000 else 2 if cells <= 200_000 else 1
    effort = share * _ON_ANNEALING
    work = min(_ANNEALING_PER_CELL * cells, effort / chains)
    planned = int(np.clip(effort / (work * chains), 1, max(_ROUNDS * search.effort, 1)))
    last_gain = 0
    for number in count(1):
        before = drafts.costs(drafts.cheapest).sum()
        if search.proved or search.elapsed >= until or not relaxation.active.any():
            break
        dived = dives.next_plan(rng)
        for start in chain([dived] if dived else [], islice(source, at_once if number > 1 else 0)):
            starts.append(drafts.polish(start, _PASSES))
            starts = _best_distinct(starts, chains)
            if search.elapsed >= until:
                break
        starts = _best_distinct([drafts.cheapest, *starts] if number > 1 or chains == 1 else starts, chains)
        anneal(drafts, starts, relaxation.active, work, until, rng)
        starts.clear()
        last_gain = number if drafts.costs(drafts.cheapest).sum() < before * (1 - 1e-9) else last_gain
        if number >= (planned if search.time_limit is None else last_gain + _IDLE_ROUNDS):
            break
    return drafts.cheapest


def _starts(drafts: Drafts, relaxation: Relaxation, rng: np.random.Generator) -> Iterator[Schedule]:
    search, gross = drafts.search, drafts.cheapest.gross
    rhythms = Rhythms(search, relaxation.flow)
    yield drafts.from_prices(relaxation.component_prices())
    for pace, nested in _PACES:
        yield drafts.from_orders(rhythms.orders(pace, nested), gross)
    while True:
        if relaxation.active.any():
            relaxation.step(3)
        yield drafts.from_orders(relaxation.flow > 0, gross)
        pace, nested = _PACES[rng.integers(len(_PACES))]
        yield drafts.from_orders(rhythms.orders(pace * rng.uniform(0.8, 1.2), nested, rng.random()), gross)


def _best_distinct(drafts: list[Schedule], most: int) -> list[Schedule]:
    by_cost = {float(draft.item_costs.sum()): draft for draft in drafts}
    return [by_cost[cost] for cost in sorted(by_cost)[:most]]
