"""The lower envelope behind a small problem's optimum."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from lotwise._errors import InputError
from lotwise.report.plots import canvas
from lotwise.single.cost_curve import cost_curve
from lotwise.single.solve import solve

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_PERIODS = 200
_SAMPLES = 1000


def plot_envelope(
    demand: ArrayLike,
    *,
    setup_cost: ArrayLike,
    holding_cost: ArrayLike,
    unit_cost: ArrayLike = 0,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draws the least cost of each cumulative production, for one item of up to 200 periods.

    Each period adds a line: the cheapest plan before it, its setup, and a slope of its unit cost plus holding
    to the end. The least cost is the lower envelope of those lines, read at cumulative demand. Charging every
    unit to the end adds the same amount to each plan, so the last point lies above the plan's cost.
    """
    best = solve(demand, setup_cost=setup_cost, holding_cost=holding_cost, unit_cost=unit_cost)
    if best.production.ndim != 1 or not 0 < best.production.size <= MOST_PERIODS:
        raise InputError(
            f"demand has shape {best.production.shape}; give 1 to {MOST_PERIODS} periods of one item"
        )
    curve = cost_curve(demand, setup_cost=setup_cost, holding_cost=holding_cost, unit_cost=unit_cost)
    due, periods = np.append(0, curve.cumulative_demand), len(curve.cost)
    held = np.broadcast_to(np.asarray(holding_cost, float).ravel(), periods).sum()
    least = np.array([0.0, *(curve(due[t], t, folded=True) for t in range(1, periods + 1))]) + held * due

    made = np.union1d(np.linspace(0, due[-1], _SAMPLES), due)[:, None]
    lines = np.where(made >= due[:-1], curve.intercept + (curve.slope + held) * made, np.inf)
    envelope = lines.min(axis=1)

    ax = canvas.axes(ax)
    ax.plot(made, lines, color=canvas.GREY, linewidth=0.9)[0].set_label("A last lot in one period")
    ax.plot(made, envelope, color=canvas.BLUE, linewidth=2, label="Lower envelope")
    ax.plot(due[1:], least[1:], "o", color=canvas.AMBER, label="At cumulative demand")
    for t in np.flatnonzero(best.production).tolist():
        corner = due[t], curve.intercept[t] + (curve.slope[t] + held) * due[t]
        ax.annotate(
            f"lot in {t + 1}", corner, (-3, 3), textcoords="offset points", ha="right", fontsize="small"
        )
    ax.margins(x=0.12)  # room for the first label
    low, high = min(least.min(), 0), envelope[np.isfinite(envelope)].max(initial=1)
    ax.set_ylim(low, high + 0.15 * (high - low))
    ax.set_xlabel("Cumulative production")
    return canvas.finish(ax, f"Least cost {best.cost:,.2f}", "Cost, with every unit held to the end")
