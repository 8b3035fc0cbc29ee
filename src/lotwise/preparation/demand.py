"""Plain demand, sales orders and the forecast, as one need by item and period."""

import numpy as np
import polars as pl

from lotwise._types import Floats, Ints
from lotwise.preparation.calendar import Calendar
from lotwise.preparation.facts import SalesOrders
from lotwise.preparation.forecasts import left_of_forecast, spread
from lotwise.preparation.ledger import Flow, Ledger, no_text
from lotwise.preparation.options import Options


def net_demand(ledger: Ledger, options: Options) -> tuple[Floats, Floats | None]:
    """All demand, which returns can make negative, and the forecast's part in it."""
    calendar, site = ledger.calendar, ledger.items.site
    parts = [_by_period(flow, calendar, site) for flow in (ledger.demand, ledger.sales_orders) if flow]
    forecast = None
    if ledger.forecast:
        forecast = left_of_forecast(ledger.forecast, ledger, options)
        parts.append(forecast if parts else forecast.copy())
    for part in parts[1:]:
        parts[0] += part
    return parts[0], forecast


def list_sales_orders(ledger: Ledger) -> SalesOrders:
    """The lines of the sales orders, and of plain demand where it names its orders."""
    flows = [ledger.sales_orders] if ledger.sales_orders else []
    if ledger.demand and ledger.demand.order is not None and ledger.demand.last_days is None:
        flows.append(ledger.demand)
    none = np.empty(0, np.int64)
    names, items, quantities, days, periods = [no_text(0)], [none], [np.empty(0)], [none], [none]
    priorities, sites = [np.empty(0)], ledger.calendar.every_site
    for flow in flows:
        row, date, quantity = flow.by_line()
        names.append(flow.names(row))
        items.append(flow.item[row])
        quantities.append(quantity)
        days.append(flow.days[date])
        priorities.append(np.full(len(row), np.inf) if flow.priority is None else flow.priority[row])
        periods.append(ledger.calendar.need_periods(sites, flow.days)[ledger.items.site[items[-1]], date])
    return SalesOrders(
        order=pl.concat(names),
        item=np.concatenate(items),
        quantity=np.concatenate(quantities),
        day=np.concatenate(days),
        period=np.concatenate(periods),
        priority=np.concatenate(priorities),
    )


def _by_period(flow: Flow, calendar: Calendar, site: Ints) -> Floats:
    if flow.last_days is not None:
        return spread(flow, calendar, site)
    count = len(calendar)
    grid = flow.totals(np.minimum(calendar.period_until(flow.days), count - 1), (len(site), count))
    if calendar.sites > 1:
        periods = np.arange(count)
        needed = calendar.need_periods(calendar.every_site, calendar.first_days(periods))
        for shut, period in np.argwhere(needed != periods).tolist():
            rows = site == shut
            grid[rows, needed[shut, period]] += grid[rows, period]
            grid[rows, period] = 0
    return grid
