"""A plan on one screen."""

import numpy as np
import polars as pl
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from lotwise.planning.plant import Plant
from lotwise.planning.schedule import Schedule
from lotwise.report.layout import columns, paragraphs
from lotwise.report.wording import amount, counted, gap_percent, money, printable
from lotwise.tables.output.columns import Labels
from lotwise.tables.output.exceptions import exceptions

RESOURCES_SHOWN = 8
EXCEPTIONS_SHOWN = 3  # of each kind

STATUS_TITLES = {
    "optimal": "Optimal plan",
    "feasible": "Feasible plan",
    "overloaded": "Overloaded: this plan exceeds capacity",
    "infeasible": "Infeasible: no plan fits the capacity",
}
EXCEPTION_TITLES = {
    "overload": "Overloaded",
    "past_due": "Past due",
    "closed_period": "In a closed period",
    "expedite": "Expedite",
    "below_safety_stock": "Below safety stock",
    "above_maximum": "Above maximum stock",
}
_STOPS = {"time_limit": "Stopped at the time limit", "interrupt": "Interrupted"}


def terminal_summary(schedule: Schedule) -> RenderableType:
    parts: list[RenderableType] = [_headline(schedule), _costs(schedule)]
    if schedule.plant.resources:
        parts.append(_resources(schedule))
    return paragraphs(*parts, *_exceptions(schedule))


def extent(plant: Plant) -> str:
    """Such as "14 items over 16 weeks, 2027-01-04 to 2027-04-19"."""
    periods = counted(len(plant.periods), "period" if plant.bucket == "number" else plant.bucket)
    return f"{counted(len(plant.items), 'item')} over {periods}, {plant.periods[0]} to {plant.periods[-1]}"


def _headline(schedule: Schedule) -> Text:
    fits = schedule.status in ("optimal", "feasible")
    text = Text.assemble(
        (STATUS_TITLES[schedule.status], "bold green" if fits else "bold red"),
        f" ({schedule.method}, {schedule.seconds:.1f} s)\n",
        f"{counted(int(np.count_nonzero(schedule.production)), 'order')} for {extent(schedule.plant)}",
    )
    if schedule.stopped_by:
        text.append(f"\n{_STOPS[schedule.stopped_by]}: this is the best plan found so far.", "yellow")
    return text


def _costs(schedule: Schedule) -> Table:
    table = columns("<", ">", "<")
    table.add_row(Text("Cost", "bold"), Text(money(schedule.cost), "bold"), _proof(schedule))
    for part, cost in schedule.breakdown.items():
        if cost:
            table.add_row(f"  {part}", money(cost))

    others = {"lot-for-lot": schedule.lot_for_lot_cost}
    if schedule.method != "sequential":
        others["level-by-level MRP"] = schedule.sequential_cost
    for name, other in others.items():
        if not other:
            continue
        saving = other - schedule.cost
        if round(saving, 2) >= 0:
            table.add_row(f"Saving over {name}", money(saving), f"{saving / other:z.1%} of {money(other)}")
        else:
            why = "which ignores capacity" if schedule.plant.resources else ""
            table.add_row(f"Dearer than {name}", money(-saving), why)
    return table


def _proof(schedule: Schedule) -> str:
    if schedule.status == "optimal":
        return "the best possible" if schedule.objective == "cost" else "the best that ends this early"
    if schedule.status == "feasible" and schedule.gap is not None:
        return f"at most {gap_percent(schedule.gap)} above the best possible"
    return ""


def _resources(schedule: Schedule) -> Table:
    """The most overloaded, then the busiest."""
    capacity, load = schedule.plant.capacity, schedule.load
    limited = np.isfinite(capacity) & (capacity > 0)
    use = np.divide(load, capacity, out=np.zeros(load.shape), where=limited)
    average = use.sum(axis=1) / np.maximum(limited.sum(axis=1), 1)
    overtime, overload = schedule.overtime.sum(axis=1), schedule.overload.sum(axis=1)

    table = columns("<Resource", ">Average load", ">Peak load", ">Overtime", ">Overload")
    for r in np.lexsort((-average, -overload))[:RESOURCES_SHOWN]:
        shares = [f"{share:.0%}" if limited[r].any() else "-" for share in (average[r], use[r].max())]
        name = printable(schedule.plant.resources[r])
        table.add_row(
            name, *shares, amount(overtime[r]), amount(overload[r]), style="red" if overload[r] else ""
        )
    if len(load) > RESOURCES_SHOWN:
        table.add_row(f"and {len(load) - RESOURCES_SHOWN:,} more")
    return table


def _exceptions(schedule: Schedule) -> list[RenderableType]:
    """The worst few of each kind."""
    found = exceptions(schedule, Labels.of(schedule.plant))
    parts: list[RenderableType] = []
    for (kind,), rows in found.group_by("kind", maintain_order=True):
        worst = rows.sort("periods_late", "quantity", descending=True, maintain_order=True).head(
            EXCEPTIONS_SHOWN
        )
        table = columns("<", "<", "<")
        for name, period, message in worst.select(
            pl.coalesce("item", "resource"), "period", "message"
        ).rows():
            table.add_row(f"  {printable(name)}", str(period), message)
        shown = f", the worst {EXCEPTIONS_SHOWN} shown" if rows.height > EXCEPTIONS_SHOWN else ""
        parts.append(
            Group(Text.assemble((EXCEPTION_TITLES[kind], "bold yellow"), f": {rows.height:,}{shown}"), table)
        )
    if backlogged := int(((schedule.stock < 0) & np.isfinite(schedule.plant.backlog_cost)).any(axis=1).sum()):
        parts.append(Text(f"Demand is met late, at its backlog cost, for {counted(backlogged, 'item')}."))
    return parts or [Text("Nothing is late or overloaded.")]
