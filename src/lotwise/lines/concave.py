"""Concave costs of a quantity, by stage and period: rates, piecewise-linear curves and callables."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lotwise._arrays import check_range
from lotwise._core.lines import serial as kernel
from lotwise._errors import InputError
from lotwise._types import Floats
from lotwise.lines.arguments import checked, floats

CostFunction = Callable[[int, int, Floats], ArrayLike]

_ROUNDING = 1e-10  # of a callable's largest value: a smaller dent is not held against it
_PROBES = 32  # evenly spread quantities, which show a callable's shape where demand has few sums


class PiecewiseLinear:
    """A cost whose rate changes at breakpoints, such as an incremental quantity discount.

    The first `breakpoints[0]` units cost `rates[0]` each, those up to `breakpoints[1]` cost `rates[1]`, and
    so on; the last rate has no end. As in a price list, the breakpoints may also begin with 0, one for
    each rate. `solve_serial` needs rates that never rise.

    The last axis of both arrays runs over the pieces, and any before it broadcast to (stages, periods):
    rates of shape (stages, 1, pieces) give each stage its own curve.

    >>> discount = PiecewiseLinear(breakpoints=[100], rates=[10, 8])
    >>> discount.cost([50, 150]).tolist()
    [500.0, 1400.0]
    """

    def __init__(self, breakpoints: ArrayLike, rates: ArrayLike) -> None:
        self.rates = _by_piece("rates", rates)
        pieces = self.rates.shape[-1]
        starts = _by_piece("breakpoints", breakpoints)
        if starts.shape[-1] == pieces - 1:
            starts = np.concatenate([np.zeros((*starts.shape[:-1], 1)), starts], axis=-1)
        if starts.shape[-1] != pieces or not pieces or starts[..., 0].any():
            raise InputError(
                f"PiecewiseLinear has {pieces} rates and {np.shape(np.atleast_1d(breakpoints))[-1]} "
                "breakpoints; give a breakpoint between each two rates, and optionally a 0 before the first"
            )
        if (np.diff(starts) <= 0).any():
            raise InputError(f"breakpoints must be positive and increase; got {breakpoints!r:.60}")
        try:
            np.broadcast_shapes(starts.shape, self.rates.shape)
        except ValueError:
            raise InputError(
                f"breakpoints of shape {np.shape(breakpoints)} do not fit rates of shape {self.rates.shape}"
            ) from None
        self.breakpoints = starts[..., 1:].copy()

    def cost(self, quantities: ArrayLike) -> Floats:
        """The cost of each quantity, which broadcasts against the curves."""
        quantity = floats("quantities", quantities)
        beyond = np.maximum(quantity[..., None] - self.breakpoints, 0)
        return self.rates[..., 0] * quantity + (np.diff(self.rates) * beyond).sum(axis=-1)

    def __repr__(self) -> str:
        breakpoints, rates = (np.array2string(a, separator=", ") for a in (self.breakpoints, self.rates))
        return f"PiecewiseLinear(breakpoints={breakpoints}, rates={rates})"


def _by_piece(name: str, values: ArrayLike) -> Floats:
    array = np.array(floats(name, values), ndmin=1)
    if array.ndim > 3:
        raise InputError(f"{name} has shape {array.shape}; give no more than (stages, periods, pieces)")
    check_range(name, array.reshape(1, -1), ("", "at entry"), signed=True)
    return array


class Spans:
    """Every quantity that a cheapest plan can hold or make: the demand of periods [a, b)."""

    def __init__(self, demand: Floats) -> None:
        self.quantity = kernel.span_quantities(demand)

    @cached_property
    def levels(self) -> tuple[Floats, NDArray[np.int32]]:
        """The quantities at which callables are tabulated, from 0 up, and each span's place among them."""
        probes = np.linspace(0, self.quantity.max(), _PROBES + 1)
        levels = np.union1d(self.quantity, probes)
        return levels, np.searchsorted(levels, self.quantity).astype(np.int32)


@dataclass(frozen=True)
class Lines:
    """A cost that is the least of some lines. The last axis runs over them, and the others broadcast."""

    name: str
    intercepts: Floats
    rates: Floats

    @property
    def shape(self) -> tuple[int, ...]:
        return self.rates.shape[:-1]

    @property
    def rate(self) -> Floats | None:
        """The rate, if the cost is linear."""
        return self.rates[..., 0] if self.rates.shape[-1] == 1 else None

    def price(self, quantities: Floats) -> Floats:
        """The cost of each of (stages, periods) quantities."""
        amount = quantities[..., None]
        return (self.intercepts + np.where(amount > 0, self.rates, 0) * amount).min(axis=-1)

    def at(self, stage: int, period: int, quantity: float) -> float:
        """The cost of one positive quantity."""
        lines = np.array(self.intercepts + self.rates * quantity, ndmin=3)
        return float(lines[stage % lines.shape[0], period % lines.shape[1]].min())

    def each(self, stage: int, period: int, quantities: Floats) -> Floats:
        intercepts, rates = (np.array(a, ndmin=3) for a in np.broadcast_arrays(self.intercepts, self.rates))
        cell = stage % rates.shape[0], period % rates.shape[1]
        return (intercepts[cell] + rates[cell] * quantities[:, None]).min(axis=1)

    def compiled(self, spans: Spans, shape: tuple[int, int]) -> kernel.Cost:
        both = np.empty((2, *shape, self.rates.shape[-1]))
        both[0], both[1] = self.intercepts, self.rates
        return kernel.Cost(spans.quantity, both[0], both[1])


@dataclass(frozen=True)
class Function:
    """A cost given by a callable, which is only ever asked about positive quantities."""

    name: str
    function: CostFunction
    shape = ()
    rate = None

    def price(self, quantities: Floats) -> Floats:
        costs = np.zeros(quantities.shape)
        for stage, period in np.argwhere(quantities > 0).tolist():
            costs[stage, period] = self.at(stage, period, quantities[stage, period])
        return costs

    def at(self, stage: int, period: int, quantity: float) -> float:
        return float(self.each(stage, period, np.array([quantity]))[0])

    def compiled(self, spans: Spans, shape: tuple[int, int]) -> kernel.Cost:
        levels, level = spans.levels
        return kernel.Cost(spans.quantity, tabulate=partial(self.tabulate, levels=levels), level=level)

    def tabulate(self, stage: int, period: int, levels: Floats) -> Floats:
        """The costs of `levels`, which increase from 0, once they are seen to be concave."""
        costs = np.zeros(len(levels))
        costs[1:] = self.each(stage, period, levels[1:].copy())
        largest = np.abs(costs).max()
        if np.isfinite(largest):
            dent = kernel.first_dent(levels, costs, _ROUNDING * largest)
            if dent < 0:
                return costs
            fault = f"is not concave {self._where(stage, period)}: its rate rises near {levels[dent]:g} units"
        elif (costs[1:] == np.inf).all():
            return costs
        else:
            bad = np.argmin(np.isfinite(costs))
            fault = (
                f"is {costs[bad]} for {levels[bad]:g} units {self._where(stage, period)}; "
                "a concave cost is finite, or inf for every quantity"
            )
        raise InputError(f"{self.name} {fault}")

    def each(self, stage: int, period: int, quantities: Floats) -> Floats:
        costs = floats(f"the result of {self.name}", self.function(stage, period, quantities))
        if costs.shape not in (quantities.shape, ()):
            raise InputError(
                f"{self.name} returned shape {costs.shape} for {len(quantities)} quantities "
                f"{self._where(stage, period)}; return one cost for each"
            )
        return costs if costs.ndim else np.full(quantities.shape, costs)

    def _where(self, stage: int, period: int) -> str:
        return f"at stage {stage + 1}, period {period + 1} (called with {stage}, {period})"


Concave = Lines | Function
CostLike = ArrayLike | PiecewiseLinear | CostFunction


def concave_cost(name: str, cost: CostLike, *, signed: bool = True) -> Concave:
    if isinstance(cost, PiecewiseLinear):
        return _piecewise_lines(name, cost, signed)
    if callable(cost):
        return Function(name, cost)
    rates = checked(name, cost, 2, signed=signed, infinite=True)
    return Lines(name, np.zeros(1), rates[..., None])


def _piecewise_lines(name: str, curve: PiecewiseLinear, signed: bool) -> Lines:
    checked(name, curve.rates.min(axis=-1), 2, signed=signed)
    steps = -np.diff(curve.rates) * curve.breakpoints
    shape = (*steps.shape[:-1], curve.rates.shape[-1])
    rates = np.broadcast_to(curve.rates, shape)
    if (steps < 0).any():
        stage, period, piece = np.argwhere(np.array(steps, ndmin=3) < 0)[0]
        before, after = np.array(rates, ndmin=3)[stage, period, piece : piece + 2]
        raise InputError(
            f"{name} is not concave at stage {stage + 1}, period {period + 1}: "
            f"its rate rises from {before:g} to {after:g}"
        )
    intercepts = np.zeros(shape)
    intercepts[..., 1:] = np.cumsum(steps, axis=-1)
    return Lines(name, intercepts, rates)
