"""A plant that is planned against its own output, with nothing changed, keeps every order."""

from dataclasses import replace

import numpy as np
import pytest

import lotwise as lw
from lotwise.advice.changes import changes
from tests.continuous import continuous_plant
from tests.planning.checker import check
from tests.planning.random_plants import EVERYTHING, LOT_TERMS, random_plant, random_tables
from tests.replans import a_period_later, settled_changes, single_items
from tests.small_plants import small_plant

COSTS = {"setup_cost": 80, "holding_cost": 1}


@pytest.fixture(scope="module")
def example():
    return lw.plan(lw.example_plant())


def test_the_example(example):
    assert changes(lw.plan(example.plant, previous=example)).is_empty()


def test_the_example_a_week_later_changes_only_last_lots(example):
    assert settled_changes(lw.plan(a_period_later(example), previous=example)).is_empty()


@pytest.mark.parametrize("seed", [*range(6), 9, 10, 11])
def test_plants_that_mix_every_feature(seed, tmp_path):
    plant = random_plant(seed, EVERYTHING | LOT_TERMS | {"families"}, periods=6)
    previous = before = lw.plan(plant, look_ahead=("auto", 3, 0, "auto")[seed % 4])
    if seed % 3:
        previous = tmp_path / ("plan", "plan.xlsx")[seed % 3 - 1]
        lw.write_schedule(before, previous)
    again = lw.plan(before.plant, previous=previous, fence=2 * (seed % 5 == 0))
    check(again)
    assert changes(again).is_empty()
    np.testing.assert_allclose(again.production, before.production, rtol=1e-9)


def test_a_plant_whose_demand_waits():
    tables = random_tables(5, EVERYTHING - {"closed", "backlog"}, periods=6)
    before = lw.plan(continuous_plant(**tables, past_due="delay", look_ahead=3))
    assert before.lateness.owed.any() and changes(lw.plan(before.plant, previous=before)).is_empty()


def test_a_new_cost_still_changes_the_plan_where_that_pays():
    before = lw.plan(single_items([10] * 9, 80), look_ahead=4)
    dearer = replace(before.plant, holding_cost=np.array([[90.0]]))
    assert lw.plan(dearer, previous=before).production.tolist() == [[10] * 9]


def test_a_new_rule_is_followed():
    def plant(cover):
        item = {"rule": "periodic", "cover": cover}
        return replace(small_plant({"A": [10] * 6}, {"A": item}, defaults=COSTS), look_ahead=4)

    assert lw.plan(plant(3), previous=lw.plan(plant(2))).production.tolist() == [[30, 0, 0, 30, 0, 0]]
