"""Random basic problems, and an optimum that shares nothing with the package."""

from itertools import product

import numpy as np


def integer_batch(seed, items, periods, *, top=5, stocks=False):
    """Small integers, so that ties are everywhere. Each cost takes one of the four shapes."""
    rng = np.random.default_rng(seed)

    def table(low, high):
        shape = [(), (periods,), (items, 1), (items, periods)][rng.integers(4)]
        return np.array(rng.integers(low, high, shape), float)

    setup = table(0, top**2)
    if setup.shape[-1:] == (periods,):
        setup[..., 1:][rng.random(setup[..., 1:].shape) < 0.15] = np.inf
    batch = {
        "demand": rng.integers(0, top, (items, periods))
        * (rng.random((items, periods)) < rng.random((items, 1))),
        "setup_cost": setup,
        "unit_cost": table(-top, top),
        "holding_cost": table(-1, 3),
    }
    if stocks:
        batch |= {"initial_stock": rng.integers(0, 3 * top, items), "min_stock": table(0, top)}
    return batch


def decimal_batch(seed, items, periods, **options):
    """The same in tenths: the ties remain, but only rounding decides them."""
    batch = {name: value / 10 for name, value in integer_batch(seed, items, periods, **options).items()}
    return batch | {"setup_cost": batch["setup_cost"] / 10}


def one_item(batch, item):
    shape = batch["demand"].shape
    rows = {name: np.broadcast_to(v, shape)[item] for name, v in batch.items() if name != "initial_stock"}
    return rows | ({"initial_stock": batch["initial_stock"][item]} if "initial_stock" in batch else {})


def brute_force(demand, setup_cost, unit_cost, holding_cost, initial_stock=0, min_stock=0):
    """The least cost and its plan, over every set of order periods. Later orders win a tie."""
    need = np.maximum.accumulate(np.maximum(np.cumsum(demand) + min_stock - initial_stock, 0))
    best = np.inf, None
    for backwards in product([True, False], repeat=len(demand)):
        orders = np.flatnonzero(backwards[::-1])
        made_before = np.append(0, need)[np.append(orders, len(demand))]
        production = np.zeros(len(demand))
        production[orders] = np.diff(made_before)
        if made_before[0] == 0 and production[orders].all():
            stock = initial_stock + np.cumsum(production - demand)
            cost = setup_cost[orders].sum() + unit_cost @ production + holding_cost @ stock
            if cost < best[0]:
                best = cost, production
    return best


def assert_identical(first, second):
    for name in ("production", "stock", "setups", "cost"):
        np.testing.assert_array_equal(getattr(first, name), getattr(second, name), err_msg=name)
