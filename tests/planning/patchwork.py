"""Tiny plants without capacity, and a large one joined from them whose optimum is the sum of theirs."""

from tests.planning.random_plants import CAPACITY, MODELLED, firm_plant, random_tables
from tests.small_plants import columns

_NAMES = ("item", "parent", "component")


def tiny_tables(seed):
    return random_tables(seed, MODELLED - CAPACITY, items=5, periods=6)


def patchwork(patches):
    """`patches` are tables with a bill of materials, over the same periods.

    One component that costs nothing goes into a parent of each, so the plant cannot be planned in parts.
    """
    rows = {"items": [{"item": "water", "setup_cost": 0.0, "holding_cost": 0.0}], "bom": []}
    for number, tables in enumerate(patches):
        for name, table in tables.items():
            renamed = {
                column: [f"{number}-{item}" for item in values] if column in _NAMES else values
                for column, values in table.items()
            }
            lines = zip(*renamed.values(), strict=True)
            rows.setdefault(name, []).extend(dict(zip(renamed, line, strict=True)) for line in lines)
        rows["bom"].append({"parent": rows["bom"][-1]["parent"], "component": "water", "quantity": 1.0})
    return firm_plant(**{name: columns(table) for name, table in rows.items()})
