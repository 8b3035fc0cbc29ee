"""`reschedule`: open orders are brought forward before anything is ordered anew."""

from dataclasses import replace

import numpy as np

from lotwise._threads import thread_count
from lotwise._types import Floats, Ints
from lotwise.planning.model.low_level_codes import low_level_codes
from lotwise.planning.model.plant import Plant
from lotwise.planning.mrp.sequential import plan_sequentially
from lotwise.planning.transforms.open_orders import netted
from lotwise.preparation.facts import Facts, OpenOrders
from lotwise.preparation.open_orders import with_open_orders


def rescheduled(plant: Plant, facts: Facts, reach: int) -> Plant:
    """Goes down the levels, since an order that moves changes what its components are needed for.

    The needs are those of the sequential plan, which is made again after each level in which an order moved.
    """
    orders = facts.open_orders
    level = low_level_codes(plant.items, plant.bom)[orders.item]
    may_move = (orders.due > 0) & (orders.due < len(plant.periods) + reach)
    gross = None
    for current in np.unique(level[may_move]):
        if gross is None:
            net = netted(plant)
            gross = plan_sequentially(net, thread_count(None)).schedule.gross if current else net.demand
        due = _brought_forward(plant, orders, np.flatnonzero(may_move & (level == current)), gross, reach)
        if has_moved := (due != orders.due).any():
            release = np.where(orders.release < 0, -1, np.maximum(orders.release - (orders.due - due), 0))
            orders = replace(orders, due=due, release=release)
            plant = with_open_orders(plant, facts, orders)
        if has_moved or not current:
            gross = None
    return plant


def _brought_forward(plant: Plant, orders: OpenOrders, chosen: Ints, gross: Floats, reach: int) -> Ints:
    """Every order's due period. A shortage takes its item's next orders, and a new lot covers the rest."""
    chosen = chosen[np.lexsort((orders.due_day[chosen], orders.due[chosen]))]
    items, row = np.unique(orders.item[chosen], return_inverse=True)
    stated, quantity = orders.due[chosen], orders.quantity[chosen]
    due = stated.copy()
    change = (plant.receipts[items] - gross[items]).T.copy()
    minimum = np.broadcast_to(plant.min_stock, gross.shape)[items]
    stock, min_lot, multiple = plant.initial_stock[items], plant.min_lot[items], plant.lot_multiple[items]
    noise = 1e-9 * (gross[items].sum(axis=1) + minimum.max(axis=1))
    step = np.where(multiple > 0, multiple, 1)
    for period in range(len(change)):
        stock += change[period]
        near = np.arange(*np.searchsorted(stated, (period, period + reach), "right"))
        near = near[(due[near] > period) & (minimum[:, period] - stock > noise)[row[near]]]
        while len(near):  # a round for each order that one item takes
            first = np.unique(row[near], return_index=True)[1]
            taken, near = near[first], np.delete(near, first)
            due[taken] = period
            stock[row[taken]] += quantity[taken]
            inside = taken[stated[taken] < len(change)]
            change[stated[inside], row[inside]] -= quantity[inside]
            near = near[(minimum[:, period] - stock > noise)[row[near]]]
        short = minimum[:, period] - stock
        lot = np.maximum(short, min_lot)
        stock += np.where(short > noise, np.where(multiple > 0, np.ceil((lot - noise) / step) * step, lot), 0)
    moved = orders.due.copy()
    moved[chosen] = due
    return moved
