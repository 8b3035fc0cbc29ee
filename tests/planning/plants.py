"""Tiny plants, written briefly."""

import lotwise as lw
from tests.planning.checker import check


def small_plant(demand, items=None, bom=(), receipts=(), costs=(), **defaults):
    """`demand` is {item: quantities} and `items` {item: columns}; the other tables are rows."""
    periods = len(next(iter(demand.values())))
    wide = {"item": list(demand)} | {str(t + 1): [row[t] for row in demand.values()] for t in range(periods)}
    return lw.plant_from_tables(
        demand=wide,
        items=_columns([{"item": name} | columns for name, columns in (items or {}).items()]),
        bom=_columns([dict(zip(("parent", "component", "quantity"), line, strict=True)) for line in bom]),
        receipts=_columns([dict(zip(("item", "period", "quantity"), row, strict=True)) for row in receipts]),
        costs=_columns(costs),
        **(defaults or {"rule": "lot_for_lot"}),
    )


def orders(plant, method="sequential"):
    """{item: its checked plan, by due period}."""
    schedule = lw.plan(plant, method)
    check(schedule)
    return dict(zip(schedule.items, schedule.production.tolist(), strict=True))


def _columns(rows):
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: [row.get(name) for row in rows] for name in names} or None
