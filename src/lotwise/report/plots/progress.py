"""A search's cost and bound over time."""

from typing import TYPE_CHECKING

import numpy as np

from lotwise.planning.model.schedule import Progress, Schedule
from lotwise.report.plots import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_progress(schedule: Schedule, *, ax: "Axes | None" = None) -> "Axes":
    """Draws the best plan's cost and the lower bound against time. The optimum lies between their ends."""
    canvas.require("schedule", schedule, (Schedule,), "lotwise.plan")
    last = Progress(schedule.seconds, schedule.cost, schedule.lower_bound, float(schedule.overload.sum()))
    steps = [(step.seconds, step.cost, step.lower_bound, step.overload) for step in (*schedule.history, last)]
    seconds, cost, bound, overload = np.array(steps, float).T

    ax = canvas.axes(ax)
    for values, color, label in (
        (np.where(overload > 0, cost, np.nan), canvas.RED, "Cost, overloaded"),
        (np.where(overload > 0, np.nan, cost), canvas.BLUE, "Cost"),
        (bound, canvas.AMBER, "Lower bound"),
    ):
        if np.isfinite(values).any():
            ax.step(seconds, values, ".-", where="post", color=color, label=label)
    ax.set_xlim(left=0)
    ax.set_xlabel("Seconds")
    ax.yaxis.set_major_formatter("{x:,.10g}")
    gap = "" if schedule.gap is None else f", gap {schedule.gap:.2%}"
    return canvas.finish(ax, f"{schedule.status.capitalize()}: cost {schedule.cost:,.2f}{gap}", "Cost")
