"""Solves the sourcing program, for a bound and for setups that good plans can be built from."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from lotwise._core.bound.sourcing import Iteration
from lotwise._core.bound.sourcing_layout import Layout
from lotwise._core.bound.sourcing_proof import prove
from lotwise._features import within
from lotwise._simd import vector_lanes
from lotwise._types import Flags, Floats, Ints
from lotwise.planning.bound.relaxation import Relaxation
from lotwise.planning.bound.sourcing_model import SUPPORTED, SourcingModel
from lotwise.planning.bound.sourcing_shared import SharedRows
from lotwise.planning.bound.sourcing_sizes import PriceSizes, choose_depths
from lotwise.planning.search import Search

# Effort, in numbers moved by a step. About 50 take as long as one item-period in a kernel.
USUAL_EFFORT = 4e9
_PER_SECOND = 1.2e9  # on one thread, where they do not fit a cache
_USUAL_NUMBERS = 80  # for each item-period
_MOST_NUMBERS = 4.5e8  # in the program's state, which then takes 1.8 GB
_BETWEEN_CHECKS = 5e7  # of the clock

_FEWEST_STEPS, _MOST_STEPS = 60, 1500  # with fewer, the Lagrangian bound is as high
_FIRST_PROOF = 100  # steps
_STAGE = 10  # steps between tilts
_AVERAGED, _SAMPLES = 0.3, 12  # a proof takes the mean over this last share of the steps, at so many points

Fixed = tuple[tuple[int, int, bool], ...]  # setups: the model's item, the position, and whether it is taken
Snapshot = list[NDArray[np.floating]]


class Sourcing:
    def __init__(self, relaxation: Relaxation, model: SourcingModel, depth: Ints, flow: Floats) -> None:
        self.relaxation, self.search, self.model = relaxation, relaxation.search, model
        self.shared = shared = SharedRows(self.search, model, relaxation.resources.best, depth)
        self.layout = layout = Layout(model, PriceSizes(model, shared, flow), depth)
        self._iteration = Iteration(layout, shared, vector_lanes(), self.search.threads)
        self._moving: Snapshot = [layout.state, *layout.carried]
        self._moving += [shared.price, shared.member_price, shared.family_setup]
        self.size = layout.state.size
        self.usual_steps, self.steps, self.bound = _MOST_STEPS, 0, -math.inf
        self.stalled = False  # whether more steps would close little more of the gap
        self.seconds_a_step = 0.0

    def climb(self, steps: float, until: float) -> None:
        """Takes that many more steps, unless the bound stalls or the search's clock passes `until`."""
        search, last = self.search, self.steps + steps
        while self.steps < last and not (search.proved or self.stalled or search.elapsed >= until):
            leg = max(self.steps // 2, _FIRST_PROOF)
            left = min(last - self.steps, (until - search.elapsed) / (self.seconds_a_step + 1e-12) + 1)
            leg = int(left) if left < 1.5 * leg else leg
            self.steps += self._settle(leg, min(leg, int(_AVERAGED * (self.steps + leg))), until)
            before, gap = self.bound, search.best.cost - self.relaxation.bound
            self.prove()
            behind = max(self.relaxation.bound - self.bound, 0)
            self.stalled = self.steps > 500 and 0 <= self.bound - before < 0.003 * gap + 0.05 * behind

    def dive(self, steps: int, until: float, rng: np.random.Generator | None = None) -> Floats:
        """The items' setups, made nearly whole by tilting the costs ever more toward the likelier ones.

        Setups that the program has settled stay. Over a long horizon it blends rhythms, and the tilt lets
        one of them take over. With `rng`, costs are also shaken by period, so that another may.
        """
        periods, stages = self.model.periods, max(steps // _STAGE, 2)
        strength = np.clip(10 / stages, 0.6, 1.5) * (rng.uniform(0.7, 2) if rng else 1)
        shake = rng.normal(0, rng.uniform(0, 0.04), periods) if rng else np.zeros(periods)
        for stage in range(1, stages + 1):
            factors = 1 + shake * max(1 - 2 * stage / stages, 0)
            self._iteration.tilt(self.model.setup_cost, strength * stage / stages, factors)
            self._run(steps // stages, until)
        return self.setups()

    def bounds_with(self, fixed: Fixed, steps: int, until: float) -> Floats:
        """After that many steps, each part's bound on the plans that have or lack the `fixed` setups."""
        setup_cost = self.model.setup_cost.copy()
        for item, position, is_taken in fixed:
            setup_cost[item, position] = -1e30 if is_taken else np.inf
        self._set_costs(setup_cost)
        self._settle(steps, steps // 2, until)
        return np.maximum(self._part_bounds(fixed), self.relaxation.part_bounds)

    def prove(self) -> None:
        bounds = self._part_bounds(())
        self.relaxation.raise_parts(np.maximum(bounds, 0))
        self.bound = float(np.where(bounds > -np.inf, bounds, self.relaxation.part_bounds).sum())

    def setups(self) -> Floats:
        return self._iteration.setups()[: len(self.model.items)]

    def snapshot(self) -> Snapshot:
        return [values.copy() for values in self._moving]

    def restore(self, snapshot: Snapshot) -> None:
        for values, saved in zip(self._moving, snapshot, strict=True):
            values[:] = saved

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Afterwards the iteration is back where it was, at the true costs."""
        snapshot = self.snapshot()
        yield
        self.restore(snapshot)
        self._set_costs(self.model.setup_cost)

    def _set_costs(self, setup_cost: Floats) -> None:
        self._iteration.tilt(setup_cost, 0, np.ones(self.model.periods))

    def _settle(self, steps: int, averaged: int, until: float) -> int:
        """Ends at the mean of the last `averaged` steps, if a copy fits. Returns how many it took.

        The iteration circles its goal, so the mean proves as much as about twice the steps would.
        """
        apart = max(averaged // _SAMPLES, 3)
        samples = averaged // apart if 2 * self.size <= _MOST_NUMBERS else 0
        done, taken = self._run(steps - apart * max(samples - 1, 0), until), 1
        total: Snapshot = []
        while taken < samples and self.search.elapsed < until:
            total = total or self.snapshot()
            done, taken = done + self._run(apart, until, plain_end=False), taken + 1
            for values, added in zip(self._moving, total, strict=True):
                added += values
        for values, added in zip(self._moving, total, strict=False):
            np.divide(added, taken, out=values)
        return done

    def _run(self, steps: int, until: float, *, plain_end: bool = True) -> int:
        """Returns how many there was time for."""
        at_once, done, began = int(_BETWEEN_CHECKS / self.size) + 1, 0, self.search.elapsed
        while done < steps and self.search.elapsed < until:
            count = min(at_once, steps - done)
            done += count
            self._iteration.run(count, plain_end and done == steps)
            self.seconds_a_step = (self.search.elapsed - began) / done
        return done

    def _part_bounds(self, fixed: Fixed) -> Floats:
        """Minus infinity where nothing is proved. A setup that is taken is paid for, and then free."""
        model, parts = self.model, self.search.parts
        ahead_cost, setup_cost, bounds = self.shared.charged()
        setup_cost = setup_cost.copy() if fixed else setup_cost
        for item, position, is_taken in fixed:
            bounds[parts.of_item[model.owner[item]]] += setup_cost[item, position] if is_taken else 0
            setup_cost[item, position] = 0 if is_taken else np.inf
        values = prove(self.layout, model, ahead_cost, setup_cost, self.search.threads)
        values[: len(model.items)] += model.fixed_cost
        bounds += np.bincount(parts.of_item[model.owner], values, len(bounds))
        return np.where((parts.total(model.place >= 0) > 0) & np.isfinite(bounds), bounds, -np.inf)


def raise_by_sourcing(relaxation: Relaxation, share: float, until: float) -> None:
    """Raises the bound on the search's best plan, in that share of the usual effort, or else by `until`."""
    if sourcing := open_sourcing(relaxation, relaxation.search.best.flow, share, until):
        sourcing.climb(sourcing.usual_steps, until)


def covers_all(relaxation: Relaxation, share: float, until: float) -> bool:
    """Whether every part in doubt is likely to get the program."""
    suits = _suitable_parts(relaxation)
    size = _USUAL_NUMBERS * _cells(relaxation, suits)
    return bool((suits == relaxation.active).all()) and size <= _most_numbers(relaxation.search, share, until)


def open_sourcing(relaxation: Relaxation, flow: Floats, share: float, until: float) -> Sourcing | None:
    """For the suitable parts, if there are any and the effort or the time allows enough steps.

    `flow` is a good plan, which shows how far ahead items order.
    """
    search, suits = relaxation.search, _suitable_parts(relaxation)
    most_numbers = _most_numbers(search, share, until)
    if search.proved or not 0 < _USUAL_NUMBERS / 2 * _cells(relaxation, suits) <= most_numbers:
        return None
    model = SourcingModel(search, suits[search.parts.of_item])
    depth = choose_depths(model, flow, most_numbers)
    if depth is None:
        return None
    sourcing = Sourcing(relaxation, model, depth, flow)
    if until == math.inf:
        sourcing.usual_steps = min(int(share * USUAL_EFFORT / sourcing.size), sourcing.usual_steps)
    return sourcing


def _suitable_parts(relaxation: Relaxation) -> Flags:
    """Those in doubt that have a bill of materials, and only features that the program supports."""
    network, parts = relaxation.search.network, relaxation.search.parts
    suits = relaxation.active & (parts.total(network.level > 0) > 0)
    return suits & (parts.total(~within(network.features, SUPPORTED)) == 0)


def _cells(relaxation: Relaxation, parts: Flags) -> int:
    return int(relaxation.search.parts.sizes[parts].sum()) * len(relaxation.search.plant.periods)


def _most_numbers(search: Search, share: float, until: float) -> float:
    timed = (until - search.elapsed) * search.threads * _PER_SECOND / 3
    return min((share * USUAL_EFFORT if until == math.inf else timed) / _FEWEST_STEPS, _MOST_NUMBERS)
