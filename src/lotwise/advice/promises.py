"""Under `past_due="delay"`: when each sales order will be complete, and what a late one waits for."""

import numpy as np
import polars as pl

from lotwise._types import Ints
from lotwise.advice.labels import Labels
from lotwise.advice.once import once
from lotwise.advice.pegging.outside import outside_needs
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.model.waiting import NO_CAUSE
from lotwise.preparation.outside_needs import DEMAND, SALES_ORDER, turn
from lotwise.tables.output.columns import tidy


def has_promises(schedule: Schedule) -> bool:
    return schedule.lateness is not None


def promises(schedule: Schedule) -> pl.DataFrame:
    """A row for each sales order line, and for each period's demand that is neither that nor forecast."""
    labels = Labels(schedule.plant)
    lines = served_needs(schedule).filter(pl.col("source").is_in([SALES_ORDER, DEMAND]))
    item, period, promised = (lines[name].to_numpy() for name in ("item", "period", "promised"))
    due_day = promised_day = None
    if facts := schedule.plant.facts:
        calendar = facts.calendar
        opening = calendar.next_working_day(facts.items.site[item], calendar.first_days(promised))
        due_day = lines["day"].fill_null(pl.Series(calendar.first_days(period))).to_numpy()
        promised_day = np.where(promised > period, opening, np.maximum(due_day, opening))
    return pl.select(
        eager=True,
        order=lines["order"],
        item=labels.items.gather(item),
        due=labels.dates(period, due_day),
        quantity=tidy(lines["quantity"].to_numpy()),
        promised=labels.dates(promised, promised_day),
        periods_late=pl.Series(promised - period),
        cause=causes(schedule, item, promised, promised > period),
        **labels.site_of(item),
    )


@once
def served_needs(schedule: Schedule) -> pl.DataFrame:
    """Every need from outside the plan, in the order of serving, with the period that completes it."""
    assert schedule.lateness is not None
    outside, owed = outside_needs(schedule), schedule.lateness.owed
    cells = np.nonzero(outside.plain)
    plain = pl.DataFrame({"item": cells[0], "period": cells[1], "quantity": outside.plain[cells]})
    listed = outside.causes.select(
        "source", "order", "day", item=outside.item, period=outside.period, quantity=outside.quantity
    )
    lines = pl.concat([listed, plain.with_columns(source=pl.lit(DEMAND, pl.UInt32))], how="diagonal")
    lines = lines.sort("item", "period", turn(), maintain_order=True)
    item, period = lines["item"].to_numpy(), lines["period"].to_numpy()
    through = lines.select(pl.col("quantity").cum_sum().over("item")).to_series().to_numpy()

    waiting = np.flatnonzero(owed.any(axis=1))
    plant = schedule.plant
    wanted = plant.demand[waiting] + (0 if plant.committed_need is None else plant.committed_need[waiting])
    delivered = np.maximum.accumulate(wanted.cumsum(axis=1) - owed[waiting], axis=1)
    at = np.flatnonzero(owed[item, period] > 0)
    row = np.searchsorted(waiting, item[at])
    # Complex numbers sort by their real part first, so one search serves every item.
    keys = (np.arange(len(waiting))[:, None] + 1j * delivered).ravel()
    promised = period.copy()
    complete = np.searchsorted(keys, row + 1j * through[at] * (1 - 1e-9)) - row * owed.shape[1]
    promised[at] = complete.clip(period[at], owed.shape[1] - 1)
    return lines.with_columns(promised=promised)


def causes(schedule: Schedule, item: Ints, promised: Ints, is_late: np.ndarray) -> pl.Series:
    """What kept each from being complete a period sooner."""
    assert schedule.lateness is not None
    plant, cause = schedule.plant, schedule.lateness.cause[item, promised - 1]
    names = pl.Series((*plant.items, *plant.resources), dtype=pl.String)
    name = names.gather(np.where(cause >= NO_CAUSE, cause.clip(0), len(plant.items) - 2 - cause))
    return pl.select(
        pl.when(pl.Series(~is_late))
        .then(None)
        .when(pl.Series(cause > NO_CAUSE))
        .then("lead time of " + name)
        .when(pl.Series(cause < NO_CAUSE))
        .then("capacity of " + name)
        .when(pl.Series(np.isfinite(plant.backlog_cost[item, 0])))
        .then(pl.lit("waiting costs less"))
        .otherwise(pl.lit("other orders for the same parts or machines"))
    ).to_series()
