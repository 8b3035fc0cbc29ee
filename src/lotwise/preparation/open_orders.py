"""Open orders: each is a receipt and, until it has started, a need for components and capacity."""

from dataclasses import replace

import numpy as np
import polars as pl

from lotwise._types import Flags, Floats, Ints
from lotwise.planning.model.families import Families
from lotwise.planning.model.plant import Plant
from lotwise.preparation.dating import tied_items
from lotwise.preparation.facts import BUY, MAKE, NO_DAY, TRANSFER, Facts, OpenOrders, Takings
from lotwise.preparation.ledger import Ledger, add_up, matches


def list_open_orders(ledger: Ledger, plant: Plant) -> tuple[OpenOrders, Floats | None]:
    """The orders after their corrections; and, as (items, periods), any negative totals that are left."""
    calendar, receipts, site = ledger.calendar, ledger.receipts, ledger.items.site
    row, date, quantity = receipts.by_line()
    item, names = receipts.item[row], receipts.names(row)
    due = calendar.supply_periods(calendar.every_site, receipts.days)[site[item], date]
    sent_back = None
    if (quantity < 0).any():
        quantity = _corrected(_corrected(quantity, item, due, names), item, due)
        back = (quantity < 0) & (due < len(calendar))
        sent_back = add_up(item[back], due[back], -quantity[back], plant.demand.shape) if back.any() else None
        kept = np.flatnonzero(quantity > 0)
        row, date, quantity, item, due = row[kept], date[kept], quantity[kept], item[kept], due[kept]
        names = names.gather(kept)

    kind, sender, release_day = receipts.kind[row], receipts.sender[row], receipts.release_day[row]
    release = np.full(len(row), -1)
    waits = np.flatnonzero(release_day >= calendar.start)
    release[waits] = np.minimum(calendar.need_periods(site[item[waits]], release_day[waits]), due[waits])
    # A transfer that names its sender and no release leaves a lead time before it is due.
    lead_time = plant.lead_time[item] - ledger.items.safety_time[item]
    is_undated = (release_day == NO_DAY) & (sender >= 0) & (receipts.days[date] >= calendar.start)
    release[is_undated] = np.maximum(due - lead_time, -1)[is_undated]
    sender = np.where((kind == TRANSFER) & (sender < 0), ledger.items.sender[item], sender)
    usual = ledger.items.kind[item]
    release[(sender < 0) & ((usual == TRANSFER) | ((kind != MAKE) & (kind != usual)))] = -1
    orders = OpenOrders(
        order=names,
        item=item,
        kind=kind,
        sender=sender,
        quantity=quantity,
        due_day=receipts.days[date],
        release_day=release_day,
        stated_due=due,
        due=due,
        release=release,
    )
    return orders, sent_back


def cannot_have_started(plant: Plant, facts: Facts) -> Flags:
    """The production orders with no release that are due more than a lead time after the start."""
    orders, items = facts.open_orders, facts.items
    lead_time = (plant.lead_time - items.safety_time)[orders.item]
    would_take = tied_items(len(plant.items), plant.bom, plant.routing, Families()) & (items.kind != BUY)
    is_made = (orders.kind != BUY) & would_take[orders.item]
    return is_made & (orders.release_day == NO_DAY) & (orders.release < 0) & (orders.stated_due > lead_time)


def with_open_orders(plant: Plant, facts: Facts, orders: OpenOrders) -> Plant:
    """`plant` with its facts, and with what these orders bring and take."""
    shape = plant.demand.shape
    arrives = orders.due < shape[1]
    receipts = add_up(orders.item[arrives], orders.due[arrives], orders.quantity[arrives], shape)
    if facts.returns is not None:
        receipts += facts.returns
    components, times = _takings(plant, orders)
    need = load = None
    if len(components.order) or facts.shortfall.any():
        need = add_up(components.what, components.period, components.quantity, shape)
        need[:, 0] += facts.shortfall
    if len(times.order):
        load = add_up(times.what, times.period, times.quantity, plant.capacity.shape)
    facts = replace(facts, open_orders=orders, components=components, times=times)
    return replace(plant, receipts=receipts, committed_need=need, committed_load=load, facts=facts)


def _takings(plant: Plant, orders: OpenOrders) -> tuple[Takings, Takings]:
    takes = (orders.release >= 0) & (orders.release < len(plant.periods))
    made, sent = (np.flatnonzero(takes & rows) for rows in (orders.sender < 0, orders.sender >= 0))
    bom, routing = plant.bom, plant.routing

    at, line = matches(orders.item[made], bom.parent)
    order = np.concatenate([made[at], sent])
    component = np.concatenate([bom.component[line], orders.sender[sent]])
    each = np.concatenate([bom.quantity[line], np.ones(len(sent))])
    components = Takings(order, component, orders.release[order], orders.quantity[order] * each)

    at, line = matches(orders.item[made], routing.item)
    order = made[at]
    time = orders.quantity[order] * routing.unit_time[line] + routing.setup_time[line]
    setter, resource, setup_time = _family_setups(plant, orders, np.flatnonzero(takes))
    order, resource = np.concatenate([order, setter]), np.concatenate([routing.resource[line], resource])
    return components, Takings(order, resource, orders.release[order], np.concatenate([time, setup_time]))


def _family_setups(plant: Plant, orders: OpenOrders, chosen: Ints) -> tuple[Ints, Ints, Floats]:
    """The first order of a family in each period takes the family's times: order, resource and time."""
    families = plant.families
    at, member = matches(orders.item[chosen], families.member)
    family = families.family[member]
    first = np.unique(family * len(plant.periods) + orders.release[chosen[at]], return_index=True)[1]
    setup, line = matches(family[first], families.line_family)
    return chosen[at[first[setup]]], families.resource[line], families.setup_time[line]


def _corrected(quantity: Floats, *keys: Ints | pl.Series) -> Floats:
    """Among lines with the same keys, negative ones cancel the last positive ones."""
    names = [f"key{k}" for k in range(len(keys))]
    lines = pl.DataFrame({"quantity": quantity, **dict(zip(names, keys, strict=True))})
    given = pl.col("quantity")
    sign = pl.when(given.sum().over(names) < 0).then(-1.0).otherwise(1.0)
    lines = lines.with_columns(sign=sign, total=given.sum().over(names).abs())
    lines = lines.with_columns(own=(given * pl.col("sign")).clip(0))
    own = pl.col("own")
    left = pl.min_horizontal(own, pl.col("total") - own.cum_sum().over(names) + own)
    return (
        lines.select(pl.when(left > 1e-9 * own).then(left * pl.col("sign")).otherwise(0.0))
        .to_series()
        .to_numpy()
    )
