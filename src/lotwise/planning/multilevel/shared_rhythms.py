"""Rhythms of ordering that a whole part of the plant shares.

Where many parents share components, no one of them gains by changing its rhythm alone, though all would
together. A search that moves a few setups at a time cannot get there, so it also starts from such plans.
"""

import numpy as np

from lotwise._core.search.rhythm_offsets import rhythm_offsets
from lotwise._types import Flags, Floats, Ints
from lotwise.planning.search import Search

_SHORTEST_FIRST = 0.33  # of an interval; a first lot that would cover less takes the second with it


class Rhythms:
    def __init__(self, search: Search, flow: Floats) -> None:
        """`flow` shows how often each item would like to order."""
        plant, parts = search.plant, search.parts
        needed = search.limits.least > 0
        self._periods = np.arange(len(plant.periods), dtype=np.float32)
        self._first = needed.argmax(axis=1)
        end = len(plant.periods) - needed[:, ::-1].argmax(axis=1)
        self._orders = np.maximum(np.count_nonzero(flow, axis=1), 1)
        weight = (search.start.schedule.item_costs + 1e-300) * needed.any(axis=1)

        def part_mean(values: Floats) -> Floats:
            return (parts.total(weight * values) / np.maximum(parts.total(weight), 1e-300))[parts.of_item]

        offset = _offsets(search, self._first)
        self._parts, self._weight = parts, weight
        self._start = np.round(part_mean(self._first - offset)) + offset
        self._span = np.maximum(np.round(part_mean(end - offset)) + offset - self._start, 1)
        self._usual_orders = part_mean(self._orders)

    def orders(self, pace: float, nested: bool, phase: float = 0) -> Flags:
        """Evenly spaced orders, `pace` times as many as usual, starting `phase` of an interval early.

        If `nested`, an item that would order less often takes every second, fourth or eighth of them.
        """
        count = np.maximum(np.round(self._usual_orders * pace), 1)
        if nested:
            count /= 2 ** np.maximum(np.round(np.log2(count / self._orders)), 0)
        rate = (count / self._span).astype(np.float32)[:, None]
        passed = (self._periods - self._start.astype(np.float32)[:, None]) * rate + np.float32(phase + 1e-3)
        orders = np.floor(passed) > np.floor(passed - rate)
        orders &= self._periods > self._first[:, None] + _SHORTEST_FIRST / rate
        orders[np.arange(len(orders)), self._first] = True
        return orders

    def off_beat(self, orders: Flags, rng: np.random.Generator) -> Flags:
        """Those orders, with one beat of each part moved by a period. Full beats are the likeliest."""
        parts, (item, period) = self._parts, np.nonzero(orders)
        beat = np.round(period - self._start[item]).astype(np.int64)
        beat -= beat.min(initial=0)
        beats, part = beat.max(initial=0) + 1, parts.of_item[item]
        to = period + rng.choice([-1, 1], len(parts.sizes))[part]
        movable = (period > self._first[item]) & (to < len(self._periods))
        fullness = np.bincount(part * beats + beat, self._weight[item] * movable, len(parts.sizes) * beats)
        drawn = (fullness / rng.exponential(size=fullness.size)).reshape(-1, beats).argmax(axis=1)
        moves = movable & (beat == drawn[part])
        moved = orders.copy()
        moved[item[moves], period[moves]] = False
        moved[item[moves], to[moves]] = True
        return moved


def _offsets(search: Search, first: Ints) -> Floats:
    """An item's rhythm runs ahead of its parents' by their lead times, as far as all of them allow."""
    plant, bom = search.plant, search.plant.bom
    lead = np.minimum(plant.lead_time[bom.parent], len(plant.periods)).astype(float)
    if not lead.any():
        return np.zeros(len(first))
    usage, holding = search.limits.least.mean(axis=1), plant.holding_cost.mean(axis=1)
    waiting_cost = holding[bom.component] * bom.quantity * usage[bom.parent]
    waiting_cost += 1e-9 * waiting_cost.mean() + 1e-30
    pull = 0.05 * holding * usage * (search.network.level == 0)  # only the first lot feels it
    return rhythm_offsets(bom.parent, bom.component, lead, waiting_cost, first.astype(float), pull)
