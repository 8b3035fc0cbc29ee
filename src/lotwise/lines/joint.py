"""Stages in a line, where a period's cost is jointly concave in production and closing stock.

Such a cost is least at a vertex, where no store is filled while it holds stock, and each stage has made the
demand of the first few periods. But one lot's cost now depends on another's stock, so lots cannot be priced
apart as in `serial.pyx`. A state is therefore how far every stage has come.
"""

from collections.abc import Callable
from itertools import product
from math import comb

import numpy as np
from numpy.typing import ArrayLike

from lotwise._errors import InfeasibleError, InputError
from lotwise._types import Floats
from lotwise.lines.arguments import floats
from lotwise.lines.problem import Line

JointFunction = Callable[[int, int, Floats, Floats], ArrayLike]

_MOST_STATES = 100_000_000  # over all the steps, each of which keeps its own
_PROBES = 13  # along each axis of the grid on which concavity is checked
_STEPS = (1, 0), (0, 1), (1, 1), (1, -1), (2, 1), (2, -1), (1, 2), (1, -2)


class JointCost:
    def __init__(self, function: JointFunction) -> None:
        if not callable(function):
            raise InputError(
                f"joint_cost is {function!r}; give a function of stage, period, production and stock"
            )
        self._function = function

    def __call__(self, stage: int, period: int, production: Floats, stock: Floats) -> Floats:
        costs = floats(
            "the result of joint_cost", self._function(stage, period, production.copy(), stock.copy())
        )
        if costs.shape not in (production.shape, ()) or not (costs > -np.inf).all():
            raise InputError(
                f"joint_cost must return a number or inf for each pair of quantities, and does not at stage "
                f"{stage + 1}, period {period + 1}"
            )
        return np.broadcast_to(costs, production.shape)

    def total(self, production: Floats, stock: Floats) -> float:
        cells = np.ndindex(production.shape)
        return sum(self(j, t, production[j, [t]], stock[j, [t]].clip(0)).item() for j, t in cells)

    def check(self, stage: int, period: int, most: float) -> None:
        """No point of a grid may lie below the middle of its two neighbours, in any direction."""
        made, held = np.meshgrid(*[np.linspace(0, most, _PROBES)] * 2, indexing="ij")
        costs = self(stage, period, made.ravel(), held.ravel()).reshape(made.shape)
        rounding = 1e-10 * np.abs(costs[costs < np.inf]).max(initial=0)
        around = np.pad(costs, 2, constant_values=np.nan)
        for step in _STEPS:
            before, after = (np.roll(around, sign * np.array(step), (0, 1))[2:-2, 2:-2] for sign in (1, -1))
            if (dents := costs < (before + after) / 2 - rounding).any():
                raise InputError(
                    f"joint_cost is not concave at stage {stage + 1}, period {period + 1}, near a "
                    f"production of {made[dents][0]:g} and a stock of {held[dents][0]:g}"
                )


def joint_flows(line: Line, joint: JointCost) -> tuple[Floats, Floats]:
    """The cheapest production and stock, in O(M T^(M+1)) states. Within a period the stages move in turn."""
    stages, periods = line.shape
    levels, needed = np.unique(np.append(0.0, line.demand.cumsum()), return_inverse=True)
    _require_few_states(line, len(levels))
    line.check_callables()
    for stage, t in product(range(stages), range(periods)):
        joint.check(stage, t, levels[-1])

    def charge(stage: int, t: int, made: Floats, stock: Floats) -> Floats:
        held = np.maximum(stock, 0)
        cost = np.where(made > 0, line.setup[stage, t], 0.0) + joint(stage, t, made, held)
        for rate, quantity in (line.unit, made), (line.holding, held), (line.backlog, held - stock):
            if (some := quantity > 0).any():
                cost[some] += rate.each(stage, t, quantity[some])
        return cost

    # A row is a state: each stage's position among the levels, and what the stage that last moved made.
    done, lot, cost = np.zeros((1, stages), np.int32), np.zeros(1), np.zeros(1)
    steps: list[tuple[np.ndarray, np.ndarray]] = []
    for t, stage in product(range(periods), range(stages)):
        is_last, own = stage == stages - 1, done[:, stage]
        may_make = own <= needed[t] if is_last else own == done[:, stage + 1]
        first = np.maximum(own + 1, needed[t + 1] * is_last)
        most = done[:, stage - 1] if stage else len(levels) - 1
        choices = 1 + np.where(may_make, np.maximum(most - first + 1, 0), 0)
        source = np.repeat(np.arange(len(done)), choices)
        choice = np.arange(len(source)) - (choices.cumsum() - choices)[source]
        done, cost = done[source], cost[source]
        done[:, stage] = np.where(choice > 0, first[source] + choice - 1, own[source])
        reached = levels[done[:, stage]]
        if stage:
            cost += charge(stage - 1, t, lot[source], levels[done[:, stage - 1]] - reached)
        lot = reached - levels[own[source]]
        if is_last:
            cost += charge(stage, t, lot, reached - levels[needed[t + 1]])
            lot[:] = 0

        order = np.lexsort((cost, lot, *done.T))
        order = order[cost[order] < np.inf]
        keys = np.column_stack([done, lot])[order]
        kept = order[np.diff(keys, axis=0, prepend=np.nan).any(axis=1)]
        done, lot, cost = done[kept], lot[kept], cost[kept]
        steps.append((source[kept].astype(np.int32), done[:, stage].copy()))

    complete = np.flatnonzero(done[:, -1] == len(levels) - 1)
    if not len(complete):
        raise InfeasibleError("infinite costs leave no way to meet the demand")
    state, positions = complete[0], []
    for source, position in reversed(steps):
        positions.append(position[state])
        state = source[state]
    made = levels[np.array(positions[::-1]).reshape(periods, stages).T]
    return np.diff(made, prepend=0), made - np.vstack([made[1:], levels[needed[1:]]])


def _require_few_states(line: Line, levels: int) -> None:
    stages, periods = line.shape
    in_a_period = comb(levels - 1 + stages, stages)
    states = in_a_period * periods * stages // (1 if line.may_owe else stages + 1)
    if states > _MOST_STATES or in_a_period > _MOST_STATES / 50:
        raise InputError(
            f"joint_cost on {stages:,} stages x {periods:,} periods has too many states, which grow as "
            "periods to the power of stages; use fewer of either"
        )
