"""Plans from the sourcing program, whose setups are nearly whole."""

import math

import numpy as np

from lotwise.planning.bound.relaxation import Relaxation
from lotwise.planning.bound.sourcing import open_sourcing
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.multilevel.drafts import Drafts

_SHORTEST, _USUAL, _LONGEST = 100, 200, 600  # steps; a shorter dive loses to the other starts
_TAKEN_FROM = 0.35  # a setup that is still in doubt is cheaper to offer the parents than to withhold


class Dives:
    """Raises the bound first: in that `share` of the usual effort, or in part of the time until `until`."""

    def __init__(self, drafts: Drafts, relaxation: Relaxation, share: float, until: float) -> None:
        self.drafts, self.until, self.dived, self.steps = drafts, until, False, 0
        self.sourcing = sourcing = open_sourcing(relaxation, drafts.cheapest.flow, share, until)
        if sourcing is None:
            return
        sourcing.climb(sourcing.usual_steps, self._after(0.5))
        if until < math.inf:
            self.steps = int(min(0.4 * self._left() / (sourcing.seconds_a_step + 1e-12), _LONGEST))
        else:
            self.steps = min(sourcing.usual_steps // 2, _USUAL)
        if self.steps < _SHORTEST:
            self.sourcing = None

    def next_plan(self, rng: np.random.Generator) -> Schedule | None:
        """After the first, each is from shaken costs; under a time limit the bound also climbs in between."""
        sourcing, drafts = self.sourcing, self.drafts
        if sourcing is None or not self._left():
            return None
        if self.dived and self.until < math.inf:
            sourcing.climb(self.steps, self._after(0.2))
        if drafts.search.proved:
            return None
        setups = sourcing.dive(self.steps, self._after(0.7), rng if self.dived else None)
        self.dived, self.steps = True, min(self.steps, _USUAL)
        orders = drafts.cheapest.flow > 0
        orders[sourcing.model.items] = setups > _TAKEN_FROM
        if sourcing.spent:
            self.sourcing = sourcing = None  # its memory is of more use to the search
        return drafts.from_orders(orders, drafts.cheapest.gross)

    def _left(self) -> float:
        return max(self.until - self.drafts.search.elapsed, 0.0)

    def _after(self, share: float) -> float:
        return self.drafts.search.elapsed + share * self._left()
