"""Plans from the sourcing program, whose setups are nearly whole, and from its branches."""

import math
from contextlib import nullcontext

import numpy as np

from lotwise._types import Floats, Ints
from lotwise.planning.bound.branching import NODE_STEPS, Branching
from lotwise.planning.bound.relaxation import Relaxation
from lotwise.planning.bound.sourcing import USUAL_EFFORT, open_sourcing
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.multilevel.drafts import Drafts

_SHORTEST, _USUAL, _LONGEST = 100, 200, 400  # steps; a shorter dive loses to the other starts
_TAKEN_FROM = 0.35  # a setup that is still in doubt is cheaper to offer the parents than to withhold
_COPIED = 5e7  # numbers; a larger program is spent by its first dive
_FEWEST_BRANCHES, _USUAL_BRANCHES = 4, 16  # with fewer the bound hardly moves
_WORTH_BRANCHING = 1e-3  # the gap, without a time limit


class Dives:
    """Raises the bound first: in that `share` of the usual effort, or in part of the time until `until`."""

    def __init__(self, drafts: Drafts, relaxation: Relaxation, share: float, until: float) -> None:
        self.drafts, self.until, self.dived, self.steps = drafts, until, False, 0
        self._branching: Branching | None = None
        self._branches_left, self._seconds_due, self._keenness = 0.0, 0.0, 1.0
        self.sourcing = sourcing = open_sourcing(relaxation, drafts.cheapest.flow, share, until)
        if sourcing is None:
            return
        sourcing.climb(sourcing.usual_steps, self.drafts.search.after(0.5, self.until))
        if until < math.inf:
            self.steps = int(min(0.25 * self._left() / (sourcing.steps.seconds + 1e-12), _LONGEST))
            branches = 0.3 * self._left() / (2 * NODE_STEPS * sourcing.steps.seconds + 1e-12)
        else:
            self.steps = min(sourcing.usual_steps // 2, _USUAL)
            branches = min(
                share * USUAL_EFFORT / 2 / (2 * NODE_STEPS * sourcing.size), share * _USUAL_BRANCHES
            )
        if self.steps < _SHORTEST:
            self.sourcing = None
        elif branches >= _FEWEST_BRANCHES and not len(drafts.search.plant.routing.item):
            self._branches_left = branches if until == math.inf else math.inf

    def next_plan(self, rng: np.random.Generator) -> Schedule | None:
        """After the first, each is from shaken costs; under a time limit the bound also climbs in between."""
        sourcing = self.sourcing
        if sourcing is None or not self._left():
            return None
        if self.dived and self.until < math.inf and self._branching is None:
            sourcing.climb(max(self.steps, sourcing.climbed // 4), self.drafts.search.after(0.2, self.until))
        if self.drafts.search.proved:
            return None
        with sourcing.steps.aside() if sourcing.size <= _COPIED else nullcontext():
            setups = sourcing.dive(
                self.steps, self.drafts.search.after(0.7, self.until), rng if self.dived else None
            )
        self.dived, self.steps, items = True, min(self.steps, _USUAL), sourcing.model.items
        if sourcing.size > _COPIED:
            self.sourcing = sourcing = None  # its memory is of more use to the search
        return self._plan_with(items, setups)

    def branch(self, rounds_left: int, seconds: float) -> Schedule | None:
        """Branches for about that long, or with one round's effort, and returns the best plan on the way."""
        sourcing, search, best = self.sourcing, self.drafts.search, None
        if sourcing is None or self._branches_left < 1:
            return None
        began, bound = search.elapsed, search.claims.bound or 0
        if self.until < math.inf:
            self._seconds_due += seconds * self._keenness
            count, until = math.inf, min(began + self._seconds_due, self.until)
        elif search.best.cost > (1 + _WORTH_BRANCHING) * bound:
            count, until = self._branches_left / rounds_left, math.inf
        else:
            return None
        self._branching = branching = self._branching or Branching(sourcing)
        while count > 0 and self._branches_left >= 1 and branching.open and search.elapsed < until:
            count, self._branches_left = count - 1, self._branches_left - 1
            plan = self._plan_with(sourcing.model.items, branching.branch(self.until))
            best = plan if best is None or plan.cost < best.cost else best
        if best is not None:
            pays = (search.claims.bound or 0) - bound > 0.02 * (search.best.cost - bound)
            self._keenness = min(self._keenness * (2 if pays else 0.6), 1)
            self._seconds_due -= search.elapsed - began
        return best

    def _plan_with(self, items: Ints, setups: Floats) -> Schedule:
        orders = self.drafts.cheapest.flow > 0
        orders[items] = setups > _TAKEN_FROM
        return self.drafts.from_orders(orders, self.drafts.cheapest.gross)

    def _left(self) -> float:
        return max(self.until - self.drafts.search.elapsed, 0.0)
