from datetime import date

import pytest

import lotwise as lw
from tests.planning.checker import check

LEAN = {"rule": "lot_for_lot"}


def march(day):
    """The 1st is a Monday."""
    return date(2027, 3, day)


def needs(*days):
    return {"item": ["A"] * len(days), "period": [march(day) for day in days], "quantity": [10] * len(days)}


def plant(demand, **others):
    return lw.plant_from_tables(
        demand=demand, **{"bucket": "day", "start": march(1), "workdays": "mon-fri"} | others
    )


def days(demand, **others):
    """The release and due day of each order."""
    schedule = lw.plan(plant(demand, **LEAN | others))
    check(schedule)
    return [(row["release"].day, row["due"].day) for row in lw.to_tables(schedule)["orders"].to_dicts()]


def item(**values):
    return {"item": ["A"]} | {name: [value] for name, value in values.items()}


def test_a_heading_of_working_days_implies_monday_to_friday():
    items = item(**{"lead time (working days)": 2})
    assert days(needs(8, 9), items=items, workdays=None) == [(4, 8), (5, 9)]


@pytest.mark.parametrize(
    ("heading", "kind", "release"),
    [
        ("lead_time", "make", 4),
        ("lead_time", "buy", 5),
        ("Lead time (working days)", "buy", 4),
        ("Lead time (calendar days)", "make", 5),
    ],
)
def test_made_items_count_working_days_and_bought_ones_all_days(heading, kind, release):
    assert days(needs(9), items=item(**{heading: 3}, make_or_buy=kind)) == [(release, 9)]


def test_what_is_needed_on_a_day_off_is_finished_before_it():
    holidays = {"date": [march(10)], "to": [march(11)]}
    assert days(needs(7, 11, 12), calendar=holidays) == [(5, 5), (9, 9), (12, 12)]


def test_an_extra_working_day_is_a_period():
    assert days(needs(7), calendar={"date": [march(6)], "working": ["yes"]}) == [(6, 6)]


def test_a_shutdown_is_no_part_of_a_made_items_lead_time():
    shutdown = {"calendar": {"date": ["2027-W11"]}, "bucket": "week"}
    assert days(needs(22), items=item(lead_time=1, make_or_buy="make"), **shutdown) == [(8, 22)]
    assert days(needs(22), items=item(lead_time=2, make_or_buy="buy"), **shutdown) == [(8, 22)]


def test_safety_time_makes_orders_due_early_but_never_late():
    assert days(needs(2, 10), lead_time=1, safety_time=2) == [(1, 2), (5, 8)]


@pytest.mark.parametrize(("setup_cost", "orders"), [(25, 2), (35, 1)])
def test_stock_is_held_over_the_weekend(setup_cost, orders):
    assert len(days(needs(5, 8), rule="optimize", setup_cost=setup_cost, holding_cost=1)) == orders


@pytest.mark.parametrize(
    ("heading", "hours", "expected"),
    [
        ("capacity", 40, [40, 32]),
        ("Capacity (hours per day)", 8, [40, 32]),
        ("Capacity per week", 40, [40, 32]),
    ],
)
def test_a_day_off_has_no_capacity(heading, hours, expected):
    capacity = {"resource": ["m"], heading: [hours]}
    by_week = plant(needs(12), bucket="week", capacity=capacity, calendar={"date": [march(9)]}, **LEAN)
    assert by_week.capacity.tolist() == [expected]


def test_a_capacity_for_one_period_allows_for_its_days_off():
    capacity = {"resource": ["m", "m"], "period": [None, march(8)], "capacity": [40, 30]}
    by_week = plant(needs(12), bucket="week", capacity=capacity, calendar={"date": [march(9)]}, **LEAN)
    assert by_week.capacity.tolist() == [[40, 30]]


@pytest.mark.parametrize(("days_given", "periods"), [(14, 2), (2, 1), (15, 3)])
def test_days_become_numbered_weeks(days_given, periods):
    demand, items = {"item": ["A"], "Week 1": [0], "Week 6": [10]}, item(**{"Lead time (days)": days_given})
    assert lw.plant_from_tables(demand=demand, items=items, **LEAN).lead_time.tolist() == [periods]


def test_the_start_may_be_today():
    before = date.today()
    demand = {"period": [date.fromordinal(before.toordinal() + 9)], "quantity": [1]}
    assert (
        before
        <= lw.plant_from_tables(demand=demand, bucket="day", start="today", **LEAN).periods[0]
        <= date.today()
    )


@pytest.mark.parametrize(
    ("others", "message"),
    [
        ({"workdays": "weekdays"}, "give days such as mon-fri"),
        ({"calendar": {"date": [march(9)], "to": [march(2)]}}, "is before the row's date"),
        ({"calendar": {"date": ["Easter"]}}, "column date: 'Easter' is not a period"),
        ({"calendar": {"date": [march(1)], "to": ["2040-01-01"]}}, "leaves no working day"),
    ],
)
def test_a_bad_calendar_is_refused(others, message):
    with pytest.raises(lw.InputError, match=message):
        plant(needs(5), **LEAN, **others)
