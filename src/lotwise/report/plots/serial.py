"""The flow through stages in a line."""

from typing import TYPE_CHECKING

import numpy as np

from lotwise.lines.results import DeliveryPlan, SerialPlan
from lotwise.report.plots import canvas
from lotwise.report.wording import amount

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LABELLED_PERIODS = 20
_WIDEST = 9  # points, for the greatest stock


def plot_serial(plan: SerialPlan | DeliveryPlan, *, ax: "Axes | None" = None) -> "Axes":
    """Draws a row a stage, upstream at the top: a disc for each lot, and a band for the stock it leaves."""
    canvas.require("plan", plan, (SerialPlan, DeliveryPlan), "solve_serial or solve_deliveries")
    stages, periods = plan.production.shape
    greatest = max(plan.production.max(), np.abs(plan.stock).max())

    ax = canvas.axes(ax)
    for held, color, label in (plan.stock, canvas.AMBER, "Stock"), (-plan.stock, canvas.RED, "Backlog"):
        stage, t = np.nonzero(held > 0)
        if t.size:
            widths = 1 + _WIDEST * held[stage, t] / greatest
            ax.hlines(stage + 1, t + 1, t + 2, color, linewidths=widths, label=label)
    stage, t = np.nonzero(plan.production)
    lots = plan.production[stage, t]
    ax.vlines(t[stage > 0] + 1, stage[stage > 0], stage[stage > 0] + 1, canvas.GREY, linewidths=1, zorder=1)
    area = min(300, 8000 / periods)
    ax.scatter(t + 1, stage + 1, area * (0.1 + lots / (greatest or 1)), canvas.BLUE, zorder=3, label="Lot")
    if periods <= _LABELLED_PERIODS:
        for x, y, lot in zip(t + 1, stage + 1, lots, strict=True):
            ax.annotate(amount(lot), (x, y), (4, 10), textcoords="offset points", fontsize="small")
    ax.set_yticks(range(1, stages + 1, 1 + stages // 20))
    ax.set_ylim(stages + 0.5, 0.4)
    canvas.label_periods(ax, range(1, periods + 1))
    return canvas.finish(ax, f"Cost {plan.cost:,.2f}", "Stage")
