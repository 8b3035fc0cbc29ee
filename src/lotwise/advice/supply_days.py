"""The day on which supply is there, within the period that the plan has it in."""

import numpy as np
import polars as pl

from lotwise._types import Floats, Ints
from lotwise.advice.planned import planned_orders
from lotwise.planning.model.low_level_codes import low_level_codes
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.transforms.open_orders import netted
from lotwise.preparation.facts import Facts
from lotwise.preparation.ledger import matches


def supply_days(schedule: Schedule, item: Ints, period: Ints, through: Floats) -> Ints:
    """When each item has had all for its parents' orders, and `through` for others, in that period.

    An order whose parts come some days into its period is finished as many days later.
    """
    assert schedule.lateness is not None
    plant, bom = schedule.plant, schedule.plant.bom
    facts: Facts = plant.known_facts
    calendar, site = facts.calendar, facts.items.site
    openings = calendar.openings(len(plant.periods))
    supplies = _supplies(schedule, openings)
    for_parents = schedule.gross - netted(plant).demand
    used = schedule.gross.cumsum(axis=1) - schedule.lateness.owed
    ahead = np.hstack([np.zeros((len(used), 1)), used[:, :-1]]) + for_parents
    taken = for_parents if plant.committed_need is None else for_parents + plant.committed_need

    level, wait = low_level_codes(plant.items, bom), np.zeros((len(used), len(plant.periods) + 1), np.int64)
    days = openings[site[item], period]
    for depth in range(level.max(), -1, -1):
        own = supplies.filter(level[supplies["item"]] == depth)
        day = np.maximum(own["stated"], own["soonest"] + wait[own["item"], own["release"]])
        own = own.with_columns(day=calendar.next_working_day(site[own["item"]], day)).sort("item", "day")
        asked = np.flatnonzero(level[item] == depth)
        cells = item[asked], period[asked]
        days[asked] = np.maximum(days[asked], _day_of(own, cells[0], ahead[cells] + through[asked]))

        part, when = np.nonzero((level == depth)[:, None] & (taken > 0))
        cells = part, when
        late = (
            _day_of(own, part, ahead[cells] - for_parents[cells] + taken[cells]) - openings[site[part], when]
        )
        part, when, late = part[late > 0], when[late > 0], late[late > 0]
        at, line = matches(part, bom.component)
        np.maximum.at(wait, (bom.parent[line], when[at]), late[at])
    return days


def _supplies(schedule: Schedule, openings: Ints) -> pl.DataFrame:
    """`soonest` is the day if no part is waited for, and `release` is -1 where none is needed."""
    plant, planned = schedule.plant, planned_orders(schedule).due_by(len(schedule.periods))
    orders, site = plant.known_facts.open_orders, plant.known_facts.items.site

    def part(
        item: Ints, due: Ints, quantity: Floats, release: Ints | int = -1, day: Ints | None = None
    ) -> pl.DataFrame:
        soonest = openings[site[item], due]
        columns = {
            "item": item,
            "quantity": quantity,
            "soonest": soonest,
            "stated": soonest if day is None else day,
        }
        return pl.DataFrame(columns | {"release": np.broadcast_to(release, item.shape)})

    inside, stocked = orders.due < len(plant.periods), np.flatnonzero(plant.initial_stock)
    as_stated = np.where(orders.due == orders.stated_due, orders.due_day, 0)[inside]
    new = part(planned.item, planned.due, planned.quantity, planned.release, planned.due_day)
    phantom, when = np.nonzero(schedule.flow - schedule.production)
    parts = [
        part(stocked, np.zeros_like(stocked), plant.initial_stock[stocked]),
        part(
            orders.item[inside],
            orders.due[inside],
            orders.quantity[inside],
            orders.release[inside],
            as_stated,
        ),
        new.with_columns(soonest="stated"),
        part(phantom, when, schedule.flow[phantom, when], when),
    ]
    if plant.known_facts.returns is not None:
        item, when = np.nonzero(plant.known_facts.returns)
        parts.append(part(item, when, plant.known_facts.returns[item, when]))
    return pl.concat(parts)


def _day_of(supplies: pl.DataFrame, item: Ints, total: Floats) -> Ints:
    """The day on which each item's supplies, sorted by item and day, reach that total; 0 if they never do."""
    owner = supplies["item"].to_numpy()
    totals = supplies.select(pl.col("quantity").cum_sum().over("item")).to_series().to_numpy()
    # Complex numbers sort by their real part first, so one search serves every item.
    row = np.searchsorted(owner + 1j * totals, item + 1j * total * (1 - 1e-9))
    return np.where(np.append(owner, -1)[row] == item, np.append(supplies["day"].to_numpy(), 0)[row], 0)
