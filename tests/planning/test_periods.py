import numpy as np

import lotwise as lw
from lotwise.planning.model.periods import extended, sliced
from tests.planning.checker import check
from tests.small_plants import press, small_plant


def test_a_slice_keeps_its_periods_of_everything():
    plant = lw.example_plant()
    part = sliced(plant, 4, 8)
    assert part.periods == plant.periods[4:8]
    for name in ("demand", "receipts", "unit_cost", "capacity", "overtime_cost"):
        assert np.array_equal(getattr(part, name), getattr(plant, name)[:, 4:8])
    check(lw.plan(part, "sequential"))


def test_added_periods_are_empty_and_a_last_shutdown_does_not_go_on():
    plant = sliced(lw.example_plant(), 0, 7)
    longer = extended(plant, ["a", "b"])
    assert longer.periods[6:] == (plant.periods[6], "a", "b")
    assert not longer.demand[:, 7:].any() and not longer.receipts[:, 7:].any()
    assert longer.capacity[plant.resources.index("Weld"), 6:].tolist() == [16, 38, 38]
    check(lw.plan(longer, "sequential"))


def test_a_plant_of_one_period_grows():
    longer = extended(small_plant({"A": [5]}, **press(8)), [2])
    assert (longer.demand.tolist(), longer.capacity.tolist()) == ([[5, 0]], [[8, 8]])
    check(lw.plan(longer))
