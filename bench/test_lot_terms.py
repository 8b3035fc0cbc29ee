"""A maximum lot, price breaks and a shelf life, through the public call on one thread."""

import pytest

import lotwise as lw
from bench.test_extended import problem, solving
from bench.timing import FULL, best_seconds

TERMS = {
    "max_lot": {"max_lot": 150},
    "price_breaks": {"price_breaks": [(150, 9), (300, 8), (600, 7)]},
    "shelf_life": {"shelf_life": 3},
}


@pytest.mark.parametrize(("term", "sample"), [("max_lot", 2), ("price_breaks", 1), ("shelf_life", 12)])
def test_against_highs(term, sample, figure):
    """HiGHS solves only the first `sample` items."""
    items, sample = 10_000, sample * (5 if FULL else 1)
    case = problem(items, 52) | TERMS[term]
    case["unit_cost"] += 10
    few = case | {"demand": case["demand"][:sample]}
    costs = []
    (own,) = best_seconds(solving(case), rounds=3)
    (highs,) = best_seconds(lambda: costs.extend(lw.solve(**few, method="mip").cost), rounds=1)
    assert costs == pytest.approx(lw.solve(**few).cost)
    ratio = (highs / sample) / (own / items)
    measured = f"{own / items * 1e6:.1f} µs an item, {ratio:,.0f}x HiGHS"
    figure(f"{term}, 10,000 x 52", measured, target="1,000x", met=ratio >= 1000)
