"""A maximum lot, price breaks and a shelf life, through the public call on one thread."""

import pytest

from bench.test_extended import race_highs
from bench.timing import FULL
from lotwise.research.generators.items import speculative

TERMS = {
    "max_lot": {"max_lot": 150},
    "price_breaks": {"price_breaks": [(150, 9), (300, 8), (600, 7)]},
    "shelf_life": {"shelf_life": 3},
}


@pytest.mark.parametrize(("term", "sample"), [("max_lot", 2), ("price_breaks", 1), ("shelf_life", 12)])
def test_against_highs(term, sample, figure):
    case = speculative(10_000, 52) | TERMS[term]
    case["unit_cost"] += 10
    race_highs(term, case, sample * (5 if FULL else 1), figure)
