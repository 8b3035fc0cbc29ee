"""Lot sizes chosen across the levels of a bill of materials.

Several starts are built: from the sequential plan, from the Lagrangian prices, from rhythms that a whole
part shares, and from the sourcing program. Each is polished by best responses, and the best few are annealed.
Small plants get several such rounds, since they are cheap there and a round can settle on a second best.
Every other round starts from the best plan with one of its beats moved.
"""

import math
from collections.abc import Iterator
from itertools import count, islice

import numpy as np

from lotwise.planning.bound.relaxation import Relaxation
from lotwise.planning.bound.sourcing import covers_all, raise_by_sourcing
from lotwise.planning.model.kernel_times import slowness
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.multilevel.annealing import anneal
from lotwise.planning.multilevel.dives import Dives
from lotwise.planning.multilevel.drafts import Drafts
from lotwise.planning.multilevel.retiming import retime
from lotwise.planning.multilevel.serial_parts import solve_serial_parts
from lotwise.planning.multilevel.shared_rhythms import Rhythms
from lotwise.planning.search import Search

# Effort, in item-periods passed through a kernel. Without a time limit nothing else ends the search.
_ON_THE_BOUND = 5e7
_ON_STARTS = 1e7
_ON_RETIMING = 1.2e7
_ON_ANNEALING = 2e8
_ROUND_OVERHEAD = 5e3  # of a pass from Python
_ANNEALING_PER_CELL = 600  # for each start; more gains less than another start does
_LARGE = 2.5e6  # item-periods; from here annealing gains too little to run unless a time limit allows it
_PASSES = 4
_ROUNDS = 10
_RETIMINGS = 40
_OFF_BEATS = 4  # tried for each that is annealed
_IDLE_ROUNDS = 60  # under a time limit, so many rounds without a gain end the search early
_SLIGHT = 3e-4  # a plan that is not the best goes into another round while it gains more than this share
_PHASE = 0.2  # a first lot is best kept short: stock covers some of it, and it cannot be offset freely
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

    if cells > _LARGE:
        _search_large(drafts, relaxation, cells, share, until, rng)
    else:
        _search_in_rounds(drafts, relaxation, cells, share, until, rng)
    return drafts.cheapest


def _search_large(
    drafts: Drafts, relaxation: Relaxation, cells: int, share: float, until: float, rng: np.random.Generator
) -> None:
    """A time limit adds to what is done without one, so that an ample one gives no dearer a plan."""
    search = drafts.search
    if until < 10 * search.elapsed:  # a saving early, since time is likely to run out
        drafts.polish(drafts.cheapest, 1)
    rounds = np.clip(share * _ON_THE_BOUND / relaxation.round_effort, max(66 * share, 22), 400)
    relaxation.climb(int(rounds), until=search.after(0.4, until))
    if not search.plant.rule.all():
        for _ in islice(_starts(drafts, relaxation, Rhythms(search, relaxation.flow), rng), 3):
            if search.elapsed >= until:
                return
        rounds = np.clip(share * _ON_RETIMING / _one_pass(search), 2, _RETIMINGS) // 2 * 2
        drafts.polish(retime(drafts, drafts.polish(drafts.cheapest, 1), int(rounds), until, rng), 1)
    if until == math.inf:
        return
    if not covers_all(relaxation, share, until):
        relaxation.climb(int(400 * search.effort**0.5), until=search.after(0.3, until))
    raise_by_sourcing(relaxation, share, search.after(0.78, until))
    while not (search.proved or search.plant.rule.all() or search.elapsed >= until):
        before = drafts.cheapest
        drafts.polish(retime(drafts, before, _RETIMINGS, search.after(0.8, until), rng), 2)
        anneal(drafts, [drafts.cheapest], relaxation.active, share * _ON_ANNEALING, until, rng)
        if drafts.cheapest is before:
            break


def _search_in_rounds(
    drafts: Drafts, relaxation: Relaxation, cells: int, share: float, until: float, rng: np.random.Generator
) -> None:
    search = drafts.search
    starts = [drafts.polish(drafts.cheapest, _PASSES)]
    rounds = share * _ON_THE_BOUND / relaxation.round_effort if search.time_limit is None else math.inf
    # The sourcing program overtakes these prices, where it can be had.
    fewest, time_share = (22, 0.1) if covers_all(relaxation, share, until) else (max(66 * share, 22), 0.4)
    rounds = int(np.clip(rounds, fewest, 400 * search.effort**0.5))
    relaxation.climb(rounds, until=search.after(time_share, until))
    if search.plant.rule.all():  # there is nothing to choose
        raise_by_sourcing(relaxation, share, until)
        return
    rhythms = Rhythms(search, relaxation.flow)
    source = _starts(drafts, relaxation, rhythms, rng)
    at_once = int(np.clip(share * _ON_STARTS / _one_pass(search) / (1 + _PASSES), 3, 11))
    starts = _best_polished(drafts, starts, islice(source, at_once), 4, until)
    dives = Dives(drafts, relaxation, share, until)

    chains = 4 if cells <= 5_000 else 2 if cells <= 200_000 else 1
    effort = share * _ON_ANNEALING
    work = min(_ANNEALING_PER_CELL * cells, effort / chains)
    planned = int(np.clip(effort / (work * chains), 1, max(_ROUNDS * search.effort, 1)))
    retimings = int(min(work / 10 / (_one_pass(search) + _ROUND_OVERHEAD), _RETIMINGS))
    last_gain = 0
    for number in count(1):
        before, doubt, began = drafts.costs(drafts.cheapest).sum(), _doubt(search), search.elapsed
        if search.proved or search.elapsed >= until or not relaxation.active.any():
            break
        if number % 2 == 0 and chains > 1:
            anneal(
                drafts, _off_beat(drafts, rhythms, chains, until, rng), relaxation.active, work, until, rng
            )
        else:
            if dived := dives.next_plan(rng):
                starts.append(drafts.polish(dived, _PASSES))
            starts = _best_polished(drafts, starts, islice(source, at_once * (number > 1)), chains, until)
            starts = _best_distinct(
                [drafts.cheapest, *starts] if number > 1 or chains == 1 else starts, chains
            )
            starts = [retime(drafts, start, retimings, search.after(0.5, until), rng) for start in starts]
            starts = _rivals(starts, anneal(drafts, starts, relaxation.active, work, until, rng))
        if branched := dives.branch(max(planned - number, 0) + 1, (search.elapsed - began) / 2):
            starts.append(drafts.polish(branched, _PASSES))
        if drafts.costs(drafts.cheapest).sum() < before * (1 - 1e-9) or _doubt(search) < 0.99 * doubt:
            last_gain = number
        if number >= (planned if search.time_limit is None else last_gain + _IDLE_ROUNDS):
            break


def _doubt(search: Search) -> float:
    return search.best.cost - (search.claims.bound or 0)


def _one_pass(search: Search) -> float:
    periods = len(search.plant.periods)
    return float(slowness(search.network.features, periods).sum() * periods)


def _starts(
    drafts: Drafts, relaxation: Relaxation, rhythms: Rhythms, rng: np.random.Generator
) -> Iterator[Schedule]:
    gross = drafts.cheapest.gross
    yield drafts.from_prices(relaxation.component_prices())
    for pace, nested in _PACES:
        yield drafts.from_orders(rhythms.orders(pace, nested, _PHASE), gross)
    for phase in (1.5 * _PHASE, 0):
        yield drafts.from_orders(rhythms.orders(1, False, phase), gross)
    while True:
        if relaxation.active.any():
            relaxation.step(3)
        yield drafts.from_orders(relaxation.flow > 0, gross)
        pace, nested = _PACES[rng.integers(len(_PACES))]
        yield drafts.from_orders(rhythms.orders(pace * rng.uniform(0.8, 1.2), nested, rng.random()), gross)


def _off_beat(
    drafts: Drafts, rhythms: Rhythms, chains: int, until: float, rng: np.random.Generator
) -> list[Schedule]:
    """The best plan and variants of it. Annealing cannot move a beat that a whole part shares."""
    best, tries = drafts.cheapest, _OFF_BEATS * (chains - 1)
    moved = (drafts.from_orders(rhythms.off_beat(best.flow > 0, rng), best.gross) for _ in range(tries))
    return _best_polished(drafts, [best], moved, chains, until)


def _rivals(starts: list[Schedule], ends: list[Schedule]) -> list[Schedule]:
    pairs = zip(starts[1:], ends[1:], strict=False)
    return [end for start, end in pairs if end.cost < start.cost * (1 - _SLIGHT)]


def _best_polished(
    drafts: Drafts, kept: list[Schedule], more: Iterator[Schedule], most: int, until: float
) -> list[Schedule]:
    while drafts.search.elapsed < until and (start := next(more, None)):
        kept = _best_distinct([*kept, drafts.polish(start, _PASSES)], most)
    return kept


def _best_distinct(drafts: list[Schedule], most: int) -> list[Schedule]:
    by_cost = {float(draft.item_costs.sum()): draft for draft in drafts}
    return [by_cost[cost] for cost in sorted(by_cost)[:most]]
