import numpy as np
import pytest

import lotwise as lw
from tests.single.extended_cases import random_case


def reachable_stocks(demand, initial_stock, min_stock, max_stock):
    """By period, the whole closing stocks that some plan has."""
    stocks = [[initial_stock]]
    for need, low, high in zip(demand, min_stock, max_stock, strict=True):
        stocks.append([s for s in range(int(low), int(high) + 1) if any(s >= b - need for b in stocks[-1])])
    for t in range(len(demand) - 1, 0, -1):
        stocks[t] = [s for s in stocks[t] if any(after >= s - demand[t] for after in stocks[t + 1])]
    return stocks[1:]


def test_the_limits_are_those_that_plans_reach():
    for seed in range(200):
        case = random_case(seed, ["min_stock", "max_stock"])
        case = {name: case[name] for name in ("demand", "initial_stock", "min_stock", "max_stock")}
        case["max_stock"] = np.minimum(case["max_stock"], 30)
        stocks = reachable_stocks(**case)
        if stocks[-1]:
            lower, upper = lw.tighten_stock_limits(**case)
            assert (lower.tolist(), upper.tolist()) == ([*map(min, stocks)], [*map(max, stocks)])
        else:
            with pytest.raises(lw.InfeasibleError, match="exceeds max_stock by"):
                lw.tighten_stock_limits(**case)


def test_fixing_the_closing_stock_bounds_every_period():
    assert np.isinf(lw.tighten_stock_limits([4, 4])[1]).all()
    lower, upper = lw.tighten_stock_limits([[4, 4]] * 2, initial_stock=[0, 9], fix_closing_stock=True)
    assert (lower.tolist(), upper.tolist()) == ([[0, 0], [5, 1]], [[4, 0], [5, 1]])


def test_float_residue_is_no_conflict():
    lower, upper = lw.tighten_stock_limits([0.1, 0.7], initial_stock=0.8, max_stock=[1, 0])
    assert lower[-1] == upper[-1] == 0 and (lower <= upper).all()
