"""A resource's load against its capacity."""

from typing import TYPE_CHECKING

import numpy as np

from lotwise.planning.model.schedule import Schedule
from lotwise.report.plots import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_load(schedule: Schedule, resource: str | None = None, *, ax: "Axes | None" = None) -> "Axes":
    """Draws each period's load as a bar, with overtime and overload on top, and capacity as a line.

    `resource` may be left out if there is only one.
    """
    canvas.require("schedule", schedule, (Schedule,), "lotwise.plan")
    row = canvas.position("resource", resource, schedule.plant.resources)
    overtime, overload, capacity = (
        schedule.overtime[row],
        schedule.overload[row],
        schedule.plant.capacity[row],
    )
    within = schedule.load[row] - overtime - overload

    ax = canvas.axes(ax)
    canvas.bars(ax, within, color=canvas.BLUE, label="Load")
    canvas.bars(ax, overtime, bottom=within, color=canvas.AMBER, label="Overtime")
    canvas.bars(ax, overload, bottom=within, color=canvas.RED, label="Overload")
    if np.isfinite(capacity).any():
        limit = np.where(np.isfinite(capacity), capacity, np.nan)
        ax.stairs(limit, np.arange(len(limit) + 1) + 0.5, baseline=None, color=canvas.INK, label="Capacity")
    canvas.label_periods(ax, schedule.periods)
    return canvas.finish(ax, schedule.plant.resources[row], "Time")
