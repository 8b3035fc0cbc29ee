"""A line with linear costs, a total to deliver, and a window for each period's delivery."""

import numpy as np
from numpy.typing import ArrayLike

from lotwise._core.lines import deliveries as kernel
from lotwise._errors import InfeasibleError, InputError
from lotwise._types import Floats
from lotwise.lines.arguments import checked, require_fit, stage_count
from lotwise.lines.problem import too_costly
from lotwise.lines.results import DeliveryPlan

_ROUNDING = 1e-12  # of the total: by so much it may miss the sum of fractional limits


def solve_deliveries(
    total: float,
    *,
    min_delivery: ArrayLike,
    max_delivery: ArrayLike,
    unit_cost: ArrayLike,
    holding_cost: ArrayLike,
    stages: int | None = None,
) -> DeliveryPlan:
    """The cheapest way to make `total` on M stages in a line, and to deliver it within each period's limits.

    Costs are rates that broadcast to (M, T), upstream first; inf closes a period to making or to holding.
    The limits broadcast to (T,), and `max_delivery` may be inf. Without `stages` or a 2-D cost, M is 1.
    Among equally cheap plans, delivery is early and production late. It takes O(M T + T log T).

    Raises `InfeasibleError`, saying by how much, if the total lies outside the sums of the limits.

    >>> plan = solve_deliveries(
    ...     700,
    ...     min_delivery=[100, 100, 200],
    ...     max_delivery=[float("inf"), 300, 200],
    ...     unit_cost=[[20, 40, 30], [50, 60, 40]],
    ...     holding_cost=[[2, 0, 0], [1, 3, 0]],
    ... )
    >>> print(plan)
    DeliveryPlan(cost 47,500.00, 3 lots on 2 stages x 3 periods)
    period  stage 1  stage 2  delivered
         1      700      500        400
         2        0        0        100
         3        0      200        200
    """
    total = float(checked("total", total, 0))
    arrays = {
        "min_delivery": checked("min_delivery", min_delivery, 1),
        "max_delivery": checked("max_delivery", max_delivery, 1, infinite=True),
        "unit_cost": checked("unit_cost", unit_cost, 2, signed=True, infinite=True),
        "holding_cost": checked("holding_cost", holding_cost, 2, signed=True, infinite=True),
    }
    shapes = [array.shape for array in arrays.values()]
    if not any(shapes):
        raise InputError("the number of periods is unknown: give a delivery limit or a cost for each period")
    periods = next((shape[-1] for shape in shapes if shape and shape[-1] > 1), 1)
    stages = stage_count(stages, shapes) or 1
    for name, array in arrays.items():
        require_fit(name, array.shape, stages, periods)
    lower, upper = (np.broadcast_to(arrays[name], periods) for name in ("min_delivery", "max_delivery"))
    unit, holding = (
        np.broadcast_to(arrays[name], (stages, periods)) for name in ("unit_cost", "holding_cost")
    )

    price, paths = kernel.cheapest_paths(unit, holding)
    deliveries = _cheapest_deliveries(total, lower, upper, price)
    production, stock = kernel.follow_paths(paths, deliveries)
    breakdown = {"unit": kernel.charge(unit, production), "holding": kernel.charge(holding, stock)}
    cost = sum(breakdown.values())
    if not np.isfinite(cost):
        raise too_costly()
    return DeliveryPlan(
        production=production, stock=stock, deliveries=deliveries, cost=cost, breakdown=breakdown
    )


def _cheapest_deliveries(total: float, lower: Floats, upper: Floats, price: Floats) -> Floats:
    """Every period's minimum, and the rest wherever a finished unit is cheapest."""
    if (lower > upper).any():
        t = np.argmax(lower > upper)
        raise InfeasibleError(
            f"min_delivery is {lower[t]:g} at period {t + 1}, {lower[t] - upper[t]:g} more than max_delivery"
        )
    closed = price == np.inf
    if closed.any():
        if lower[closed].any():
            t = np.argmax(closed & (lower > 0))
            raise InfeasibleError(
                f"min_delivery is {lower[t]:g} at period {t + 1}, but infinite costs close that period"
            )
        upper = np.where(closed, 0.0, upper)
    least, most, slack = lower.sum(), upper.sum(), _ROUNDING * total
    if total < least - slack:
        raise InfeasibleError(
            f"total is {total:.12g}, which is {least - total:.12g} less than the sum of min_delivery, "
            f"{least:.12g}"
        )
    if total > most + slack:
        raise InfeasibleError(
            f"total is {total:.12g}, which is {total - most:.12g} more than the sum of max_delivery"
            f"{' in the periods that can be served' if closed.any() else ''}, {most:.12g}"
        )
    deliveries = lower.copy()
    kernel.fill_windows(deliveries, upper, np.argsort(price, kind="stable"), total - least, slack)
    return deliveries
