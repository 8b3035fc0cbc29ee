"""Orders that supply one another just in time move together, as a minimum cut finds best."""

import itertools

import numpy as np
import pytest

from lotwise._core.plant.component_prices import prices_and_fees
from lotwise._core.search.retiming import retimed_orders
from lotwise.planning.operators.retiming import Retiming
from lotwise.planning.search import Search
from lotwise.planning.search.operator import Blackboard
from lotwise.research.generators.plants import generated_tables
from tests.continuous import continuous_plant
from tests.planning.checker import check
from tests.planning.random_plants import CAPACITY, EVERYTHING, LOT_TERMS, random_plant
from tests.small_plants import small_plant


def moved(search, plan, later):
    prices = prices_and_fees(search.network, plan.flow > 0, plan.gross)[0]
    return retimed_orders(search.network, plan.flow, prices, later, 0, 0)


@pytest.mark.parametrize("seed", range(20))
def test_the_set_that_moves_is_the_best_of_all_sets(seed):
    """Each item has one order, a period before it is needed at the top, so the estimates are exact."""
    rng, names = np.random.default_rng(seed), "ABCDEFG"
    bom = [(parent, part, 1) for parent in "ABC" for part in "DE"] + [
        ("D", "F", 1),
        ("E", "F", 2),
        ("E", "G", 1),
    ]
    items = {name: {"holding_cost": rng.uniform(0, 9)} for name in names}
    search = Search(small_plant({name: [0, 5] for name in "ABC"}, items, bom, defaults={"setup_cost": 1e3}))
    totals = search.best.flow.sum(axis=1, keepdims=True)

    def plan_with(late):
        flow = totals * np.column_stack([~late, late])
        plan = search.conform(flow)
        return plan if np.allclose(plan.flow, flow) else None

    plans = (plan_with(np.array(late)) for late in itertools.product([False, True], repeat=len(names)))
    chosen = moved(search, plan_with(np.zeros(len(names), bool)), later=True)
    assert plan_with(chosen[:, 1]).cost == pytest.approx(min(plan.cost for plan in plans if plan))


def test_every_plan_on_the_walk_is_valid():
    for seed in range(30):
        search = Search(random_plant(seed, EVERYTHING - CAPACITY | LOT_TERMS, items=6, periods=7))
        Retiming(Blackboard(search)).retimed(search.best, 4, 0)
        check(search.result("optimize", "cost"), writes_off=False)


def test_it_gains_where_coordinate_descent_has_stopped():
    board = Blackboard(search := Search(continuous_plant(**generated_tables(200, 30))))
    for _ in range(12):
        polished = board.descent.polish(search.best)
    assert Retiming(board).retimed(polished, 20, 0).cost < 0.99 * polished.cost
