from datetime import date

import pytest

from tests.cli.conftest import day_of

COSTS = ["--setup-cost", 5, "--holding-cost", 1, "--bucket", "week"]


@pytest.fixture
def orders(tmp_path):
    (tmp_path / "sales_orders.csv").write_text(
        "order,item,due,quantity\nOLD,A,2026-09-07,1\nS1,A,2027-01-11,400\n"
    )
    return ["sales_orders.csv", *COSTS, "--lead-time", 8]


@pytest.mark.parametrize(
    ("today", "first"),
    [(date(2026, 12, 31), "2026-12-31"), (date(2027, 1, 12), "2026-09-07"), (date(2026, 1, 1), "2026-09-07")],
)
def test_the_plan_starts_today_where_the_dates_reach_past_it(lotwise, monkeypatch, orders, today, first):
    monkeypatch.setattr("lotwise.cli.options.date", day_of(today))
    run = lotwise("plan", *orders, "--json")
    assert (run.json["first_period"], "starts today" in run.err) == (first, first == str(today))
    assert any("--start today" in hint for hint in run.json["hints"]) == (str(today) < first)


def test_the_first_line_says_what_is_past_due(lotwise, orders):
    assert lotwise("plan", *orders).out.startswith("1 order past due; otherwise an optimal plan")


@pytest.fixture
def shop(tmp_path):
    (tmp_path / "shop").mkdir()
    files = {
        "demand": "item,2027-W01,2027-W02,2027-W03\nA,50,50,50\n",
        "routing": "item,resource,unit_time\nA,L,1\n",
        "capacity": "resource,capacity\nL,100\n",
    }
    for name, text in files.items():
        (tmp_path / "shop" / f"{name}.csv").write_text(text)
    return tmp_path / "shop"


@pytest.mark.parametrize(
    ("rows", "cause"),
    [("L,2027-W01,9\nL,2027-W03,9", "no row for 'L' in '2027-W02'"), ("M,,9", "no row for 'L'; add one")],
)
def test_a_gap_in_the_capacity_table_is_an_error(lotwise, shop, rows, cause):
    (shop / "capacity.csv").write_text(f"resource,period,capacity\n{rows}\n")
    run = lotwise("plan", shop, *COSTS)
    assert run.code == 2 and cause in " ".join(run.err.split())


def test_a_what_if_may_hold_for_one_period(lotwise, shop, tmp_path):
    rows = "down,0,,2027-W03\nby date,0,,2027-01-20\npeak,,2,2027-01\nnever,0,,2028-W01"
    (tmp_path / "ifs.csv").write_text(f"scenario,capacity,demand,period\n{rows}\n")
    found = lotwise("scenarios", shop, *COSTS, "--what-if", "ifs.csv", "--jobs", 1, "--json").json
    assert [(row["cost"], row["holding"]) for row in found[:4]] == [(15, 0), (60, 50), (60, 50), (15, 0)]
    assert "'2028-W01', but the plan has" in found[4]["error"]
