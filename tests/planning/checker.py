"""Verifies a Schedule against its Plant, from the definitions. It shares no code with the planner."""

from graphlib import TopologicalSorter

import numpy as np

import lotwise as lw

OPTIMIZE, LOT_FOR_LOT = 0, 1  # values of Plant.rule
TOLERANCE = 1e-7


def check(schedule):
    """Fails an assertion, naming the item and the rule, unless the schedule is valid and truly reported."""
    plant = schedule.plant
    flow = np.asarray(schedule.flow)
    assert flow.shape == plant.demand.shape
    assert np.isfinite(flow).all() and (flow >= 0).all(), "an order is negative or not a number"
    assert np.array_equal(schedule.production, flow * ~plant.phantom[:, None]), "a phantom has orders"

    gross = plant.demand.copy()
    released = at_release(plant, flow)
    np.add.at(gross, plant.bom.component, plant.bom.quantity[:, None] * released[plant.bom.parent])
    stock = plant.initial_stock[:, None] + np.cumsum(flow + plant.receipts - gross, axis=1)
    slack = TOLERANCE * (1 + gross.sum(axis=1) + flow.sum(axis=1) + plant.initial_stock)[:, None]
    _require(plant, abs(schedule.gross - gross) <= slack, "gross need is not demand plus parents' releases")
    _require(plant, abs(schedule.stock - stock) <= slack, "stock does not balance")
    _require(
        plant, stock >= stock_floor(plant) - slack, "stock is below its minimum, or in forbidden backlog"
    )

    _check_lots(plant, flow, slack)
    _check_need(plant, flow, gross, slack)
    _check_past_due(plant, flow, slack)
    _check_soft_limits(schedule, stock, slack)
    overtime, overload = _check_load(schedule, released)
    _check_cost(schedule, stock, overtime)
    _check_claims(schedule, overload)


def by_period(plant, values):
    return np.broadcast_to(values, plant.demand.shape)


def release_periods(plant):
    """(items, periods): when an order due in each period is released."""
    return np.maximum(np.arange(len(plant.periods)) - plant.lead_time[:, None], 0)


def at_release(plant, by_due):
    moved = np.zeros(by_due.shape)
    np.add.at(moved, (np.arange(len(moved))[:, None], release_periods(plant)), by_due)
    return moved


def past_due(plant, flow):
    return (flow * (np.arange(len(plant.periods)) < plant.lead_time[:, None])).sum(axis=1)


def stock_floor(plant):
    """The least closing stock. Backlog clears by the end, and an item under a rule never uses it."""
    may_wait = np.isfinite(by_period(plant, plant.backlog_cost)) & (plant.rule == OPTIMIZE)[:, None]
    may_wait[:, -1] = False
    return np.where(may_wait, -np.inf, plant.min_stock)


def round_up(plant, item, quantity):
    """The smallest order of at least `quantity` that the item's lot limits allow."""
    quantity, multiple = max(quantity, plant.min_lot[item]), plant.lot_multiple[item]
    return max(np.ceil(quantity / multiple - 1e-9), 1) * multiple if multiple else quantity


def lot_for_lot(plant, item, gross):
    """Orders that cover each shortage, in the latest open period if there is one."""
    closed = np.isinf(by_period(plant, plant.setup_cost)[item])
    short = np.cumsum(gross - plant.receipts[item]) + plant.min_stock[item] - plant.initial_stock[item]
    noise = 1e-10 * (1 + gross.sum())
    orders, made_before, period = np.zeros(len(gross)), 0.0, 0
    for now in range(len(gross)):
        if not closed[now] or closed[period]:
            made_before, period = made_before + orders[period], now
        if short[now] - made_before - orders[period] > noise:
            orders[period] = round_up(plant, item, short[now] - made_before)
    return orders


def parents_first(plant):
    """Each item with its lines as (parent, quantity), after all its parents."""
    lines = {item: [] for item in range(len(plant.items))}
    for parent, component, quantity in zip(
        plant.bom.parent.tolist(), plant.bom.component.tolist(), plant.bom.quantity.tolist(), strict=True
    ):
        lines[component].append((parent, quantity))
    order = TopologicalSorter({item: [parent for parent, _ in above] for item, above in lines.items()})
    return [(item, lines[item]) for item in order.static_order()]


def plant_lot_for_lot(plant):
    flow, released = np.zeros((2, *plant.demand.shape))
    release = release_periods(plant)
    for item, lines in parents_first(plant):
        gross = plant.demand[item] + sum(quantity * released[parent] for parent, quantity in lines)
        flow[item] = lot_for_lot(plant, item, gross)
        np.add.at(released[item], release[item], flow[item])
    return flow


def _require(plant, holds, rule):
    if not holds.all():
        item, *period = np.argwhere(~holds)[0]
        place = f", period {plant.periods[period[0]]}" if period else ""
        raise AssertionError(f"item {plant.items[item]}{place}: {rule}")


def _check_lots(plant, flow, slack):
    _require(plant, (flow == 0) | (flow > 1e-10), "an order is float residue")
    _require(plant, (flow == 0) | (flow >= plant.min_lot[:, None] - slack), "an order is below min_lot")
    multiple = plant.lot_multiple[:, None]
    nearest = np.round(flow / np.where(multiple > 0, multiple, 1)) * multiple
    _require(plant, (multiple == 0) | (abs(flow - nearest) <= slack), "an order is not a whole multiple")


def _check_need(plant, flow, gross, slack):
    short = np.cumsum(gross - plant.receipts, axis=1) + stock_floor(plant) - plant.initial_stock[:, None]
    surplus = flow.sum(axis=1) - np.maximum(short.max(axis=1), 0)
    smallest = np.array([round_up(plant, item, 0) for item in range(len(flow))])
    _require(
        plant, surplus <= np.where(smallest > 0, smallest * (1 - 1e-10), slack[:, 0]), "built beyond need"
    )
    for item in np.flatnonzero(plant.phantom | (plant.rule == LOT_FOR_LOT)):
        expected = lot_for_lot(plant, item, gross[item])
        assert (abs(flow[item] - expected) <= slack[item]).all(), (
            f"item {plant.items[item]} is not lot-for-lot: {flow[item]} for {expected}"
        )


def _check_past_due(plant, flow, slack):
    late = past_due(plant, flow)
    if late.any():
        allowed = past_due(plant, plant_lot_for_lot(plant))
        _require(plant, late <= allowed + slack[:, 0], "more is past due than under lot-for-lot")


def _check_soft_limits(schedule, stock, slack):
    """Maximum stock and closed periods give way only as far as they do in the sequential plan."""
    plant = schedule.plant
    closed = np.isinf(plant.setup_cost)
    if (stock <= plant.max_stock + slack).all() and not (schedule.flow * closed).any():
        return
    sequential = schedule if schedule.method == "sequential" else lw.plan(plant, method="sequential")
    _require(
        plant, stock <= np.maximum(plant.max_stock, sequential.stock) + slack, "stock is above its maximum"
    )
    forced = (sequential.flow * closed).sum(axis=1) + slack[:, 0]
    _require(plant, (schedule.flow * closed).sum(axis=1) <= forced, "an order falls in a closed period")


def _check_load(schedule, released):
    plant, routing = schedule.plant, schedule.plant.routing
    orders = at_release(plant, schedule.production > 0)
    load = np.zeros(plant.capacity.shape)
    np.add.at(load, routing.resource, routing.unit_time[:, None] * released[routing.item])
    np.add.at(load, routing.resource, routing.setup_time[:, None] * orders[routing.item])
    excess, hard = np.maximum(load - plant.capacity, 0), np.isinf(plant.overtime_cost)
    close = {"rtol": TOLERANCE, "atol": TOLERANCE * (1 + load.max(initial=0))}
    np.testing.assert_allclose(schedule.load, load, **close, err_msg="load")
    np.testing.assert_allclose(schedule.overtime, excess * ~hard, **close, err_msg="overtime")
    np.testing.assert_allclose(schedule.overload, excess * hard, **close, err_msg="overload")
    return excess * ~hard, excess * hard


def _least_setup_bill(plant, ordered):
    """The cheapest setups and start-ups that cover the orders. An order in a closed period pays neither."""
    setup, startup = by_period(plant, plant.setup_cost), by_period(plant, plant.startup_cost)
    cold, warm = np.zeros(len(ordered)), np.full(len(ordered), np.inf)
    for period in range(ordered.shape[1]):
        needed = ordered[:, period] & np.isfinite(setup[:, period])
        cold, warm = (
            np.where(needed, np.inf, np.minimum(cold, warm)),
            np.minimum(cold + startup[:, period], warm) + setup[:, period],
        )
    return np.minimum(cold, warm).sum()


def _check_cost(schedule, stock, overtime):
    plant = schedule.plant
    is_open = np.isfinite(by_period(plant, plant.setup_cost))
    ordered, setups = schedule.production > 0, schedule.setups & is_open
    _require(plant, setups | ~ordered | ~is_open, "an order has no setup")
    starts = setups & ~np.pad(setups, ((0, 0), (1, 0)))[:, :-1]

    def bill(rate, quantity):
        return float((np.where(np.isfinite(rate), rate, 0) * quantity).sum())

    parts = {
        "setup": bill(plant.setup_cost, setups),
        "startup": bill(plant.startup_cost, starts),
        "unit": bill(plant.unit_cost, schedule.flow),
        "holding": bill(plant.holding_cost, np.maximum(stock, 0)),
        "backlog": bill(plant.backlog_cost, np.maximum(-stock, 0)),
        "overtime": bill(plant.overtime_cost, overtime),
    }
    total = sum(parts.values())
    slack = TOLERANCE * (1 + total)
    assert schedule.breakdown.keys() == parts.keys()
    for name, amount in parts.items():
        assert abs(schedule.breakdown[name] - amount) <= slack, f"{name}: {schedule.breakdown} for {parts}"
    assert abs(schedule.cost - total) <= slack, f"the cost is {total}, not {schedule.cost}"
    assert parts["setup"] + parts["startup"] <= _least_setup_bill(plant, ordered) + slack, "needless setups"


def _check_claims(schedule, overload):
    status, cost, bound = schedule.status, schedule.cost, schedule.lower_bound
    if status in ("optimal", "feasible"):
        assert (overload <= TOLERANCE * (1 + schedule.load)).all(), f"{status}, yet over a hard capacity"
        assert bound is None or bound <= cost + TOLERANCE * (1 + cost), f"bound {bound} is above cost {cost}"
    else:
        assert status in ("overloaded", "infeasible")
        assert overload.any(), f"{status}, yet within every hard capacity"
    if status == "optimal" and schedule.objective == "cost":
        assert bound is not None and cost - bound <= 1e-5 * (1 + cost), f"optimal at {cost}, bound {bound}"
