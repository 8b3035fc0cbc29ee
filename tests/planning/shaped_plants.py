"""Seeded plants of many shapes, in which lot-for-lot just fits the machines and large lots do not."""

import numpy as np

import lotwise as lw
from lotwise.research.generators.plants import generated_tables
from tests.continuous import continuous_plant


def shaped_tables(items, per_machine, *, periods=20, levels=3, seed=0, spare=1.05, **columns):
    """Two items in three are made. Each machine has `spare` times the peak load of lot-for-lot."""
    rng, tables = np.random.default_rng(seed), generated_tables(items, periods, seed, levels)
    tables = {name: table for name, table in tables.items() if len(table)}
    tables["items"] = tables["items"].with_columns(**columns)
    codes = tables["items"]["item"].to_numpy()
    usage = lw.plan(continuous_plant(**tables), "sequential").flow.mean(axis=1)
    made = rng.permutation(len(codes))[: 2 * len(codes) // 3]
    tables["routing"] = {
        "item": codes[made].tolist(),
        "resource": [f"M{place // per_machine}" for place in range(len(made))],
        "unit_time": rng.uniform(0.5, 1.5, len(made)) / np.maximum(usage[made], 1),
        "setup_time": rng.uniform(0.05, 0.4, len(made)),
    }
    names = sorted(set(tables["routing"]["resource"]))
    unlimited = {"resource": names, "capacity": [1e9] * len(names)}
    lean = lw.plan(continuous_plant(**tables, capacity=unlimited, rule="lot_for_lot"), "sequential")
    capacity = {"resource": list(lean.plant.resources), "capacity": spare * lean.load.max(axis=1)}
    return tables | {"capacity": capacity}


def without_machines(tables):
    return {name: table for name, table in tables.items() if name not in ("routing", "capacity")}
