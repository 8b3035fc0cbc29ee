"""Receipts that cover demand up to float residue leave nothing to order."""

import pytest

import lotwise as lw
from tests.continuous import continuous_plant


@pytest.mark.parametrize("method", ["sequential", "optimize"])
@pytest.mark.parametrize("rule", ["lot_for_lot", "groff", None])
@pytest.mark.parametrize(
    ("periods", "quantities", "receipt"), [([1, 1], [0.1, 0.2], 0.3), ([1, 2], [100.2, 0.001], 100.201)]
)
def test_a_receipt_covers_decimal_demand(method, rule, periods, quantities, receipt):
    plant = continuous_plant(
        demand={"item": ["A", "A"], "period": periods, "quantity": quantities},
        items={"item": ["A"], "setup_cost": [5], "holding_cost": [1], "rule": [rule]},
        receipts={"item": ["A"], "period": [1], "quantity": [receipt]},
    )
    schedule = lw.plan(plant, method=method)
    assert not schedule.production.any() and schedule.stock[0, -1] == 0
