"""Plans for the search to start from, each polished by best responses."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from lotwise.planning.bound.relaxation import Relaxation
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.multilevel.drafts import Drafts
from lotwise.planning.multilevel.shared_rhythms import Rhythms

PASSES = 4
_OFF_BEATS = 4  # are tried for each that is kept
_PHASE = 0.2  # a first lot is best kept short: stock covers some of it, and it cannot be offset freely
_PACES = ((1, False), (2, True), (1.2, False), (0.85, False), (1.5, False), (3, True), (2, False), (1, True))


class Starts:
    """Builds none once the search's clock has passed `until`."""

    def __init__(
        self, drafts: Drafts, relaxation: Relaxation, until: float, rng: np.random.Generator
    ) -> None:
        self._drafts, self._until, self._rng = drafts, until, rng
        self._rhythms = Rhythms(drafts.search, relaxation.flow)
        self._fresh = fresh_starts(drafts, relaxation, self._rhythms, rng)

    def fresh(self, count: int, kept: list[Schedule], most: int) -> list[Schedule]:
        """The `most` best among those `kept` and that many new ones."""
        return self._best_polished(islice(self._fresh, count), kept, most)

    def off_beat(self, most: int) -> list[Schedule]:
        """The best plan and variants of it. Annealing cannot move a beat that a whole part shares."""
        best = self._drafts.cheapest
        moved = (self._rhythms.off_beat(best.flow > 0, self._rng) for _ in range(_OFF_BEATS * (most - 1)))
        return self._best_polished(
            (self._drafts.from_orders(each, best.gross) for each in moved), [best], most
        )

    def _best_polished(self, new: Iterator[Schedule], kept: list[Schedule], most: int) -> list[Schedule]:
        while self._drafts.search.elapsed < self._until and (start := next(new, None)):
            kept = best_distinct([*kept, self._drafts.polish(start, PASSES)], most)
        return kept


def best_distinct(drafts: list[Schedule], most: int) -> list[Schedule]:
    by_cost = {float(draft.item_costs.sum()): draft for draft in drafts}
    return [by_cost[cost] for cost in sorted(by_cost)[:most]]


def fresh_starts(
    drafts: Drafts, relaxation: Relaxation, rhythms: Rhythms, rng: np.random.Generator
) -> Iterator[Schedule]:
    """Unpolished and endless, the most promising first."""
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
