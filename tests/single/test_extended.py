"""`solve` beyond the basic problem."""

import _thread
import threading
import time

import numpy as np
import pytest

import lotwise as lw
from tests.public_data import public_cases
from tests.single.basic_cases import assert_identical, integer_batch
from tests.single.extended_cases import (
    FEATURES,
    assert_sound,
    cost_by_enumeration,
    cost_by_mip,
    in_units,
    random_case,
)

BACKLOG = {"demand": [1, 2, 3, 1, 1], "setup_cost": 3, "unit_cost": 1, "holding_cost": 1, "backlog_cost": 1}
STARTUP = {
    "demand": [1, 1, 1, 1, 3, 1, 1],
    "setup_cost": 2,
    "startup_cost": 1,
    "unit_cost": 2,
    "holding_cost": [0.5, 0.5, 1, 1, 1, 1, 1],
}


def assert_optimal(case, optimum, method="auto"):
    if optimum == np.inf:
        with pytest.raises(lw.InfeasibleError, match=r"in period \d+ .* by \d"):
            lw.solve(**case, method=method)
    else:
        solution = lw.solve(**case, method=method)
        assert_sound(case, solution)
        assert solution.cost == pytest.approx(optimum, rel=1e-9, abs=1e-7), case


@pytest.mark.parametrize("method", ["auto", "envelope", "quadratic", "cubic", "mip"])
def test_the_papers_backlog_example(method):
    solution = lw.solve(**BACKLOG, method=method)
    assert solution.cost == 18
    assert solution.method == ("window" if method == "auto" else method)


@pytest.mark.parametrize("method", ["auto", "envelope", "cubic", "mip"])
def test_the_papers_startup_example(method):
    assert lw.solve(**STARTUP, method=method).cost == 30.5


@pytest.mark.parametrize("method", ["auto", "cubic"])
def test_published_optima(method):
    for case in public_cases("single_item.jsonl"):
        assert lw.solve(**case["arguments"], method=method).cost == pytest.approx(case["optimum"])


def test_the_machine_stays_set_up_while_idle():
    solution = lw.solve([5, 0, 5], setup_cost=1, holding_cost=2, startup_cost=10)
    assert solution.production.tolist() == [5, 0, 5]
    assert solution.setups.tolist() == [True, True, True]
    assert solution.breakdown == {"setup": 3, "unit": 0, "holding": 0, "startup": 10, "backlog": 0}


def test_the_machine_starts_early_where_that_is_cheaper():
    solution = lw.solve([0, 5], setup_cost=1, holding_cost=9, startup_cost=[1, 10])
    assert (solution.production.tolist(), solution.setups.tolist()) == ([0, 5], [True, True])


def test_a_maximum_stock_can_make_it_pay_to_produce_while_holding_stock():
    solution = lw.solve([2, 6], setup_cost=1, holding_cost=0, unit_cost=[0, 5], max_stock=4)
    assert (solution.production.tolist(), solution.method) == ([6, 2], "piecewise")


@pytest.mark.parametrize(
    ("arguments", "production"),
    [
        ({"demand": [3, 3], "min_lot": 5, "lot_multiple": 2}, [6, 0]),
        ({"demand": [7], "min_lot": 25, "lot_multiple": 10}, [30]),
        ({"demand": [26], "min_lot": 25, "lot_multiple": 10}, [30]),
        ({"demand": [0.07], "lot_multiple": 0.01}, [0.07]),
        ({"demand": [362.15], "lot_multiple": 362.15}, [362.15]),
        ({"demand": [0.1, 0.2], "initial_stock": 0.3, "min_lot": 1}, [0, 0]),
        ({"demand": [0.1, 0.2], "initial_stock": 0.3, "backlog_cost": 1}, [0, 0]),
        ({"demand": [0, 0, 0, 5], "initial_stock": 2, "min_stock": 10, "max_stock": 10}, [8, 0, 0, 5]),
    ],
)
def test_faults_of_other_planners(arguments, production):
    for method in ("auto", "mip"):
        solution = lw.solve(**arguments, setup_cost=1, holding_cost=1, method=method)
        assert solution.production.tolist() == production
    assert lw.apply_rule(rule="lot_for_lot", **arguments).production.tolist() == production


def test_surplus_can_be_cheaper():
    solution = lw.solve([3, 3], setup_cost=0, holding_cost=[10, 1], min_lot=5)
    assert (solution.production.tolist(), solution.cost) == ([5, 5], 24)


def test_a_multiple_with_backlog_is_not_rounded_demand():
    solution = lw.solve([1, 9], setup_cost=0, holding_cost=1, backlog_cost=1, lot_multiple=10)
    assert (solution.production.tolist(), solution.cost) == ([0, 10], 1)


def test_random_mixes_against_a_mip():
    optima = []
    for seed in range(150):
        case = random_case(seed)
        optima.append(cost_by_mip(case))
        assert_optimal(case, optima[-1])
    assert 10 < np.isinf(optima).sum() < 75


def test_random_mixes_in_decimal_units_against_enumeration():
    for seed in range(1000, 2200):
        case = random_case(seed)
        assert_optimal(in_units(case, [1, 0.1, 0.07, 362.15][seed % 4]), cost_by_enumeration(case))


@pytest.mark.parametrize(
    ("method", "features"),
    [
        ("envelope", ["backlog_cost", "startup_cost"]),
        ("envelope", ["startup_cost", "min_stock", "lot_multiple"]),
        ("quadratic", ["backlog_cost"]),
        ("quadratic", ["max_stock", "min_stock"]),
        ("quadratic", ["max_stock", "lot_multiple"]),
        ("cubic", ["backlog_cost"]),
        ("cubic", ["startup_cost", "min_stock"]),
        ("mip", None),
    ],
)
def test_each_method_against_enumeration(method, features):
    for seed in range(120):
        case = random_case(seed, features)
        assert_optimal(in_units(case, [1, 0.1, 3e-7, 7e8][seed % 4]), cost_by_enumeration(case), method)


def test_cubic_breaks_the_basic_problems_ties_as_the_others_do():
    for seed in range(200):
        case = random_case(seed, ["min_stock"])
        case["setup_cost"] = np.minimum(case["setup_cost"], 4)
        assert np.array_equal(lw.solve(**case, method="cubic").production, lw.solve(**case).production)


def test_the_envelopes_break_ties_as_the_basic_kernel_does_across_zero_demand():
    for seed in range(40):
        case = integer_batch(seed, 8, 300, top=3)
        assert_identical(lw.solve(**case, initial_setup=True, method="envelope"), lw.solve(**case))


@pytest.mark.parametrize("extra", [{"backlog_cost": 1e9}, {"startup_cost": 1e-3}, {"method": "cubic"}])
def test_a_tiny_demand_after_a_huge_one_is_not_rounding(extra):
    demand = [1e12, 0, 0.01]
    assert lw.solve(demand, setup_cost=1, holding_cost=1e3, **extra).production.tolist() == demand


@pytest.mark.parametrize("extra", [{"backlog_cost": 1.7}, {"startup_cost": 90.3}, {"max_stock": 77.7}])
def test_long_horizons_keep_their_precision(extra):
    """Copies of one block, kept apart by high rates and a closed period, cost as many times as much."""
    rng, copies = np.random.default_rng(5), 5000
    block = {"demand": rng.uniform(0, 50, 40), "setup_cost": rng.uniform(50, 150, 40)}
    block |= {"unit_cost": rng.uniform(0, 5, 40), "holding_cost": rng.uniform(0, 1, 40)}
    block |= {name: np.full(40, value) for name, value in extra.items()}
    block["holding_cost"][-1], block["setup_cost"][-1] = 1e3, np.inf
    block.get("backlog_cost", np.zeros(1))[-1] = 1e3
    whole = lw.solve(**{name: np.tile(values, copies) for name, values in block.items()})
    assert whole.cost == pytest.approx(copies * lw.solve(**block, method="mip").cost, rel=1e-9)


def test_a_huge_setup_cost_acts_as_a_closed_period():
    for seed in range(300):
        case = random_case(seed)
        case["setup_cost"][1::3] = np.inf
        if (optimum := cost_by_enumeration(case)) < np.inf:
            assert_optimal(case | {"setup_cost": np.minimum(case["setup_cost"], 1e30)}, optimum)


def mixed_batch(items=600, periods=40):
    rng = np.random.default_rng(0)

    def some(value, otherwise):
        return np.where(rng.random((items, 1)) < 0.4, value, otherwise)

    return {
        "demand": rng.uniform(0, 20, (items, periods)),
        "setup_cost": rng.uniform(20, 90, (items, 1)),
        "holding_cost": rng.uniform(0, 2, (items, periods)),
        "backlog_cost": some(2, np.inf),
        "startup_cost": some(30, 0),
        "max_stock": some(45, np.inf),
        "min_lot": some(35, 0),
        "lot_multiple": some(2.5, 0),
    }


def test_a_plan_depends_neither_on_threads_nor_on_the_other_items():
    case = mixed_batch()
    one, two = lw.solve(**case, threads=1), lw.solve(**case, threads=2)
    assert one.method == two.method == "basic+window+queue+envelope+piecewise"
    assert np.array_equal(one.production, two.production) and np.array_equal(one.cost, two.cost)
    for item in range(0, 600, 23):
        alone = lw.solve(**{name: values[item] for name, values in case.items()})
        assert np.array_equal(alone.production, one.production[item]) and alone.cost == one.cost[item]


def test_solver_serves_every_variant_in_place():
    case = mixed_batch(items=30)
    solver = lw.Solver(**case)
    out = solver.solve()
    arrays = out.production, out.stock, out.setups, out.cost
    prices = np.random.default_rng(1).uniform(0, 9, (30, 40))
    assert solver.solve(unit_cost=prices, out=out) is out
    fresh = lw.solve(**case, unit_cost=prices)
    assert all(map(np.array_equal, arrays, (fresh.production, fresh.stock, fresh.setups, fresh.cost)))
    assert np.array_equal(solver.solve().cost, lw.solve(**case).cost)


@pytest.mark.parametrize("price", [np.nan, -1.5])
def test_solver_checks_new_prices(price):
    solver = lw.Solver([1, 2], setup_cost=1, holding_cost=1, min_lot=2)
    with pytest.raises(lw.InputError, match="unit_cost in period 2"):
        solver.solve(unit_cost=np.array([0, price]))


@pytest.mark.parametrize(
    ("method", "features"),
    [
        ("envelope", {"max_stock": 3}),
        ("quadratic", {"min_lot": 3}),
        ("quadratic", {"startup_cost": 3}),
        ("cubic", {"backlog_cost": 1, "startup_cost": 1}),
        ("envelope", {"backlog_cost": 1, "lot_multiple": 2}),
    ],
)
def test_a_method_that_cannot_serve_the_features_is_an_error(method, features):
    with pytest.raises(lw.InputError, match=f"'{method}' cannot serve {' with '.join(features)}"):
        lw.solve([1, 2], setup_cost=1, holding_cost=1, method=method, **features)


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"min_stock": [0, 7, 9], "max_stock": 5}, r"in period 2 .* by 2: .* min_stock asks for at least 7"),
        ({"initial_stock": 20, "max_stock": [20, 20, 5]}, r"in period 3 .* by 9: .* initial_stock leaves"),
        ({"min_lot": 5, "max_stock": 3}, r"in period 1 .* by 1: .* min_lot leaves at least 4"),
        ({"setup_cost": [1, np.inf, np.inf], "max_stock": 4}, r"in period 3 .* falls short by 1: .* no room"),
        (
            {"setup_cost": np.inf, "backlog_cost": 1},
            r"in period 3 .* falls short by 6: .* nothing can be made",
        ),
    ],
)
def test_conflicts_name_the_first_period_and_the_amount(limits, message):
    with pytest.raises(lw.InfeasibleError, match=message):
        lw.solve([1, 2, 3], **{"setup_cost": 1, "holding_cost": 1} | limits)


def test_a_conflict_names_its_item():
    with pytest.raises(lw.InfeasibleError, match="of item 2 in period 1"):
        lw.solve([[1], [1]], setup_cost=1, holding_cost=1, min_lot=[2, 9], max_stock=3)


def test_a_setup_cost_that_could_overflow_is_refused():
    with pytest.raises(lw.InputError, match="use inf to close a period"):
        lw.solve([1, 1], setup_cost=1e308, holding_cost=1, max_stock=0)


@pytest.mark.parametrize("shape", [(0,), (0, 3), (3, 0)])
@pytest.mark.parametrize("method", ["auto", "mip"])
def test_empty_demand(shape, method):
    features = dict.fromkeys({*FEATURES} - {"min_stock"}, 1)
    solution = lw.solve(np.zeros(shape), setup_cost=1, holding_cost=1, method=method, **features)
    assert solution.production.shape == shape and np.all(solution.cost == 0)


def test_highs_does_not_produce_under_a_fraction_of_a_setup():
    case = {"demand": [1, 1, 1, 1e10], "setup_cost": 5, "holding_cost": 3, "unit_cost": [0, 0, 0, 1e-9]}
    assert lw.solve(**case, method="mip").cost == pytest.approx(lw.solve(**case).cost)


@pytest.mark.parametrize(
    "extra",
    [
        {"method": "cubic"},
        {"method": "quadratic"},
        {"min_lot": 7.5},
        {"method": "cubic", "backlog_cost": None, "startup_cost": 1, "initial_stock": 499_999},
    ],
)
def test_ctrl_c_ends_a_long_solve(extra):
    """Each would take minutes."""
    threading.Timer(0.2, _thread.interrupt_main).start()
    start = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        lw.solve(np.ones(500_000), setup_cost=9, holding_cost=1, **{"backlog_cost": 1} | extra)
    assert time.monotonic() - start < 20
