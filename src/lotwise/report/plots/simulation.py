"""Ways of planning side by side, as a replay found them."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from lotwise._errors import InputError
from lotwise.advice.simulation import HINDSIGHT, OPTIMIZE, Simulation
from lotwise.report.plots import canvas
from lotwise.report.plots.picture import write_picture
from lotwise.report.wording import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FIGURES = {
    "net_cost": "Net cost, without stock left over",
    "cost": "Cost",
    "fill_rate": "Fill rate",
    "stock": "Mean stock",
    "overload": "Overload",
    "changes": "Orders added, dropped or moved",
}


def plot_simulation(simulation: Simulation, figure: str = "net_cost", *, ax: "Axes | None" = None) -> "Axes":
    """Draws a bar for each replay. `figure` is net_cost, cost, fill_rate, stock, overload or changes."""
    canvas.require("simulation", simulation, (Simulation,), "lotwise.simulate")
    canvas.position("figure", figure, list(_FIGURES))
    table = simulation.to_table()
    names, values = table["plan"].to_list(), table[figure].to_list()
    labels = [f"{value:.1%}" if figure == "fill_rate" else f"{value:,.0f}" for value in values]

    ax = canvas.axes(ax)
    colors = [{OPTIMIZE: canvas.BLUE, HINDSIGHT: canvas.AMBER}.get(name, canvas.GREY) for name in names]
    ax.bar_label(ax.barh(names, values, color=colors), labels, padding=3)
    ax.set_xlim(min(*values, 0), max(1.2 * max(values), 1))
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.set_xticks([])
    ax.spines["bottom"].set_visible(False)
    periods = counted(len(simulation.first.periods), "period")
    return canvas.finish(ax, f"{_FIGURES[figure]}, in {periods}", "")


def plot_service(simulation: Simulation, *, ax: "Axes | None" = None) -> "Axes":
    """Draws net cost against the fill rate achieved, with a line for each way of planning."""
    canvas.require("simulation", simulation, (Simulation,), "lotwise.simulate")
    if not simulation.at_levels:
        raise InputError("the simulation has no service levels; give simulate some as service_levels")
    ax = canvas.axes(ax)
    for number, ((name,), rows) in enumerate(
        simulation.service_table().group_by("plan", maintain_order=True)
    ):
        style: dict[str, Any] = (
            {"color": canvas.BLUE, "zorder": 3}
            if name == OPTIMIZE
            else {"color": f"C{number}", "linewidth": 1}
        )
        points = rows["fill_rate"].to_list(), rows["net_cost"].to_list()
        ax.plot(*points, marker="o" if name == OPTIMIZE else ".", label=name, **style)
        for level, *point in zip(rows["service_level"], *points, strict=True) if name == OPTIMIZE else ():
            ax.annotate(
                f"{100 * level:g}%", (point[0], point[1]), xytext=(4, -12), textcoords="offset points"
            )
    ax.xaxis.set_major_formatter("{x:.1%}")
    ax.margins(0.1)
    return canvas.finish(ax, "Net cost by the fill rate achieved", "")


def write_simulation(simulation: Simulation, path: Path) -> None:
    """One picture of every figure, less the gross cost, and overload where there is none.

    With service levels, it is their curves instead.
    """
    if simulation.at_levels:
        curves = canvas.matplotlib_module("figure").Figure(figsize=(9, 5.5), layout="constrained")
        plot_service(simulation, ax=curves.add_subplot())
        write_picture(curves, path)
        return
    has_overload = any(replay.overload for replay in simulation.replays.values())
    figures = [figure for figure in _FIGURES if figure != "cost" and (figure != "overload" or has_overload)]
    rows = -(-len(figures) // 2)
    picture = canvas.matplotlib_module("figure").Figure(
        figsize=(12, rows * (1 + 0.25 * len(simulation.replays))), layout="constrained"
    )
    for place, figure in enumerate(figures, 1):
        plot_simulation(simulation, figure, ax=picture.add_subplot(rows, 2, place))
    write_picture(picture, path)
