"""Plans from the sourcing program, whose setups are nearly whole, and the effort that it gets."""

import math

import numpy as np

from lotwise.planning.bound.relaxation import Relaxation
from lotwise.planning.bound.sourcing import FEWEST_STEPS, USUAL_EFFORT, USUAL_STEPS, open_sourcing
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.multilevel.drafts import Drafts

_USUAL_DIVE, _LONGEST_DIVE = 200, 600  # steps
_FULL_SIZE_FROM = 40  # seconds of one thread; with less time, only a smaller program pays


class Dives:
    """Raises the bound first: without a time limit, in that `share` of the usual effort."""

    def __init__(self, drafts: Drafts, relaxation: Relaxation, share: float, until: float) -> None:
        self.drafts, self.until, self.dived = drafts, until, False
        timed = until < math.inf
        room = self._left() * drafts.search.threads / _FULL_SIZE_FROM if timed else share
        self.sourcing = sourcing = open_sourcing(relaxation, drafts.cheapest.flow, room)
        if sourcing is None:
            return
        if timed:
            sourcing.climb(USUAL_STEPS, self._after(0.4))
            self.steps = int(min(0.3 * self._left() / (sourcing.seconds_a_step + 1e-12), _LONGEST_DIVE))
        else:
            steps = max(share * USUAL_EFFORT // sourcing.size, FEWEST_STEPS)
            sourcing.climb(min(steps, USUAL_STEPS), until)
            self.steps = int(max(min(steps / 2, _USUAL_DIVE), FEWEST_STEPS))

    def next_plan(self, rng: np.random.Generator) -> Schedule | None:
        """After the first, each is from shaken costs; under a time limit the bound also climbs in between."""
        sourcing, drafts = self.sourcing, self.drafts
        if sourcing is None or sourcing.spent or not self._left():
            return None
        if self.dived and self.until < math.inf:
            sourcing.climb(self.steps, self._after(0.2))
        if drafts.search.proved:
            return None
        setups = sourcing.dive(self.steps, self._after(0.7), rng if self.dived else None)
        self.dived, self.steps = True, min(self.steps, _USUAL_DIVE)
        orders = drafts.cheapest.flow > 0
        orders[sourcing.model.items] = setups > 0.35
        if sourcing.spent:
            self.sourcing = sourcing = None  # its memory is of more use to the search
        return drafts.from_orders(orders, drafts.cheapest.gross)

    def _left(self) -> float:
        return max(self.until - self.drafts.search.elapsed, 0.0)

    def _after(self, share: float) -> float:
        return self.drafts.search.elapsed + share * self._left()
