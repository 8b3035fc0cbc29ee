"""Plan, place the week's orders, ship, receive, export, and plan again: eight times, by files alone."""

from collections import defaultdict
from datetime import date, timedelta

import pytest

from tests.cli.factory import BOUGHT, WEEK, Factory, read

SLIP, SPOILAGE = 2, 5  # the weeks that begin with a surprise


def let_a_supplier_slip(factory):
    """Of the purchases that could still come within their lead time, the first comes a week later."""
    order = min(
        (order for order in factory.open_orders if order["item"] in BOUGHT), key=lambda order: order["due"]
    )
    order["due"] += WEEK
    return order


def let_a_batch_expire(factory):
    batch = max(factory.stock["JUICE"], key=lambda lot: lot[1])
    assert batch[1] > 0
    batch[0] = factory.today - timedelta(1)
    return batch[1]


def assert_nothing_is_bought_twice(factory, plan):
    """No purchase is past due while one that is on its way could serve, and none is left over at the end."""
    orders = [order for order in read(plan / "orders.csv") if order["item"] in BOUGHT]
    expedited = {row["order"] for row in read(plan / "exceptions.csv") if "counts on" in row["message"]}
    for order in orders:
        due, lead_time = date.fromisoformat(order["due"]), factory.items[order["item"]]["lead_time"]
        on_its_way = {
            each["order"]
            for each in factory.open_orders
            if each["item"] == order["item"] and each["due"] > due
        }
        assert due >= factory.today + WEEK * lead_time or on_its_way <= expedited, order
    closing = {row["item"]: float(row["stock"]) for row in read(plan / "records.csv")}
    for item in BOUGHT:
        bought = sum(float(order["quantity"]) for order in orders if order["item"] == item)
        assert closing[item] <= factory.items[item]["min_stock"] + 50 + bought / 10 or not bought, item


def assert_only_last_lots_change(factory, plan, before):
    """A last lot grows with the horizon, and so do the lots of the components that go into it."""
    settled_until = defaultdict(lambda: str(factory.today))
    for order in before:
        settled_until[order["item"]] = max(settled_until[order["item"]], order["due"])
    for parent, lines in factory.bom.items():
        release = str(date.fromisoformat(settled_until[parent]) - WEEK)
        for component in lines:
            dues = [
                order["due"] for order in before if order["item"] == component and order["due"] <= release
            ]
            settled_until[component] = min(settled_until[component], max(dues, default=release))
    for change in read(plan / "changes.csv"):
        assert min(filter(None, (change["due"], change["previous_due"]))) >= settled_until[change["item"]], (
            change
        )


@pytest.mark.parametrize(("seed", "past_due"), [(0, "report"), (1, "delay")])
def test_eight_weeks(lotwise, tmp_path, seed, past_due):
    factory, plan, promised, orders = Factory(seed), tmp_path / "plan", {}, []
    for week in range(8):
        if week == SLIP:
            let_a_supplier_slip(factory)
        spoilt = let_a_batch_expire(factory) if week == SPOILAGE else 0
        factory.export(tmp_path / f"week-{week}")
        previous = ["--previous", plan] if week else []
        run = lotwise("plan", f"week-{week}", "-o", plan, "--past-due", past_due, "--threads", 1, *previous)
        assert run.code == 0, run.err

        assert_nothing_is_bought_twice(factory, plan)
        juice = [row for row in read(plan / "records.csv") if row["item"] == "JUICE"]
        assert float(juice[0]["expired"]) >= spoilt
        is_quiet = week not in (0, SLIP, SPOILAGE)
        if is_quiet:
            assert_only_last_lots_change(factory, plan, orders)

        dates = {
            line["order"]: str(line["due"])
            for line in factory.sales_orders()
            if line["order"] not in factory.shipped
        }
        if past_due == "delay":
            dates = {line["order"]: line["promised"] for line in read(plan / "promises.csv")}
        broken = {order for order, day in dates.items() if day > promised.get(order, day)}
        assert not (broken and is_quiet)
        promised, orders = dates, read(plan / "orders.csv")

        for row in read(plan / "exceptions.csv"):
            if "counts on" in row["message"]:  # the buyer gets it brought forward
                next(each for each in factory.open_orders if each["order"] == row["order"])["due"] = (
                    date.fromisoformat(row["period"])
                )
        factory.live(orders, {order for order, day in dates.items() if day <= str(factory.today)})
    assert factory.written_off["JUICE"] > 0 and len(factory.shipped) >= 18
