"""Generated plants with families: on tight machines, and as suppliers' deliveries."""

import numpy as np
import polars as pl

import lotwise as lw
from bench.plants import generated_tables
from tests.continuous import continuous_plant

LEVELS = 4


def tight_plant_tables(items=2000, resources=20, load=0.9, seed=0):
    """Every item is made, on a machine of its level, in a family of ten. A fifth have lot limits.

    `load` is that of the level-by-level plan, from when the machine's first work is due to its last.
    """
    rng, tables = np.random.default_rng(seed), generated_tables(items, seed=seed, levels=LEVELS)
    position, codes = np.arange(items), tables["items"]["item"]
    usage = lw.plan(continuous_plant(**tables), "sequential").flow.mean(axis=1)
    family, kind = position // 10, rng.random(items)
    machine = position * LEVELS // items * (resources // LEVELS) + family % (resources // LEVELS)
    tables["items"] = tables["items"].with_columns(
        family=pl.Series([f"F{number}" for number in family]),
        min_lot=pl.Series((usage * rng.uniform(0.5, 2, items) * (kind < 0.1)).round()),
        lot_multiple=pl.Series(np.ceil(usage / 5) * (kind > 0.9)),
    )
    tables["routing"] = {
        "item": codes,
        "resource": [f"M{number}" for number in machine],
        "unit_time": rng.uniform(0.5, 1.5, items) / np.maximum(usage, 1),
        "setup_time": rng.uniform(0.1, 0.5, items),
    }
    tables["families"] = {
        "family": [f"F{number}" for number in family[::10]],
        "resource": tables["routing"]["resource"][::10],
        "setup_cost": 2 * np.bincount(family, tables["items"]["setup_cost"]) / 10,
        "setup_time": rng.uniform(0.5, 1.5, len(family[::10])),
    }
    free = lw.plan(continuous_plant(**tables), "sequential")
    capacity = free.load.sum(axis=1) / np.count_nonzero(free.load > 0.2 * free.load.mean(), axis=1) / load
    return tables | {"capacity": {"resource": list(free.plant.resources), "capacity": capacity}}


def supplier_tables(items, suppliers, periods=52, seed=0, levels=1):
    """No machines. What is bought comes from a supplier whose delivery costs as much as ten orders."""
    rng = np.random.default_rng(seed)
    tables = generated_tables(items, periods, seed, levels)
    bought = np.arange(items) >= items - items // levels
    supplier = rng.integers(suppliers, size=items)
    names = [f"S{number}" if is_bought else None for number, is_bought in zip(supplier, bought, strict=True)]
    tables["items"] = tables["items"].with_columns(family=pl.Series(names))
    charge = 10 * tables["items"]["setup_cost"].to_numpy()[bought].mean()
    families = {"family": [f"S{number}" for number in range(suppliers)], "setup_cost": [charge] * suppliers}
    return {name: table for name, table in tables.items() if len(table)} | {"families": families}
