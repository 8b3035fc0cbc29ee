"""What in a plan needs a planner's attention. A new kind is a finder and a line of KINDS."""

from collections.abc import Callable
from typing import NamedTuple

import polars as pl

from lotwise.advice.exceptions import lateness, new_orders, overload, rescheduling, shelf_life, stock
from lotwise.advice.exceptions.rows import SCHEMA
from lotwise.advice.labels import Labels
from lotwise.advice.once import once
from lotwise.planning.model.schedule import Schedule


class Kind(NamedTuple):
    title: str
    find: Callable[[Schedule, Labels], pl.DataFrame]  # made with `rows.rows`, in order of item and period
    is_urgent: bool = False  # the plan cannot be carried out as it stands


# In the order of the table, most urgent first.
KINDS = {
    "overload": Kind("Overloaded", overload.overload, is_urgent=True),
    "past_due": Kind("Past due", new_orders.past_due, is_urgent=True),
    "late": Kind("Met late", lateness.late),
    "closed_period": Kind("In a closed period", new_orders.closed_period),
    "inside_fence": Kind("Inside the fence", new_orders.inside_fence),
    "expedite": Kind("Expedite", rescheduling.expedite),
    "negative_stock": Kind("Negative stock", stock.negative_stock),
    "below_safety_stock": Kind("Below safety stock", stock.below_safety_stock),
    "above_maximum": Kind("Above maximum stock", stock.above_maximum),
    "expires": Kind("Expires", shelf_life.expires),
    "cancel": Kind("Cancel", rescheduling.cancel),
    "defer": Kind("Defer", rescheduling.defer),
}


@once
def found_exceptions(schedule: Schedule) -> pl.DataFrame:
    """Every exception, with its item, resource and period as positions."""
    labels = Labels(schedule.plant)
    found = [kind.find(schedule, labels).with_columns(kind=pl.lit(name)) for name, kind in KINDS.items()]
    return pl.concat(found).select("kind", *SCHEMA)


def exceptions(schedule: Schedule) -> pl.DataFrame:
    """A row for each exception, by kind, then by item or resource, then by period."""
    return named(found_exceptions(schedule), Labels(schedule.plant))


def named(found: pl.DataFrame, labels: Labels) -> pl.DataFrame:
    """Rows of `found_exceptions`, with names for their positions."""
    return found.with_columns(
        item=labels.items.gather(found["item"]),
        resource=labels.resources.gather(found["resource"]),
        period=labels.periods.gather(found["period"]),
        **labels.site_of(found["item"]),
    )
