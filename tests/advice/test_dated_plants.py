"""The tables agree with each other on plants with sites, days off, safety time and open orders."""

from collections import Counter

import fastexcel
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import lotwise as lw
from tests.preparation.random_weeks import random_week


def totals(table, *keys, value="quantity"):
    found = Counter()
    for *key, quantity in table.select(*keys, value).rows():
        found[tuple(key)] += quantity
    return {key: total for key, total in found.items() if total}


@pytest.mark.parametrize("seed", range(20))
def test_pegging_names_real_orders_and_the_records_balance(seed):
    week = random_week(seed)
    schedule = lw.plan(week.plant(), "sequential")
    orders, records, pegs, _, exceptions, *_ = lw.to_tables(schedule).values()
    place = "item", "site"
    assert totals(pegs, *place, "period") == pytest.approx(totals(records, *place, "period", value="gross"))
    for column in "planned_receipts", "releases":
        assert totals(records, *place, value=column) == pytest.approx(totals(orders, *place))
    change = pl.col("receipts") + pl.col("planned_receipts") - pl.col("gross")
    opening = records.select(pl.col("stock") - change.cum_sum().over(place)).to_series()
    assert opening.to_list() == pytest.approx(schedule.plant.initial_stock.repeat(len(schedule.periods)))

    planned = totals(orders, *place, "due")
    assert totals(pegs.filter(source="order"), "parent", "parent_site", "parent_due").keys() <= planned.keys()
    for order, taken in totals(pegs.filter(supply="order"), *place, "supply_due").items():
        assert taken <= planned[order] + 1e-9
    stated = {(row["order"], row["item"], row["site"], row["period"]) for row in week.tables["receipts"]}
    by_open_orders = totals(pegs.filter(source="open_order"), "order", "parent", "parent_site", "parent_due")
    assert by_open_orders.keys() <= stated
    assert totals(pegs.filter(supply="open_order"), "supply_order", *place, "supply_due").keys() <= stated
    assert set(exceptions.drop_nulls("order").select("order", *place).rows()) <= {row[:3] for row in stated}


@pytest.mark.parametrize("seed", range(2))
def test_the_folder_and_the_workbook_hold_the_same_tables(seed, tmp_path):
    schedule = lw.plan(random_week(seed).plant(), "sequential")
    lw.write_schedule(schedule, tmp_path / "plan")
    lw.write_schedule(schedule, tmp_path / "plan.xlsx")
    book = fastexcel.read_excel(tmp_path / "plan.xlsx")
    for name, table in lw.to_tables(schedule).items():
        assert_frame_equal(pl.read_csv(tmp_path / "plan" / f"{name}.csv", schema=table.schema), table)
        assert_frame_equal(book.load_sheet(name).to_polars().cast(table.schema), table)
