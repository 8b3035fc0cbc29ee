from datetime import date

import pytest

import lotwise as lw

COSTS = {"rule": "lot_for_lot"}


def rows(*lines):
    return {"item": ["A"] * len(lines), "period": [p for p, _ in lines], "quantity": [q for _, q in lines]}


def demand(forecast, orders, **options):
    plant = lw.plant_from_tables(forecast=rows(*forecast), sales_orders=rows(*orders), **COSTS, **options)
    return plant.demand[0].tolist()


FLAT = [(period, 100) for period in (1, 2, 3, 4)]


def test_a_negative_forecast_beside_orders_counts_as_none_with_a_warning():
    forecast = rows((1, 50), (1, -20), (2, 10), (2, -40))
    plant = lw.plant_from_tables(forecast=forecast, sales_orders=rows((2, 5)), **COSTS)
    assert plant.demand.tolist() == [[30, 5]]
    assert plant.warnings[-1].endswith("counts as 0 beside the sales orders: -30 of 'A' in period 2")


def test_orders_replace_the_forecast_of_their_period():
    assert demand(FLAT[:2], [(1, 60), (2, 130)]) == [100, 130]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [100, 100, 350, 100]),
        ({"consume_back": 1}, [100, 0, 350, 100]),
        ({"consume_back": 2}, [0, 0, 350, 100]),
        ({"consume_forward": 3}, [100, 100, 350, 0]),
        ({"consume_back": 2, "consume_forward": 1}, [0, 0, 350, 50]),
        ({"demand_fence": 2}, [0, 0, 350, 100]),
    ],
)
def test_a_large_order_reaches_back_and_then_forward(options, expected):
    assert demand(FLAT, [(3, 350)], **options) == expected


def test_past_forecast_is_dropped_and_past_orders_are_due_now():
    assert demand(FLAT, [(1, 30)], start=3) == [130, 100]


def test_a_correction_gives_the_forecast_back():
    assert demand([("2027-03", 310)], [("2027-03-02", 400), ("2027-03-20", -100)], bucket="month") == [310]


def test_what_is_left_of_a_month_goes_to_its_remaining_working_days():
    orders = [("2027-03-03", 100), ("2027-03-23", 40)]
    by_week = demand([("2027-03", 400)], orders, bucket="week", start="2027-03-15", workdays="mon-fri")
    assert by_week == pytest.approx([100 + 100, 100 + 40, 60])


def test_a_weekly_forecast_follows_weeks_that_begin_on_another_day():
    forecast = [("2027-03-01", 50), ("2027-03-08", 50)]
    by_week = demand(forecast, [("2027-03-01", 20)], start="2027-03-03", workdays="mon-fri")
    assert by_week == pytest.approx([20 + 30 + 20, 30])


def test_the_horizon_begins_in_time_for_the_first_order():
    forecast = rows(("2027-03-08", 5), ("2027-03-15", 5))
    plant = lw.plant_from_tables(forecast=forecast, sales_orders=rows(("2027-03-04", 2)), **COSTS)
    assert (plant.periods[0], plant.demand.tolist()) == (date(2027, 3, 1), [[2, 5, 5]])


@pytest.mark.parametrize("months", [("2027-03", "2027-04"), ("2027-03-01", "2027-04-01")])
def test_months_are_spread_over_weeks(months):
    plant = lw.plant_from_tables(demand=rows(*((month, 400) for month in months)), bucket="week", **COSTS)
    march, april = 400 / 31, 400 / 30
    assert plant.demand[0] == pytest.approx(
        [7 * march] * 4 + [3 * march + 4 * april] + [7 * april] * 3 + [5 * april]
    )


def test_weeks_are_spread_over_working_days():
    plant = lw.plant_from_tables(demand=rows(("2027-W09", 50)), bucket="day", workdays="mon-fri", **COSTS)
    assert plant.demand.tolist() == [[10] * 5]


@pytest.mark.parametrize("table", ["forecast", "sales_orders"])
def test_either_table_alone_is_demand(table):
    plant = lw.plant_from_tables(**{table: rows(*FLAT)}, start=3, demand_fence=1, **COSTS)
    assert plant.demand.tolist() == [[300, 100]]
    assert "has no effect" in plant.warnings[-1]


def test_negative_rows_net_and_a_negative_total_is_a_return():
    plant = lw.plant_from_tables(demand=rows((1, 100), (1, -15), (2, -10), (3, 40)), **COSTS)
    assert lw.plan(plant).production.tolist() == [[85, 0, 30]]
    assert "return into stock: 10 of 'A' in period 2" in plant.warnings[0]


@pytest.mark.parametrize(
    "option", [{"demand_fence": -1}, {"reschedule": 1.5}, {"whole_units": "yes"}, {"reschedul": 1}]
)
def test_a_bad_option_is_named(option):
    with pytest.raises(lw.InputError, match=next(iter(option))):
        lw.plant_from_tables(demand=rows((1, 1)), **COSTS, **option)


@pytest.mark.parametrize(
    "table",
    [
        rows(("2027-03-01", 4), ("2027-06-01", 4)),
        rows(("2027-03-01", 4), ("2027-04-01", 4)) | {"order": ["S", "T"]},
    ],
)
def test_orders_that_happen_to_fall_on_firsts_are_not_spread(table):
    assert set(lw.plant_from_tables(demand=table, bucket="day", **COSTS).demand[0]) == {0, 4}


def test_a_forecast_whose_span_cannot_be_told_is_doubted():
    tables = {"forecast": rows(("2027-03-15", 9), ("2027-04-15", 9)), "sales_orders": rows(("2027-03-23", 1))}
    plant = lw.plant_from_tables(**tables, bucket="week", **COSTS)
    assert "only orders of the same week consume each" in plant.warnings[0]
