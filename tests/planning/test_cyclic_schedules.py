"""A order period that a whole part shares moves as one."""

import numpy as np
import pytest

from lotwise.planning.operators.cyclic_schedules import Cycles
from lotwise.planning.search import Search
from tests.continuous import continuous_plant

BEATS = {0, 4, 8}


def two_parts():
    """In each, three products share a component. Every item orders on the `BEATS`."""
    products = [f"{part}{number}" for part in "AB" for number in range(3)]
    return continuous_plant(
        items={"item": [*products, "A", "B"], "setup_cost": [100] * 8, "holding_cost": [1] * 8},
        bom={"parent": products, "component": [name[0] for name in products], "quantity": [1] * 6},
        demand={"item": products * 12, "period": np.repeat(range(1, 13), 6), "quantity": [10] * 72},
    )


def moves(seed):
    search = Search(two_parts())
    orders = np.zeros(search.best.flow.shape, bool)
    orders[:, sorted(BEATS)] = True
    moved = Cycles(search, orders * 40.0).with_one_moved(orders, np.random.default_rng(seed))
    rows = zip(search.clusters.of_item, moved, strict=True)
    return {(part, frozenset(np.flatnonzero(row).tolist())) for part, row in rows}


@pytest.mark.parametrize("seed", range(5))
def test_all_the_items_of_a_part_move_the_same_order_period_by_one_period(seed):
    moved = moves(seed)
    assert len(moved) == 2
    for _, periods in moved:
        (before,), (after,) = BEATS - periods, periods - BEATS
        assert abs(after - before) == 1


def test_every_order_period_but_the_first_can_move_either_way():
    seen = {tuple(sorted(periods)) for seed in range(30) for _, periods in moves(seed)}
    assert seen == {(0, 3, 8), (0, 5, 8), (0, 4, 7), (0, 4, 9)}
