"""The quantity-time diagram of a streamed lot."""

from typing import TYPE_CHECKING

import numpy as np

from lotwise.lines.results import StreamedLot
from lotwise.report.plots import canvas
from lotwise.report.wording import amount

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LABELLED_MACHINES = 10


def plot_stream(lot: StreamedLot, *, ax: "Axes | None" = None) -> "Axes":
    """Draws how much of the lot each machine has done against time. A level stretch is a pause."""
    canvas.require("lot", lot, (StreamedLot,), "stream_lot")
    stops = lot.start + (lot.finish - lot.start - lot.pause) * lot.split / lot.lot_size
    times = np.array([lot.start, stops, stops + lot.pause, lot.finish])
    done = np.array([np.zeros_like(stops), lot.split, lot.split, np.full_like(stops, lot.lot_size)])

    ax = canvas.axes(ax)
    if len(stops) <= _LABELLED_MACHINES:
        ax.plot(times, done, label=[f"Machine {machine + 1}" for machine in range(len(stops))])
    else:  # as one line with breaks, which is quick for any number of machines
        x, y = (np.vstack([values, np.full_like(stops, np.nan)]).T.ravel() for values in (times, done))
        ax.plot(x, y, color=canvas.BLUE, linewidth=0.9, label="A machine")
        if lot.pause.any():
            paused = lot.pause > 0
            ax.hlines(
                lot.split[paused],
                times[1, paused],
                times[2, paused],
                canvas.AMBER,
                linewidths=2.5,
                zorder=3,
                label="Pause",
            )
    ax.set_ylim(0, 1.02 * lot.lot_size)
    ax.set_xlabel("Time")
    return canvas.finish(ax, f"Makespan {amount(lot.makespan)}", "Quantity done")
