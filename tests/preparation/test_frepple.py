from datetime import date

import polars as pl
import pytest

import lotwise as lw
from tests.planning.checker import check
from tests.preparation.frepple import START, frepple_tables


@pytest.fixture(scope="module")
def tables():
    plant = lw.plant_from_tables(**frepple_tables())
    assert plant.demand.sum() == 250
    schedule = lw.plan(plant, time_limit=0.5)
    check(schedule)
    return lw.to_tables(schedule)


def test_nothing_is_released_or_due_on_a_day_off(tables):
    days = {*tables["orders"]["release"], *tables["orders"]["due"]}
    assert set(tables["orders"]["kind"]) == {"make", "buy", "transfer"}
    assert all(day > START and day.weekday() < 5 for day in days)


def test_open_transfers_leave_the_warehouse(tables):
    pegs = tables["pegging"].filter(site="warehouse", period=date(2021, 3, 1))
    sent = pegs.drop_nulls("order").group_by("order", "item").agg(pl.col("quantity").sum())
    assert sorted(sent.rows()) == [
        ("DO#1", "square table", 20),
        ("DO#2", "round table", 20),
        ("DO#3", "chair", 30),
    ]


@pytest.mark.parametrize("method", ["sequential", "optimize"])
def test_every_open_sales_order_gets_a_date_and_nothing_is_overloaded(method):
    schedule = lw.plan(lw.plant_from_tables(**frepple_tables(), past_due="delay"), method, time_limit=1)
    promises, exceptions = (lw.to_tables(schedule)[name] for name in ("promises", "exceptions"))
    assert (promises["order"].n_unique(), promises["quantity"].sum()) == (16, 250)
    assert (promises["promised"] >= promises["due"]).all()
    assert (promises["cause"].is_not_null() == (promises["periods_late"] > 0)).all()
    assert not schedule.overload.any() and not {"past_due", "closed_period"} & set(exceptions["kind"])
