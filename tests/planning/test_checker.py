"""The checker that vouches for every plan must itself notice each kind of fault."""

from dataclasses import replace

import numpy as np
import pytest

import lotwise as lw
from lotwise.planning.model.network import arrange
from lotwise.planning.model.pricing import price_plan
from tests.planning.checker import at_release, check
from tests.planning.test_mip import line, pair


def priced(plant, flow):
    flow, gross = np.array(flow, float), plant.demand.copy()
    gross[1] += at_release(plant, flow)[0]
    return price_plan(arrange(plant), flow, gross, 1)


@pytest.mark.parametrize(
    ("parent", "flow", "fault"),
    [
        ({}, [[0, 5, 5], [0, 4, 6]], "item B, period 2: stock is below"),
        ({}, [[0, 5, 6], [0, 5, 6]], "item A: built beyond need"),
        ({"min_lot": 6}, [[0, 5, 5], [0, 5, 5]], "below min_lot"),
        ({"min_lot": 6}, [[0, 11, 0], [0, 11, 0]], "last order is larger"),
        ({"lot_multiple": 2}, [[0, 5, 5], [0, 5, 5]], "not a whole multiple"),
        ({"lead_time": 1}, [[5, 0, 5], [5, 5, 0]], "past due"),
        ({"max_stock": 4}, [[0, 10, 0], [0, 10, 0]], "above its maximum"),
        ({"rule": "lot_for_lot"}, [[0, 10, 0], [0, 10, 0]], "not lot-for-lot"),
    ],
)
def test_a_plan_that_breaks_a_rule_fails(parent, flow, fault):
    with pytest.raises(AssertionError, match=fault):
        check(priced(pair([0, 5, 5], parent), flow))


@pytest.mark.parametrize(
    ("claim", "fault"),
    [
        ({"cost": 1.0}, "the cost is"),
        ({"stock": np.ones((1, 2))}, "does not balance"),
        ({"load": np.zeros((1, 2))}, "load"),
        ({"lower_bound": 6.0}, "above cost"),
        ({"lower_bound": 4.0}, "optimal at"),
        ({"status": "infeasible"}, "within every hard capacity"),
    ],
)
def test_a_false_report_fails(claim, fault):
    with pytest.raises(AssertionError, match=fault):
        check(replace(lw.plan(line([[0, 15]], 10)), **claim))


@pytest.mark.parametrize(
    ("terms", "flow", "fault"),
    [
        ({}, [[0, 0, 1000], [0, 0, 1000]], "item A: built beyond need"),
        ({"max_stock": 4}, [[0, 15, 0], [0, 15, 0]], "item A, period 2: stock is above its maximum"),
        ({"shelf_life": 1}, [[0, 15, 0], [0, 15, 0]], "item A, period 2: stock outlasts"),
    ],
)
@pytest.mark.parametrize("fence", [[1, 1], [0, 1]])
def test_a_fence_excuses_no_fault(terms, flow, fault, fence):
    with pytest.raises(AssertionError, match=fault):
        check(priced(replace(pair([0, 0, 15], terms), fence=np.array(fence)), flow))


def test_nothing_is_ordered_within_a_fence_without_need():
    with pytest.raises(AssertionError, match="item A, period 1: an order within the fence"):
        check(priced(replace(pair([0, 0, 15], {}), fence=np.ones(2, int)), [[15, 0, 0], [15, 0, 0]]))


@pytest.mark.parametrize("terms", [{"max_stock": 4}, {"shelf_life": 1}])
def test_the_sequential_plan_is_no_excuse_for_itself(monkeypatch, terms):
    faulty = priced(pair([0, 0, 15], terms), [[0, 15, 0], [0, 15, 0]])
    monkeypatch.setattr(lw, "plan", lambda *_, **__: faulty)
    for method in ("sequential", "optimize"):
        with pytest.raises(AssertionError, match="item A, period 2: stock"):
            check(replace(faulty, method=method))
