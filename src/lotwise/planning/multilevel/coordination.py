"""Lot sizes chosen across the levels of a bill of materials.

Several starts are built: from the sequential plan, from the Lagrangian prices, from rhythms that a whole
part shares, and from the sourcing program. Each is polished by best responses, and the best few are annealed.
Small plants get several such rounds, since they are cheap there and a round can settle on a second best.
Every other round starts from the best plan with one of its beats moved.
"""

import math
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
from lotwise.planning.multilevel.starts import PASSES, Starts, best_distinct, fresh_starts
from lotwise.planning.search import Search

# Effort, in item-periods passed through a kernel. Without a time limit nothing else ends the search.
_ON_THE_BOUND = 5e7
_ON_STARTS = 1e7
_ON_RETIMING = 1.2e7
_ON_ANNEALING = 2e8
_ROUND_OVERHEAD = 5e3  # of a pass from Python
_ANNEALING_PER_CELL = 600  # for each start; more gains less than another start does
_LARGE = 2.5e6  # item-periods; from here annealing gains too little to run unless a time limit allows it
_ONE_ROUND = 8.4e4  # item-periods; from here the usual effort lasts for no second one
_WORTH_ONE_DIVE = 0.04  # the gap; with a wider one the program is far from whole
_FROM_THE_BEST = 0.6  # of a start's annealing, when all chains share it and are spliced
_ROUNDS = 10
_RETIMINGS = 40
_IDLE_ROUNDS = 60  # under a time limit, so many rounds without a gain end the search early
_SLIGHT = 3e-4  # a plan that is not the best goes into another round while it gains more than this share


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
        for _ in islice(fresh_starts(drafts, relaxation, Rhythms(search, relaxation.flow), rng), 3):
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
    search, once = drafts.search, cells > _ONE_ROUND and until == math.inf
    starts = [drafts.polish(drafts.cheapest, PASSES)]
    rounds = share * _ON_THE_BOUND / relaxation.round_effort if search.time_limit is None else math.inf
    if covers_all(relaxation, share, until):  # the sourcing program overtakes these prices
        rounds, time_share = max(rounds / 2 if once else rounds, 22), 0.1
    else:
        rounds, time_share = max(rounds, 66 * share, 22), 0.4
    relaxation.climb(int(min(rounds, 400 * search.effort**0.5)), until=search.after(time_share, until))
    if search.plant.rule.all():  # there is nothing to choose
        raise_by_sourcing(relaxation, share, until)
        return
    source = Starts(drafts, relaxation, until, rng)
    at_once = int(np.clip(share * _ON_STARTS / _one_pass(search) / (1 + PASSES), 3, 11))
    starts = source.fresh(at_once, starts, 4)
    dives = Dives(drafts, relaxation, share, until)

    chains = 4 if cells <= 5_000 else 2 if cells <= 200_000 else 1
    effort = share * _ON_ANNEALING
    work = min(_ANNEALING_PER_CELL * cells, effort / chains)
    retimings = int(min(work / 10 / (_one_pass(search) + _ROUND_OVERHEAD), _RETIMINGS))
    if once:  # a second best start would not catch up, so every chain takes the best
        if _doubt(search) < _WORTH_ONE_DIVE * search.best.cost and (dived := dives.next_plan(rng)):
            drafts.polish(dived, PASSES)
        if not search.proved:
            best = retime(drafts, drafts.cheapest, retimings, until, rng)
            anneal(drafts, [best] * chains, relaxation.active, _FROM_THE_BEST * work, until, rng)
        return

    planned, last_gain = int(np.clip(effort / (work * chains), 1, max(_ROUNDS * search.effort, 1))), 0
    for number in count(1):
        before, doubt, began = drafts.costs(drafts.cheapest).sum(), _doubt(search), search.elapsed
        if search.proved or search.elapsed >= until or not relaxation.active.any():
            break
        if number % 2 == 0 and chains > 1:
            anneal(drafts, source.off_beat(chains), relaxation.active, work, until, rng)
        else:
            if dived := dives.next_plan(rng):
                starts.append(drafts.polish(dived, PASSES))
            starts = source.fresh(at_once if number > 1 else 0, starts, chains)
            starts = best_distinct(
                [drafts.cheapest, *starts] if number > 1 or chains == 1 else starts, chains
            )
            starts = [retime(drafts, start, retimings, search.after(0.5, until), rng) for start in starts]
            starts = _rivals(starts, anneal(drafts, starts, relaxation.active, work, until, rng))
        if branched := dives.branch(max(planned - number, 0) + 1, (search.elapsed - began) / 2):
            starts.append(drafts.polish(branched, PASSES))
        if drafts.costs(drafts.cheapest).sum() < before * (1 - 1e-9) or _doubt(search) < 0.99 * doubt:
            last_gain = number
        if number >= (planned if search.time_limit is None else last_gain + _IDLE_ROUNDS):
            break


def _rivals(starts: list[Schedule], ends: list[Schedule]) -> list[Schedule]:
    pairs = zip(starts[1:], ends[1:], strict=False)
    return [end for start, end in pairs if end.cost < start.cost * (1 - _SLIGHT)]


def _doubt(search: Search) -> float:
    return search.best.cost - (search.claims.bound or 0)


def _one_pass(search: Search) -> float:
    periods = len(search.plant.periods)
    return float(slowness(search.network.features, periods).sum() * periods)
