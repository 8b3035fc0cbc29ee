"""Takes the primal-dual steps on a multi-commodity program, as far as the clock allows."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from lotwise._core.bound.commodity_cycles import CyclePool
from lotwise._core.bound.commodity_layout import Layout
from lotwise._core.bound.commodity_steps import Iteration
from lotwise._simd import vector_lanes
from lotwise._types import Floats, Ints
from lotwise.planning.bounds.multicommodity.model import CommodityModel
from lotwise.planning.bounds.multicommodity.shared_rows import SharedRows
from lotwise.planning.bounds.multicommodity.sizes import PriceSizes
from lotwise.planning.search import Search
from lotwise.planning.search.budget import EPOCH

A_NUMBER = 9e-10  # the work of moving one in a step; half that where all fit a cache
_SAMPLES = 12  # that a mean is taken over
_STAGES, _COLDEST = 24, 0.005  # of cooling

Snapshot = list[NDArray[np.floating]]


class Steps:
    """`heat` lengthens the prices' steps and shortens the shares' alike, which keeps the iteration stable."""

    def __init__(
        self, search: Search, model: CommodityModel, shared: SharedRows, depth: Ints, flow: Floats
    ) -> None:
        self._search, self._model, self._sizes = search, model, PriceSizes(model, shared, flow)
        self.layout = layout = Layout(model, self._sizes, depth)
        self._iteration = Iteration(layout, shared, vector_lanes(), search.threads)
        self._moving: Snapshot = [layout.state, *layout.carried]
        self._moving += [shared.price, shared.member_price, shared.family_setup]
        self.cycles: CyclePool | None = None
        self.work = A_NUMBER * layout.state.size * min(0.5 + layout.state.size / 1e7, 1)  # of a step
        self.seconds = 0.0  # that the latest steps took each

    def run(self, steps: int, until: float, heat: float = 1, *, plain_end: bool = True) -> int:
        """Returns how many there was time for."""
        search = self._search
        at_once, done, began = int(2 * EPOCH / self.work) + 1, 0, search.elapsed
        while done < steps and not search.is_past(until):
            count = min(at_once, steps - done)
            done, search.work = done + count, search.work + count * self.work
            self._iteration.run(count, plain_end and done == steps, heat)
            self.seconds = (search.elapsed - began) / done
        return done

    def settle(self, steps: int, averaged: int, until: float, heat: float = 1) -> int:
        """Ends at the mean of the last `averaged` steps, in a copy. Returns how many it took.

        The iteration circles its goal, so the mean is as near to it as about twice the steps would come.
        """
        apart = max(averaged // _SAMPLES, 3)
        samples = averaged // apart
        done, taken = self.run(steps - apart * max(samples - 1, 0), until, heat), 1
        total: Snapshot = []
        while taken < samples and not self._search.is_past(until):
            total = total or self.snapshot()
            done, taken = done + self.run(apart, until, heat, plain_end=False), taken + 1
            for values, added in zip(self._moving, total, strict=True):
                added += values
        for values, added in zip(self._moving, total, strict=False):
            np.divide(added, taken, out=values)
        return done

    def cool(self, steps: int, until: float, heat: float) -> None:
        """Takes ever cooler steps, and ends cold also where `until` comes first.

        The prices come to rest nearer their goal than any mean of them. The shares are left jumping about.
        """
        search, done = self._search, 0
        stage, began = max(steps // _STAGES, 1), search.elapsed
        while done < steps and not search.is_past(until):
            count = int(np.clip((until - began) / _STAGES / (self.seconds + 1e-12), 1, stage))
            ends = search.elapsed + count * self.seconds
            share = max((done + count) / steps, (ends - began) / (until - began))
            done += self.run(count, until, heat * (_COLDEST / heat) ** min(share, 1), plain_end=share >= 1)

    def renew_cycles(self) -> bool:
        """Gives the program the cycles that it breaks most. Returns whether it has any."""
        if self.cycles is not None:
            self.cycles.renew()
        elif (cycles := CyclePool(self.layout, self._sizes, self._search.threads)).renew():
            self.cycles = cycles
            self._moving += cycles.moving
        return self.cycles is not None

    def set_setup_costs(self, setup_cost: Floats) -> None:
        self._iteration.set_setup_costs(setup_cost)

    def setups(self) -> Floats:
        return self._iteration.setups()[: len(self._model.items)]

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
        self.set_setup_costs(self._model.setup_cost)
