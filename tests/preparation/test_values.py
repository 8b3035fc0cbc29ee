"""Whole units, value and the holding rate."""

import numpy as np
import pytest

import lotwise as lw
from tests.planning.checker import check

CHIPS = {
    "demand": {"item": ["A"], "period": [1], "quantity": [37]},
    "bom": {"parent": ["A"], "component": ["CHIP"], "quantity": [3], "scrap": ["5%"]},
    "rule": "lot_for_lot",
}


@pytest.mark.parametrize(
    ("chip", "whole_units", "expected"),
    [
        ({"uom": "pcs"}, False, 117),
        ({"uom": "pcs", "lot_multiple": 50}, False, 150),
        ({}, False, 116.55),
        ({}, True, 117),
        ({"uom": "kg"}, True, 116.55),
    ],
)
def test_counted_items_come_whole(chip, whole_units, expected):
    items = {"item": ["CHIP"]} | {name: [value] for name, value in chip.items()}
    schedule = lw.plan(lw.plant_from_tables(**CHIPS, items=items, whole_units=whole_units))
    assert schedule.production[schedule.items.index("CHIP"), 0] == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(3))
def test_whole_units_fit_a_tight_machine(seed):
    rng, codes = np.random.default_rng(seed), list("ABCD")
    demand, unit_time = rng.integers(0, 30, (4, 6)) * (np.arange(6) > 0), rng.uniform(0.3, 1.7, 4)
    tables = {
        "demand": {"item": codes} | {str(t + 1): demand[:, t] for t in range(6)},
        "routing": {"item": codes, "resource": ["m"] * 4, "unit_time": unit_time},
        "capacity": {
            "resource": ["m"],
            "capacity": [1.03 * ((unit_time @ demand).cumsum() / np.arange(1, 7)).max()],
        },
    }
    schedule = lw.plan(lw.plant_from_tables(**tables, setup_cost=40, holding_cost=1, whole_units=True))
    check(schedule)
    assert schedule.status in ("optimal", "feasible") and (schedule.production % 1 == 0).all()


def test_the_holding_rate_applies_to_value_which_rolls_up():
    plant = lw.plant_from_tables(
        demand={"item": ["A"], "2027-W01": [1], "2027-W02": [1]},
        items={
            "item": ["A", "B", "C", "D"],
            "unit_cost": [4, 1, 2, 9],
            "value": [None, 50, None, None],
            "holding_cost": [None, None, None, 7],
        },
        bom={"parent": ["A", "B"], "component": ["B", "C"], "quantity": [2, 1]},
        holding_rate="26%",
        setup_cost=1,
    )
    assert plant.holding_cost[:, 0] == pytest.approx([0.52, 0.25, 0.01, 7])


@pytest.mark.parametrize(
    ("others", "message"),
    [({"unit_cost": 5}, "periods have no length"), ({"bucket": "week"}, "has no value or unit_cost")],
)
def test_a_holding_rate_needs_a_value_and_periods_of_known_length(others, message):
    with pytest.raises(lw.InputError, match=message):
        lw.plant_from_tables(demand=CHIPS["demand"], holding_rate=0.2, setup_cost=1, **others)


def test_what_is_bought_has_no_components():
    plant = lw.plant_from_tables(**CHIPS, items={"item": ["A", "CHIP"], "make_or_buy": ["buy", None]})
    assert lw.plan(plant).production.tolist() == [[37], [0]]
    assert plant.warnings[0].endswith("are not planned: 'A'")


@pytest.mark.parametrize(
    ("each", "unit", "whole_units", "expected"),
    [(3, None, None, 117), (3, None, False, 116.55), (3, "kg", None, 116.55), (1.5, None, None, 58.275)],
)
def test_an_item_whose_quantities_are_whole_is_ordered_whole(each, unit, whole_units, expected):
    plant = lw.plant_from_tables(
        demand={"item": ["A"], "period": [1], "quantity": [37]},
        items={"item": ["A", "chip"], "unit": [None, unit]},
        bom={"parent": ["A"], "component": ["chip"], "quantity": [each], "scrap": [0.05]},
        rule="lot_for_lot",
        whole_units=whole_units,
    )
    assert lw.plan(plant).production[1, 0] == pytest.approx(expected)
