"""What a planner knows and the optimiser does not. A prepared plant carries it as `Plant.facts`.

Items are positions in the plant, periods count from 0, and days are those of `buckets`. Text is null where
none was given.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from lotwise._types import Flags, Floats, Ints
from lotwise.preparation.calendar import Calendar
from lotwise.preparation.options import Options

KINDS = ("make", "buy", "transfer")
MAKE, BUY, TRANSFER = range(3)

NO_DAY = np.iinfo(np.int32).min


@dataclass(frozen=True, eq=False, kw_only=True)
class Items:
    """An entry for each item of the plant. With sites, that is a code at a site, named "code @ site"."""

    code: pl.Series
    site: Ints  # positions in `Facts.sites`; 0 without sites
    kind: Ints  # positions in KINDS
    sender: Ints  # the item that a transfer comes from, which is its one component; else -1
    supplier: pl.Series
    unit: pl.Series
    value: Floats  # of one unit; 0 where nothing gives one

    # `Plant.lead_time` includes the safety time, and a schedule's orders stand in the period of their need.
    # `dating.date_orders` says when they are released and due.
    safety_time: Ints
    lead_days: Floats  # NaN where the lead time is simply so many periods
    counts_workdays: Flags  # whether `lead_days` are working days


@dataclass(frozen=True, eq=False, kw_only=True)
class SalesOrders:
    """The open lines, in the table's order. A negative one is a correction or a return."""

    order: pl.Series
    item: Ints
    quantity: Floats
    day: Ints  # as stated, so perhaps past, or a day off
    period: Ints  # when the plan needs it


@dataclass(frozen=True, eq=False, kw_only=True)
class OpenOrders:
    """The lines of the receipts table, also those due past the horizon. All quantities are positive."""

    order: pl.Series
    item: Ints
    kind: Ints
    sender: Ints  # the item that a transfer takes; else -1
    quantity: Floats
    due_day: Ints  # as stated
    release_day: Ints  # as stated, or NO_DAY
    stated_due: Ints  # the period of `due_day`, or the first for an overdue order
    due: Ints  # when the plan has it: before `stated_due` where `reschedule` brought it forward
    release: Ints  # when it takes components and capacity; -1 if it takes none, or has taken them


@dataclass(frozen=True, eq=False)
class Takings:
    """What open orders take in their `release` periods, within the horizon."""

    order: Ints  # positions in `OpenOrders`
    what: Ints  # an item or a resource
    period: Ints
    quantity: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Facts:
    """How the plant's arrays came about:

    - `demand` is sales orders, plus `forecast`, plus plain demand, and never below 0;
    - `receipts` are the open orders due within the horizon, plus `returns`;
    - `committed_need` is `components`, plus `shortfall` in the first period;
    - `committed_load` is `times`.
    """

    options: Options
    calendar: Calendar
    sites: tuple[str, ...]  # empty unless items are planned per site; "" for items that have none
    items: Items

    demand: Floats  # the plant's as it was prepared, which a what-if does not scale
    forecast: Floats | None  # (items, periods): what sales orders and the fence left of it
    sales_orders: SalesOrders
    open_orders: OpenOrders
    components: Takings
    times: Takings
    returns: Floats | None  # (items, periods): where the demand's total was below 0
    shortfall: Floats  # (items,): how far the opening stock was below 0

    is_start_given: bool
    is_input_whole: bool  # every stated demand, receipt, stock and lot limit is a whole number
