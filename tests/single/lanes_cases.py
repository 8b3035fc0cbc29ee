"""Random batches whose items differ in their features, as the lanes meet them."""

import numpy as np

from tests.single.basic_cases import integer_batch
from tests.single.extended_cases import QUANTITIES, RATES

MIXES = [
    ("lot_multiple",),
    ("lot_multiple", "min_stock"),
    ("backlog_cost",),
    ("backlog_cost", "max_stock"),
    ("startup_cost",),
    ("startup_cost", "lot_multiple", "min_stock", "min_lot"),
    ("max_stock",),
    ("max_stock", "lot_multiple", "min_stock"),
    ("min_lot",),
    ("min_lot", "lot_multiple", "min_stock"),
    ("min_lot", "max_stock"),
    ("fixed_setups",),
    ("fixed_setups", "backlog_cost"),
    ("fixed_setups", "lot_multiple", "min_lot"),
    ("capacity",),
    ("capacity", "lot_multiple", "fixed_setups", "backlog_cost"),
    ("shelf_life",),
    ("shelf_life", "max_stock", "startup_cost"),
    ("backlog_cost", "startup_cost", "lot_multiple", "min_lot", "max_stock"),
]


def featured_batch(seed, items, periods, features, unit=1):
    """Whole numbers of `unit`, so that ties abound. Most items have each feature, and all have a plan."""
    rng = np.random.default_rng(seed)
    top = [3, 6, 30][seed % 3]
    batch = integer_batch(seed, items, periods, top=top)

    def table(low, high, absent=0, columns=None):
        values = rng.integers(low, high, (items, columns or rng.choice([1, periods])))
        return np.where(rng.random((items, 1)) < 0.85, values, absent)

    extras = {
        "backlog_cost": table(1, 4, np.inf),
        "startup_cost": table(0, 2 * top**2),
        "min_stock": table(0, top),
        "max_stock": table(0, 4 * top, np.inf),
        "min_lot": table(1, 5 * top, columns=1),
        "lot_multiple": table(1, top + 1, columns=1),
    }
    own = np.random.default_rng([seed, 1])
    extras["fixed_setups"] = own.choice([-1, 0, 1], (items, periods), p=[0.7, 0.15, 0.15])
    extras["capacity"] = np.where(
        own.random((items, 1)) < 0.85, own.integers(5 * top, 8 * top, (items, 1)), np.inf
    )
    extras["shelf_life"] = own.choice([1, 2, 3, 5, 20, 1000], (items, 1))
    batch |= {name: extras[name] for name in features} | {"initial_stock": table(0, 3 * top, columns=1)}
    if {"min_lot", "lot_multiple"} & {*features}:
        batch |= {name: np.abs(batch[name]) for name in ("unit_cost", "holding_cost")}
    if "fixed_setups" in features:
        batch["fixed_setups"][:, 0] = 1
        batch["setup_cost"] = np.minimum(batch["setup_cost"], top**2) - seed % 3
    if "capacity" in features:
        batch["setup_cost"] = np.minimum(batch["setup_cost"], 9 * top**2)
    if "shelf_life" in features:
        batch |= {
            "setup_cost": np.minimum(batch["setup_cost"], top**2),
            "initial_stock": np.zeros((items, 1)),
        }
    if "max_stock" in features:
        batch["setup_cost"] = np.minimum(batch["setup_cost"], top**2)
        forced = sum(batch.get(name, 0) for name in ("min_lot", "lot_multiple"))
        forced = forced + top * ("min_stock" in features)
        idle = batch["initial_stock"] - batch["demand"].cumsum(axis=1)
        batch["max_stock"] = np.maximum(batch["max_stock"] + forced, idle)
    factors = dict.fromkeys(QUANTITIES, unit) | dict.fromkeys(RATES, 1 / unit)
    return {name: value * factors.get(name, 1) for name, value in batch.items()}


def item_of(batch, item):
    shape = batch["demand"].shape
    rows = {name: np.broadcast_to(values, shape)[item] for name, values in batch.items()}
    return rows | {
        name: rows[name][0]
        for name in ("initial_stock", "min_lot", "lot_multiple", "shelf_life")
        if name in rows
    }
