"""A serial line's data, validated, and the price of a plan for it."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from lotwise._errors import InfeasibleError, InputError
from lotwise._types import Floats
from lotwise.lines.arguments import checked, require_fit, stage_count
from lotwise.lines.concave import Concave, CostLike, Function, Spans, concave_cost
from lotwise.lines.results import SerialPlan

_NO_BACKLOG = concave_cost("backlog_cost", np.inf)


@dataclass(frozen=True)
class Line:
    demand: Floats
    setup: Floats  # (stages, periods)
    unit: Concave
    holding: Concave
    backlog: Concave  # infinite where there may be none

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.setup), len(self.demand)

    @property
    def may_owe(self) -> bool:
        return self.backlog.rate is None or bool(np.isfinite(self.backlog.rate).any())

    def priced(self, production: Floats, stock: Floats, method: str, **others: float) -> SerialPlan:
        breakdown = {
            "setup": float(self.setup[production > 0].sum()),
            "unit": float(self.unit.price(production).sum()),
            "holding": float(self.holding.price(np.maximum(stock, 0)).sum()),
            "backlog": float(self.backlog.price(np.maximum(-stock, 0)).sum()) if stock.min() < 0 else 0.0,
        } | others
        cost = sum(breakdown.values())
        if not np.isfinite(cost):
            raise too_costly()
        return SerialPlan(production=production, stock=stock, cost=cost, breakdown=breakdown, method=method)

    def check_callables(self) -> None:
        """Raises InputError for one that is not concave where it is charged."""
        (stages, periods), spans = self.shape, Spans(self.demand)
        for cost, charged_stages, charged_periods in (
            (self.unit, range(stages), range(periods)),
            (self.holding, range(stages), range(periods - 1)),
            (self.backlog, [stages - 1], range(periods - 1)),
        ):
            if isinstance(cost, Function) and self.demand.any():
                for stage, t in product(charged_stages, charged_periods):
                    cost.tabulate(stage, t, spans.levels[0])

    def why_no_plan(self) -> ValueError:
        """The error for a line on which no plan has a finite cost."""
        stages, periods = self.shape
        some = np.ones(self.shape)
        makes = np.isfinite(self.setup) & np.isfinite(self.unit.price(some))
        some[:, -1] = 0
        holds = np.isfinite(self.holding.price(some))
        some[:-1] = 0
        owes = np.isfinite(self.backlog.price(some)[-1])
        reached = np.ones((stages + 1, periods), bool)  # row 0 is the raw material
        for stage in range(stages):
            row = reached[stage + 1]
            row[:] = reached[stage] & makes[stage]
            for t in range(1, periods):
                row[t] |= row[t - 1] & holds[stage, t - 1]
        served = reached[-1].copy()
        for t in range(periods - 2, -1, -1):
            served[t] |= served[t + 1] & owes[t]
        unserved = np.flatnonzero(~served & (self.demand > 0))
        if not unserved.size:
            return too_costly()
        t = unserved[0]
        return InfeasibleError(
            f"the demand of {self.demand[t]:g} in period {t + 1} cannot be met: "
            f"infinite costs leave no way through stage {np.argmin(reached[:, t])} in time"
        )


def too_costly() -> InputError:
    return InputError("the costs and quantities are too large: their products overflow")


def checked_line(
    demand: ArrayLike,
    setup_cost: ArrayLike,
    holding_cost: CostLike,
    unit_cost: CostLike,
    backlog_cost: CostLike | None,
    stages: int | None,
) -> Line:
    quantities = checked("demand", demand, 1)
    if quantities.ndim == 0:
        raise InputError(f"demand is {demand!r}; give one quantity for each period")
    setup = checked("setup_cost", setup_cost, 2, infinite=True)
    unit, holding = concave_cost("unit_cost", unit_cost), concave_cost("holding_cost", holding_cost)
    backlog = (
        _NO_BACKLOG if backlog_cost is None else concave_cost("backlog_cost", backlog_cost, signed=False)
    )

    shapes = {"setup_cost": setup.shape} | {cost.name: cost.shape for cost in (unit, holding, backlog)}
    stages = stage_count(stages, list(shapes.values()))
    if stages is None:
        raise InputError("the number of stages is unknown: give stages=, or a cost with a row for each stage")
    for name, shape in shapes.items():
        require_fit(name, shape, stages, len(quantities))
    if backlog_cost is not None and holding.rate is not None and backlog.rate is not None:
        _require_no_gain(np.atleast_2d(holding.rate)[-1] + np.atleast_2d(backlog.rate)[-1])
    setup = np.broadcast_to(setup, (stages, len(quantities)))
    return Line(np.ascontiguousarray(quantities), setup, unit, holding, backlog)


def _require_no_gain(both: Floats) -> None:
    if both.min() < 0:
        t = np.argmax(both < 0)
        raise InputError(
            f"holding_cost plus backlog_cost is {both[t]:g} at the last stage, period {t + 1}; "
            "it must be 0 or more"
        )
