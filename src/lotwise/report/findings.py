"""What is worth saying about a plan, for the terminal and the web page to say alike."""

import math
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from lotwise.advice.doubt import doubt
from lotwise.advice.exceptions import KINDS, found_exceptions
from lotwise.advice.open_orders import open_orders
from lotwise.advice.planned import planned_orders
from lotwise.planning.model.lot_terms import discounts
from lotwise.planning.model.plant import Plant
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.replanning.closing_stock import outlays, spare_stock
from lotwise.report.wording import counted, gap_percent, money

_STATUS_TITLES = {
    "optimal": "Optimal plan",
    "feasible": "Feasible plan",
    "overloaded": "Overloaded: this plan exceeds capacity",
    "infeasible": "Infeasible: no plan fits the capacity",
}
_STOPS = {"time_limit": "Stopped at the time limit", "interrupt": "Interrupted"}


class Saving(NamedTuple):
    title: str
    size: float
    remark: str
    is_gain: bool


class ResourceUse(NamedTuple):
    position: int
    name: str
    average: float | None  # of load over capacity; None for a resource without a limit
    peak: float | None
    overtime: float
    overload: float


class ExceptionKind(NamedTuple):
    title: str
    is_urgent: bool
    total: int
    worst: list[dict[str, Any]]  # rows of `found_exceptions`


def extent(plant: Plant) -> str:
    """Such as "14 items over 16 weeks, 2027-01-04 to 2027-04-19"."""
    periods = counted(len(plant.periods), "period" if plant.bucket == "number" else plant.bucket)
    sites = f" at {counted(len(plant.facts.sites), 'site')}" if plant.facts and plant.facts.sites else ""
    span = f"{plant.periods[0]} to {plant.periods[-1]}"
    return f"{counted(len(plant.items), 'item')}{sites} over {periods}, {span}"


def verdict(schedule: Schedule) -> tuple[str, str]:
    """The first line, and whether it is "good", "bad", or to "warn". Trouble comes before any praise."""
    found, coming = found_exceptions(schedule), open_orders(schedule)
    counts = {
        ("order", "past due"): found.filter(kind="past_due").height,
        ("need", "met late"): found.filter(kind="late").height,
        ("open order", "to expedite"): int((coming.due < coming.stated_due).sum()),
    }
    troubles = ", ".join(f"{counted(count, noun)} {what}" for (noun, what), count in counts.items() if count)
    title, fits = _STATUS_TITLES[schedule.status], schedule.status in ("optimal", "feasible")
    if not fits:
        return f"{title}; {troubles}" if troubles else title, "bad"
    if troubles:
        return (
            f"{troubles}; otherwise {'an optimal' if schedule.status == 'optimal' else 'a feasible'} plan",
            "warn",
        )
    return title, "good"


def headline(schedule: Schedule) -> str:
    return f"{counted(len(planned_orders(schedule)), 'order')} for {extent(schedule.plant)}"


def early_stop(schedule: Schedule) -> str:
    return (
        f"{_STOPS[schedule.stopped_by]}: this is the best plan found so far." if schedule.stopped_by else ""
    )


def proof(schedule: Schedule) -> str:
    claim = _claim(schedule)
    return f"{claim} with this closing stock" if claim and schedule.look_ahead else claim


def _claim(schedule: Schedule) -> str:
    if schedule.status == "optimal" and schedule.objective != "cost":
        return "the best that ends this early"
    if schedule.status == "optimal":
        has_rules = schedule.plant.rule[~schedule.plant.phantom].any()
        return "the best that the items' rules allow" if has_rules else "the best possible"
    if schedule.status == "feasible" and schedule.gap is not None:
        return f"at most {gap_percent(schedule.gap)} above the best possible"
    return ""


def savings(schedule: Schedule) -> list[Saving]:
    """How the plan compares with others. Each is a line on the terminal and a tile of the report."""
    others = {"lot-for-lot": schedule.lot_for_lot_cost}
    if schedule.method != "sequential":
        others["level-by-level MRP"] = schedule.sequential_cost
    found = []
    for name, other in others.items():
        if not other:
            continue
        saving = other - schedule.cost
        if round(saving, 2) >= 0:
            found.append(
                Saving(f"Saving over {name}", saving, f"{saving / other:z.1%} of {money(other)}", True)
            )
        else:
            limits = {"capacity": schedule.plant.resources, "the previous plan": schedule.plant.previous}
            ignored = " and ".join(limit for limit, applies in limits.items() if applies)
            why = f"which ignores {ignored}" if ignored else ""
            found.append(Saving(f"Dearer than {name}", -saving, why, False))
    if schedule.look_ahead and (bought := spare_stock(schedule) @ outlays(schedule.plant)):
        found.append(Saving("Stock left for later", float(bought), "of the unit cost", False))
    if schedule.plant.price_breaks.size:
        saved, listed = discounts(schedule)
        found.append(Saving("Saving from price breaks", saved, f"off {money(listed)} at list prices", True))
    if (unsure := doubt(schedule)) and unsure.saving:
        share = (
            f"{gap_percent(unsure.share)} of the {money(unsure.influenceable)} that lot sizing can influence"
        )
        cents = math.ceil(round(unsure.saving * 100, 6))
        found.append(Saving("Could still be saved", cents / 100, f"at most: {share}", False))
    return found


def resource_use(schedule: Schedule, most: int) -> list[ResourceUse]:
    """The most overloaded, then the busiest."""
    capacity, load = schedule.plant.capacity, schedule.load
    limited = np.isfinite(capacity) & (capacity > 0)
    use = np.divide(load, capacity, out=np.zeros(load.shape), where=limited)
    average = use.sum(axis=1) / np.maximum(limited.sum(axis=1), 1)
    overtime, overload = schedule.overtime.sum(axis=1), schedule.overload.sum(axis=1)
    found = []
    for r in np.lexsort((-average, -overload))[:most].tolist():
        mean, peak = (average[r], use[r].max()) if limited[r].any() else (None, None)
        found.append(ResourceUse(r, schedule.plant.resources[r], mean, peak, overtime[r], overload[r]))
    return found


def worst_exceptions(schedule: Schedule, most: int) -> list[ExceptionKind]:
    """The worst few of each kind that occurs."""
    found = found_exceptions(schedule)
    totals = dict(found["kind"].value_counts().iter_rows())
    return [
        ExceptionKind(KINDS[kind].title, KINDS[kind].is_urgent, totals[kind], rows.to_dicts())
        for (kind,), rows in worst_first(found, most).group_by("kind", maintain_order=True)
    ]


def worst_first(exceptions: pl.DataFrame, most: int) -> pl.DataFrame:
    """Of each kind, those furthest from their time, and then the largest."""
    worst = pl.col("periods_late").abs(), "quantity"
    kinds = exceptions.partition_by("kind", maintain_order=True) or [exceptions]
    return pl.concat(rows.sort(worst, descending=True, maintain_order=True).head(most) for rows in kinds)


def backlog(schedule: Schedule) -> str:
    may_owe = np.isfinite(schedule.plant.backlog_cost)
    count = int(((schedule.stock < 0) & may_owe).any(axis=1).sum()) if may_owe.any() else 0
    return f"Demand is met late, at its backlog cost, for {counted(count, 'item')}." if count else ""
