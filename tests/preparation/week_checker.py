"""Verifies a plan's dated orders against the rows of a `Week`, one day at a time.

It reads the output tables and the input rows, and shares no code with preparation.
"""

from collections import Counter, defaultdict
from datetime import date, timedelta
from functools import cache

import polars as pl
import pytest

import lotwise as lw
from tests.preparation.random_weeks import BOM, ROUTING, WEEKS

DAY = timedelta(1)


class Diary:
    """A `Week`'s calendar. A period goes by its first day."""

    def __init__(self, week):
        self.week, self.start = week, week.options["start"]
        self.length = 7 if week.options["bucket"] == "week" else 1
        self.items = {(row["item"], row["site"]): row for row in week.tables["items"]}
        sites = {site for _, site in self.items}
        self.works, self.days_of = cache(self.works), cache(self.days_of)
        beginnings = [self.start + DAY * k for k in range(0, 130, self.length)]
        self.worked = {site: [first for first in beginnings if self.days_in(first, site)] for site in sites}
        self.periods = sorted({first for firsts in self.worked.values() for first in firsts})

    def works(self, day, site):
        return day >= self.start and self.would_work(day, site)

    def would_work(self, day, site):
        rows = self.week.tables["calendar"]
        is_shut = any(row["date"] <= day <= row["to"] and row["site"] in (None, site) for row in rows)
        return day.weekday() in WEEKS[self.week.options["workdays"]] and not is_shut

    def days_in(self, first, site):
        return sum(self.works(first + DAY * k, site) for k in range(self.length))

    def bucket(self, day):
        return day - DAY * ((day - self.start).days % self.length)

    def position(self, day):
        return max(sum(first <= day for first in self.periods) - 1, 0)

    def needed_in(self, day, site):
        return max((first for first in self.worked[site] if first <= day), default=self.worked[site][0])

    def arrives_in(self, day, site):
        return next(first for first in self.worked[site] if first >= self.bucket(day))

    def span(self, day):
        return day.replace(day=1) if self.week.forecast_span == "month" else day - DAY * day.weekday()

    def days_of(self, span):
        return [day for k in range(31) if self.span(day := span + DAY * k) == span]


def net_demand(diary):
    """By (item, site, period)."""
    tables, options, demand = diary.week.tables, diary.week.options, Counter()
    for item, site in diary.items:
        left = Counter(
            {r["period"]: r["quantity"] for r in tables["forecast"] if (r["item"], r["site"]) == (item, site)}
        )
        orders = sorted(
            (r["period"], r["quantity"])
            for r in tables["sales_orders"]
            if (r["item"], r["site"]) == (item, site)
        )
        excess, whole = [], dict(left)
        for day, quantity in orders:
            demand[item, site, diary.needed_in(day, site)] += quantity
            taken = min(quantity, left[diary.span(day)])
            left[diary.span(day)] -= taken
            excess.append((day, quantity - taken))
        if (now := diary.span(diary.start)) < diary.start and now in whole:
            worked = [day for day in diary.days_of(now) if diary.would_work(day, site)]
            share = sum(day >= diary.start for day in worked) / len(worked)
            left[now] = max(min(left[now], whole[now] * share - (whole[now] - left[now])), 0)
        ahead = {span: [day for day in diary.days_of(span) if day >= diary.start] for span in left}
        ahead = {span: days for span, days in sorted(ahead.items()) if days}
        for day, quantity in excess:
            now, back, forward = diary.position(day), options["consume_back"], options["consume_forward"]
            earlier = [s for s in ahead if s < diary.span(day) and diary.position(ahead[s][-1]) >= now - back]
            later = [s for s in ahead if s > diary.span(day) and diary.position(ahead[s][0]) <= now + forward]
            for span in earlier[::-1] * bool(back) + later * bool(forward):
                taken = min(quantity, left[span])
                quantity, left[span] = quantity - taken, left[span] - taken
        for span, days in ahead.items():
            worked = [day for day in days if diary.works(day, site)] or days[:1]
            for day in worked:
                period = diary.needed_in(day, site)
                if diary.periods.index(period) >= options["demand_fence"]:
                    demand[item, site, period] += left[span] / len(worked)
    return demand


def check_week(week, schedule, orders=None):
    """Fails unless `orders`, by default the schedule's own, meet every need. Gives the total needs."""
    diary, tables = Diary(week), lw.to_tables(schedule)
    is_own, orders = orders is None, tables["orders"].to_dicts() if orders is None else orders
    last = schedule.periods[-1]
    assert list(schedule.periods) == diary.periods[: len(schedule.periods)]
    needs, supply, load, opening = net_demand(diary), Counter(), Counter(), Counter()
    for row in week.tables["stock"]:
        opening[row["item"], row["site"]] += row["quantity"]

    def take(order, period):
        item, site, quantity = order["item"], order["site"], order["quantity"]
        if sender := diary.items[item, site].get("from_site"):
            needs[item, sender, period] += quantity
            return
        for component, each in (line[1:] for line in BOM if line[0] == item):
            needs[component, site, period] += each * quantity
        for resource, unit_time, setup_time in (line[1:] for line in ROUTING if line[0] == item):
            load[resource, period] += unit_time * quantity + setup_time

    counted_on = tables["exceptions"].filter(pl.col("message").str.contains("the plan counts on that"))
    expedited = dict(counted_on.select("order", "period").rows())
    for order in week.tables["receipts"]:
        stated = diary.arrives_in(order["period"], order["site"])
        due = expedited.get(order["order"], stated)
        supply[order["item"], order["site"], due] += order["quantity"]
        if order["release"] >= diary.start:
            release = diary.position(diary.needed_in(order["release"], order["site"]))
            take(order, diary.periods[max(release + diary.position(due) - diary.position(stated), 0)])
    excused = _excused(tables["exceptions"])
    for order in orders:
        _check_dates(diary, order, is_excused=(order["item"], order["site"]) in excused)
        supply[order["item"], order["site"], diary.bucket(order["due"])] += order["quantity"]
        take(order, diary.bucket(order["release"]))

    totals = {}
    for key, row in diary.items.items():
        stock = opening[key]
        for period in schedule.periods:
            stock += supply[*key, period] - needs[*key, period]
            is_early = period < diary.worked[key[1]][0]
            assert stock >= row["min_stock"] - 1e-6 or is_early or excused.get(key), (
                f"{key} is short in {period}"
            )
        totals[key] = sum(
            quantity for (*own, period), quantity in needs.items() if tuple(own) == key and period <= last
        )
    if is_own and not any(excused.values()):
        _check_tables(diary, tables, totals, opening, load)
    return totals


def _excused(exceptions):
    """Whether each item with an order that cannot be placed in time has one in a closed period."""
    excused = defaultdict(bool)
    for row in exceptions.iter_rows(named=True):
        if row["kind"] in ("past_due", "closed_period"):
            excused[row["item"], row["site"]] |= row["kind"] == "closed_period"
    return dict(excused)


def _check_dates(diary, order, is_excused):
    row, site = diary.items[order["item"], order["site"]], order["site"]
    release, due = order["release"], order["due"]
    assert isinstance(release, date) and release <= due, order
    assert diary.works(release, site) and diary.works(due, site), f"{order} falls on a day off"
    assert diary.works(release, row.get("from_site", site)), f"{order} leaves on the sender's day off"
    assert row["unit"] != "pcs" or order["quantity"] == round(order["quantity"]), order
    days = [release + DAY * k for k in range((due - release).days)]
    if order["item"] in ("TOP", "SUB") and not row.get("from_site"):
        days = [day for day in days if diary.works(day, site)]
    is_late = is_excused and diary.bucket(release) == diary.worked[site][0]
    assert len(days) >= row["Lead time (days)"] or is_late, f"{order} has too little time"


def _check_tables(diary, tables, totals, opening, load):
    gross = Counter()
    for row in tables["records"].iter_rows(named=True):
        gross[row["item"], row["site"]] += row["gross"]
    for key, total in totals.items():
        assert gross[key] == pytest.approx(total + max(-opening[key], 0), abs=1e-5), key
    hours = {row["resource"]: row["Capacity (hours per day)"] for row in diary.week.tables["capacity"]}
    for row in tables["load"].iter_rows(named=True):
        assert row["load"] == pytest.approx(load[row["resource"], row["period"]], abs=1e-6), row
        assert row["capacity"] == hours[row["resource"]] * diary.days_in(row["period"], "works"), row
