import re
import tracemalloc
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

import lotwise as lw
from tests.single.basic_cases import assert_identical

DEMAND = np.arange(60.0).reshape(10, 6) % 7
GOOD = {"demand": DEMAND, "setup_cost": 9, "holding_cost": 1}


def spoiled(value):
    table = DEMAND.astype(object if isinstance(value, str | None) else float)
    table[8, 4] = value
    return table


@pytest.mark.parametrize("entry", [lw.solve, lw.Solver])
@pytest.mark.parametrize(
    ("name", "value", "reason"),
    [
        ("demand", np.nan, "nan; it must be a number"),
        ("demand", -1, "-1; it cannot be negative"),
        ("demand", np.inf, "inf; it must be finite"),
        ("demand", 1e200, "1e+200; sizes above"),
        ("demand", "12", "'12'; it must be a number"),
        ("demand", None, "None; it must be a number"),
        ("setup_cost", -np.inf, "-inf; it must be finite"),
        ("setup_cost", np.nan, "nan"),
        ("unit_cost", -np.inf, "-inf; it must be finite"),
        ("unit_cost", np.nan, "nan"),
        ("holding_cost", np.inf, "inf; it must be finite"),
        ("holding_cost", -1e300, "-1e+300; sizes above"),
        ("backlog_cost", -1, "-1; it cannot be negative"),
        ("startup_cost", np.inf, "inf; it must be finite"),
        ("min_stock", -1, "-1; it cannot be negative"),
        ("max_stock", np.nan, "nan"),
        ("capacity", -1, "-1; it cannot be negative"),
        ("lost_sale_cost", np.nan, "nan"),
    ],
)
def test_a_bad_value_is_named_with_its_item_and_period(entry, name, value, reason):
    message = f"{name} of item 9 in period 5 (index 8, 4) is {reason}"
    with pytest.raises(lw.InputError, match=re.escape(message)):
        entry(**GOOD | {name: spoiled(value)})


@pytest.mark.parametrize("options", [{"method": "envelope"}, {"method": "quadratic"}, {"initial_stock": 3}])
@pytest.mark.parametrize("period", range(6))
def test_bad_demand_is_found_on_every_route(options, period):
    demand = DEMAND.copy()
    demand[9, period] = -1
    with pytest.raises(lw.InputError, match=f"item 10 in period {period + 1}"):
        lw.solve(**GOOD | options | {"demand": demand})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"setup_cost": np.ones(10)}, "give setup_cost[:, None]"),
        ({"unit_cost": np.ones((6, 10))}, "unit_cost has shape (6, 10), but demand has shape (10, 6)"),
        ({"holding_cost": np.ones((1, 10, 6))}, "holding_cost has shape (1, 10, 6)"),
        ({"demand": [1, 2], "setup_cost": [[1], [2]]}, "give a scalar or (2,)"),
        ({"initial_stock": np.ones(6)}, "give a scalar, (10,) or (10, 1)"),
        ({"demand": 5}, "demand has shape ()"),
        ({"demand": np.ones((2, 2, 2))}, "demand has shape (2, 2, 2)"),
        ({"demand": [[1, 2], [3]]}, "demand has rows of different lengths"),
        ({"demand": [1, "many", 3]}, "demand in period 2 (index 1) is 'many'"),
        ({"demand": [1, 10**400]}, "demand in period 2 (index 1) is inf"),
        ({"demand": [1 + 2j]}, "is (1+2j); it must be a number"),
        ({"demand": np.array(["2024-01-01"], "datetime64[ns]")}, "demand holds dates"),
        ({"demand": np.ma.array([1, 2], mask=[0, 1])}, "demand in period 2 (index 1) is nan"),
        ({"setup_cost": "50"}, "setup_cost is '50'"),
        ({"holding_cost": None}, "holding_cost is None"),
        ({"min_lot": [1] * 9 + ["x"]}, "min_lot of item 10 (index 9) is 'x'"),
        ({"initial_stock": [1] * 9 + [np.nan]}, "initial_stock of item 10 (index 9) is nan"),
        ({"lot_multiple": np.inf}, "lot_multiple is inf"),
        ({"min_stock": 1, "backlog_cost": 1}, "min_stock is 1; it must be 0"),
        ({"holding_cost": -2, "backlog_cost": 1}, "holding_cost plus backlog_cost is -1"),
        ({"method": "fast"}, "method is 'fast'; choose from auto"),
        ({"threads": 0}, "threads is 0"),
        ({"demand": np.zeros((0, 3)), "min_stock": -1}, "min_stock is -1"),
        (
            {"fixed_setups": [-1, 0, 1, 2, 0, 0]},
            "fixed_setups in period 4 (index 3) is 2; it must be 1 for on",
        ),
        ({"fixed_setups": 0.5}, "fixed_setups is 0.5"),
        ({"fixed_setups": np.full((10, 6), -2), "startup_cost": 1}, "fixed_setups of item 1 in period 1"),
        ({"initial_setup": 2}, "initial_setup is 2; it must be true or false"),
        ({"final_backlog": "yes"}, "final_backlog is 'yes'"),
        ({"lost_sale_cost": 1e300}, "use inf to forbid lost sales"),
        ({"on_infeasible": "skip"}, "on_infeasible is 'skip'; choose from raise, inf"),
    ],
)
def test_unusable_arguments_are_explained(change, message):
    with pytest.raises(lw.InputError, match=re.escape(message)):
        lw.solve(**GOOD | change)


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), offset=1).reshape(array.shape)


@pytest.mark.parametrize(
    "form",
    [
        np.asfortranarray,
        read_only,
        unaligned,
        pd.DataFrame,
        pl.DataFrame,
        np.ndarray.tolist,
        np.vectorize(Decimal),
        lambda array: array.astype(np.uint8),
        lambda array: array.astype(np.float32),
        lambda array: array.astype(">f8"),
        lambda array: np.repeat(array, 2, axis=1)[:, ::2],
        lambda array: array[::-1, ::-1].copy()[::-1, ::-1],
    ],
)
def test_any_array_like_will_do(form):
    expected = lw.solve(DEMAND, setup_cost=3 * DEMAND, holding_cost=1)
    assert_identical(lw.solve(form(DEMAND), setup_cost=form(3 * DEMAND), holding_cost=1), expected)
    solver = lw.Solver(form(DEMAND), setup_cost=0, holding_cost=1)
    assert_identical(solver.solve(setup_cost=form(3 * DEMAND)), expected)


@pytest.mark.parametrize("shape", [(0,), (0, 5), (5, 0), (0, 0)])
def test_empty_demand_gives_an_empty_plan(shape):
    solution = lw.solve(np.zeros(shape), setup_cost=np.ones(shape), holding_cost=1, initial_stock=1)
    assert solution.production.shape == solution.stock.shape == solution.setups.shape == shape
    assert np.shape(solution.cost) == shape[:-1]
    assert not np.any(solution.cost)


def test_one_dimension_means_by_period_even_in_a_square_batch():
    solution = lw.solve(np.ones((2, 2)), setup_cost=[1, 100], holding_cost=1)
    assert solution.cost.tolist() == [2, 2]


def test_costs_are_not_expanded_in_memory():
    demand = np.ones((2000, 100))
    unit_cost = np.broadcast_to(np.arange(100), demand.shape)
    tracemalloc.start()
    lw.solve(demand, setup_cost=np.ones((2000, 1)), holding_cost=1, unit_cost=unit_cost, threads=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2.5 * demand.nbytes  # production and stock
