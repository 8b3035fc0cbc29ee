"""`prepare`: the steps of preparation, in their order."""

from dataclasses import replace

import numpy as np

from lotwise._types import Flags, Floats
from lotwise.planning.model.plant import Plant
from lotwise.preparation.days_off import held_over_days_off, with_costs_when_due
from lotwise.preparation.demand import list_sales_orders, net_demand
from lotwise.preparation.facts import Facts, Takings
from lotwise.preparation.forecasts import below_zero
from lotwise.preparation.ledger import Ledger
from lotwise.preparation.open_orders import cannot_have_started, list_open_orders, with_open_orders
from lotwise.preparation.options import Options
from lotwise.preparation.rescheduling import rescheduled

_SHOWN = 5


def prepare(plant: Plant, ledger: Ledger, options: Options) -> Plant:
    """`plant` gains its demand, receipts and facts. Its stock may be negative until then."""
    calendar, items = ledger.calendar, ledger.items
    demand, forecast = net_demand(ledger, options)
    orders, sent_back = list_open_orders(ledger, plant)
    returns = _take_returns(demand)
    if sent_back is not None:
        demand += sent_back
    nothing = Takings(orders.item[:0], orders.item[:0], orders.item[:0], orders.quantity[:0])
    facts = Facts(
        options=options,
        calendar=calendar,
        sites=ledger.sites,
        items=items,
        demand=demand,
        forecast=forecast,
        sales_orders=list_sales_orders(ledger),
        open_orders=orders,
        components=nothing,
        times=nothing,
        returns=returns,
        shortfall=np.maximum(-plant.initial_stock, 0),
        is_start_given=ledger.is_start_given,
        is_input_whole=ledger.is_input_whole,
    )
    negative = (
        below_zero(ledger.forecast, calendar, items.site) if ledger.forecast and ledger.sales_orders else None
    )
    warnings = (
        *_of_cells(
            plant, negative, "the forecast adds up to less than 0, and counts as 0 beside the sales orders"
        ),
        *_of_cells(plant, returns, "demand adds up to less than 0, and is taken for a return into stock"),
        *_of_cells(plant, sent_back, "receipts add up to less than 0, and are taken for a return from stock"),
        *_of_unstarted(plant, facts, cannot_have_started(plant, facts)),
    )
    plant = replace(
        plant,
        demand=demand,
        initial_stock=np.maximum(plant.initial_stock, 0),
        warnings=plant.warnings + warnings,
    )
    plant = with_costs_when_due(held_over_days_off(plant, calendar), calendar, items)
    plant = with_open_orders(plant, facts, orders)
    return rescheduled(plant, facts, options.reschedule) if options.reschedule else plant


def _take_returns(demand: Floats) -> Floats | None:
    """Clears the negative totals, and gives those that are more than a rounding residue."""
    if demand.min(initial=0) >= 0:
        return None
    returns = np.where(demand < -1e-9, -demand, 0)
    np.maximum(demand, 0, out=demand)
    return returns if returns.any() else None


def _of_cells(plant: Plant, grid: Floats | None, message: str) -> list[str]:
    if grid is None:
        return []
    cells = np.argwhere(grid)
    named = [f"{grid[i, t]:g} of {plant.items[i]!r} in period {plant.periods[t]}" for i, t in cells[:_SHOWN]]
    return [_listing(message, named, len(cells))]


def _of_unstarted(plant: Plant, facts: Facts, rows: Flags) -> list[str]:
    orders, found = facts.open_orders, np.flatnonzero(rows)
    shown = found[:_SHOWN]
    named = [
        f"{'' if name is None else f'{name!r}, '}{quantity:g} of {plant.items[item]!r} due in period {due}"
        for name, quantity, item, due in zip(
            orders.order.gather(shown),
            orders.quantity[shown],
            orders.item[shown],
            facts.calendar.names(orders.stated_due[shown]),
            strict=True,
        )
    ]
    message = (
        "open orders with no release take no components or capacity, though these cannot have started; "
        "give the receipts a release column"
    )
    return [_listing(message, named, len(found))] if named else []


def _listing(message: str, named: list[str], count: int) -> str:
    return f"{message}: {'; '.join(named)}" + (
        f" and {count - len(named):,} more" if count > len(named) else ""
    )
