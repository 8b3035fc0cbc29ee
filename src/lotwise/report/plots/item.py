"""One item's demand, orders and stock."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from lotwise._errors import InputError
from lotwise.planning.model.schedule import Schedule
from lotwise.report.plots import canvas
from lotwise.single.arrays import read_demand
from lotwise.single.solution import Solution

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_item(
    plan: Schedule | Solution,
    item: str | int | None = None,
    *,
    demand: ArrayLike | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draws an item's demand and orders as bars, and its closing stock as a line.

    `item` is a code of a Schedule or a row of a batch's Solution, and may be left out if there is only one.
    A Solution does not keep its `demand`, so pass that too.
    """
    canvas.require("plan", plan, (Schedule, Solution), "lotwise.plan or lotwise.solve")
    production, stock = np.atleast_2d(plan.production, plan.stock)
    periods: Sequence[object]
    if isinstance(plan, Schedule):
        row = canvas.position("item", item, plan.items)
        title, periods = f"{plan.items[row]}  {plan.plant.descriptions[row]}".strip(), plan.periods
        needed, received = plan.gross[row], plan.plant.receipts[row]
        needed = needed if plan.plant.expired is None else needed - plan.plant.expired[row]
    else:
        row = canvas.position("item", item, range(len(production)))
        title, periods = "Plan" if item is None else f"Item {row}", range(1, production.shape[1] + 1)
        wanted = np.zeros(plan.production.shape) if demand is None else read_demand(demand)
        if wanted.shape != plan.production.shape:
            raise InputError(f"demand has shape {wanted.shape}, but the plan has {plan.production.shape}")
        needed, received = np.atleast_2d(wanted)[row], np.zeros(len(periods))

    ax = canvas.axes(ax)
    canvas.bars(ax, needed, shift=-0.2, width=0.4, color=canvas.GREY, label="Demand")
    canvas.bars(ax, production[row], shift=0.2, width=0.4, bottom=received, color=canvas.BLUE, label="Orders")
    canvas.bars(ax, received, shift=0.2, width=0.4, color=canvas.BLUE, alpha=0.45, label="Open orders")
    ax.plot(np.arange(1, len(periods) + 1), stock[row], ".-", color=canvas.AMBER, label="Closing stock")
    ax.axhline(0, color=canvas.INK, linewidth=0.6)
    canvas.label_periods(ax, periods)
    return canvas.finish(ax, title, "Quantity")
