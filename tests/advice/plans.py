"""Plans from tables as a user gives them, and what the advice says of them."""

import lotwise as lw
from tests.small_plants import columns


def plan_of(demand=None, **tables):
    """Lot-for-lot, level by level. `demand` is a list of quantities by item."""
    if demand:
        rows = [(item, t, quantity) for item in demand for t, quantity in enumerate(demand[item], 1)]
        tables["demand"] = table("item period quantity", *rows)
    return lw.plan(lw.plant_from_tables(**{"rule": "lot_for_lot"} | tables), method="sequential")


def table(names, *rows):
    return {name: [row[k] for row in rows] for k, name in enumerate(names.split())}


def frames(tables):
    return {name: columns(rows) for name, rows in tables.items()}


def found(schedule):
    table = lw.to_tables(schedule)["exceptions"]
    return table.select("kind", "item", "period", "quantity", "periods_late").rows()


def messages(schedule):
    return lw.to_tables(schedule)["exceptions"]["message"].to_list()
