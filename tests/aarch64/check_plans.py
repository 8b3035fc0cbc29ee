"""The NEON kernel gives this machine's plans to the last bit. `make test-aarch64` builds it and runs this."""

import os
import shlex
import subprocess

import numpy as np
import pytest

import lotwise as lw
from tests.single.basic_cases import decimal_batch
from tests.single.lanes_cases import featured_batch

NETS_STOCK, IN_MULTIPLES, CHECKS_LIMITS, BACKLOGS, STARTS_UP, KEEPS_MAX_STOCK = (1 << bit for bit in range(6))
SOLVED, OVER_LIMIT = 0, 2
# In the order of solve_blocks.c, with the value that changes nothing.
TABLES = dict.fromkeys(["demand", "setup_cost", "unit_cost", "holding_cost", "initial_stock", "min_stock"], 0)
TABLES |= {"lot_multiple": 0, "min_lot": 0, "max_stock": np.inf, "backlog_cost": np.inf, "startup_cost": 0}
MODELS = {
    ("min_stock",): NETS_STOCK,
    ("lot_multiple", "min_stock"): IN_MULTIPLES,
    ("backlog_cost",): NETS_STOCK | BACKLOGS,
    ("startup_cost", "lot_multiple"): IN_MULTIPLES | STARTS_UP,
    ("min_lot",): NETS_STOCK | CHECKS_LIMITS,
    ("min_lot", "lot_multiple"): IN_MULTIPLES | CHECKS_LIMITS,
    ("max_stock",): NETS_STOCK | CHECKS_LIMITS,
    ("max_stock", "lot_multiple", "min_stock"): IN_MULTIPLES | CHECKS_LIMITS,
}
HORIZONS = [4, 5, 7, 12, 52, 53, 101, 102, 300]


def emulated(batch, model, is_derived):
    items, periods = batch["demand"].shape
    tables = [np.atleast_2d(batch.get(name, absent)) for name, absent in TABLES.items()]
    given = np.concatenate([part for table in tables for part in (table.shape, table.ravel())], dtype=float)
    command = [*shlex.split(os.environ["SOLVE_BLOCKS"]), *map(str, (model, int(is_derived), items, periods))]
    output = np.frombuffer(
        subprocess.run(command, input=given.tobytes(), capture_output=True, check=True).stdout
    )
    plans, left, costs = np.split(output, [3 * items * periods, 3 * items * periods + items])
    return left, plans.reshape(3, items, periods), costs[:items]


def count_identical(batch, model, is_derived=False, among=True):
    """How many items the emulated kernel solves. Each has the plan that it has here."""
    native = lw.solve(**batch)
    left, (production, stock, setups), cost = emulated(batch, model, is_derived)
    solved = (left == SOLVED) & among
    np.testing.assert_array_equal(production[solved], native.production[solved])
    np.testing.assert_array_equal(stock[solved], native.stock[solved])
    np.testing.assert_array_equal(cost[solved], native.cost[solved])
    if model & STARTS_UP:
        np.testing.assert_array_equal(setups[solved], native.setups[solved])
    if model & KEEPS_MAX_STOCK or OVER_LIMIT not in left:
        return solved.sum()
    return solved.sum() + count_identical(batch, model | KEEPS_MAX_STOCK, is_derived, left == OVER_LIMIT)


def all_with(features, batch):
    """The items that have every one of the features."""
    kept = np.all([(batch[name] != TABLES[name]).any(axis=1) for name in features], axis=0)
    return {name: values[kept] if np.ndim(values) == 2 else values for name, values in batch.items()}


def test_the_basic_problem():
    batches = [decimal_batch(seed, 31, HORIZONS[seed % 9], top=[3, 6, 50, 9][seed % 4]) for seed in range(36)]
    assert sum(count_identical(batch, 0) for batch in batches) > 800


@pytest.mark.parametrize("features", MODELS, ids="+".join)
@pytest.mark.parametrize(("unit", "is_derived"), [(0.1, False), (1, True)])
def test_every_model(features, unit, is_derived):
    batches = [featured_batch(seed, 41, periods, features, unit) for seed, periods in enumerate(HORIZONS)]
    assert (
        sum(count_identical(all_with(features, one), MODELS[features], is_derived) for one in batches) > 120
    )
