"""Seeded factories in mid-life, as rows with real dates: sites, days off, forecasts and open orders."""

from dataclasses import dataclass
from datetime import date, timedelta
from random import Random

import lotwise as lw
from tests.small_plants import columns

WEEKS = {"mon-fri": range(5), "mon-sat": range(6), "sun-thu": (6, 0, 1, 2, 3), "mon-sun": range(7)}
BOM = [("TOP", "SUB", 2), ("TOP", "BOLT", 4), ("SUB", "BOLT", 1), ("SUB", "WIRE", 0.25)]
ROUTING = [("TOP", "line", 0.3, 1), ("SUB", "line", 0.1, 0), ("SUB", "saw", 0.2, 2)]


@dataclass
class Week:
    """`tables` are lists of rows. The item TOP is made at the works, and sent from there to any shop."""

    tables: dict
    options: dict
    forecast_span: str

    def plant(self):
        tables = {name: columns(rows) for name, rows in self.tables.items() if rows}
        return lw.plant_from_tables(**tables, **self.options)


def random_week(seed):
    rng = Random(seed)
    start = date(2027, 3, 1) + timedelta(rng.choice([0, 0, rng.randrange(40)]))
    sites = rng.choice([["works"], ["works", "shop"]])

    def day(first, last):
        return start + timedelta(rng.randint(first, last))

    span = rng.choice(["week", "month"])
    firsts = [date(2027, 2, 22) + timedelta(7 * week) for week in range(11)]
    firsts = [date(2027, month, 1) for month in (2, 3, 4)] if span == "month" else firsts
    sold = [("TOP", site) for site in sites] + [("SUB", "works")]
    tables = {
        "items": _items(rng, sites),
        "bom": [dict(zip(("parent", "component", "quantity"), line, strict=True)) for line in BOM],
        "routing": [
            dict(zip(("item", "resource", "unit_time", "setup_time"), line, strict=True)) for line in ROUTING
        ],
        "capacity": [
            {"resource": name, "Capacity (hours per day)": rng.choice([6, 12, 40]), "overtime_cost": cost}
            for name, cost in (("line", None), ("saw", 9))
        ],
        "forecast": [
            {"item": item, "site": site, "period": first, "quantity": rng.choice([0, 20, 45])}
            for item, site in sold
            for first in firsts
        ],
        "sales_orders": [
            {
                "order": f"S{k}",
                "item": item,
                "site": site,
                "period": day(-9, 25),
                "quantity": rng.randint(1, 40),
            }
            for k, (item, site) in enumerate(rng.choices(sold, k=rng.randint(1, 10)))
        ],
        "stock": [
            {"item": item, "site": site, "quantity": rng.randint(-10, 90)}
            for item, site in rng.choices([*sold, ("BOLT", "works"), ("WIRE", "works")], k=6)
        ],
        "receipts": [],
        "calendar": [],
    }
    for k, (item, site) in enumerate(rng.choices([*sold, ("BOLT", "works")], k=rng.randint(0, 6))):
        release = day(-8, 50)
        due = release + timedelta(rng.randint(0, 25))
        order = {"order": f"O{k}", "item": item, "site": site, "quantity": rng.randint(1, 50)}
        tables["receipts"].append(order | {"release": release, "period": due})
    for first in sorted({day(0, 40) for _ in range(rng.randint(0, 3))}):
        last = first + timedelta(rng.choice([0, 0, 9]))
        tables["calendar"].append({"date": first, "to": last, "site": rng.choice([None, *sites])})
    options = {
        "bucket": rng.choice(["day", "week"]),
        "start": start,
        "workdays": rng.choice(list(WEEKS)),
        "consume_back": rng.choice([0, 0, 1, 6]),
        "consume_forward": rng.choice([0, 0, 1, 6]),
        "demand_fence": rng.choice([0, 0, 2]),
        "holding_rate": "30%",
    }
    return Week(tables, options, span)


def _items(rng, sites):
    def item(code, site, unit, value, **others):
        return {
            **{
                "item": code,
                "site": site,
                "unit": unit,
                "value": value,
                "setup_cost": rng.choice([0, 3, 30]),
            },
            "Lead time (days)": rng.choice([0, 1, 3, 5, 9]),
            "safety_time": rng.choice([0, 0, 0, 1]),
            "min_stock": rng.choice([0, 0, 5]),
            "rule": rng.choice(["optimize", "optimize", "lot_for_lot"]),
            **others,
        }

    return [
        item("TOP", "works", "pcs", 200),
        *(item("TOP", site, "pcs", 220, from_site="works") for site in sites[1:]),
        item("SUB", "works", "pcs", 60),
        item("BOLT", "works", "pcs", 1, min_lot=rng.choice([0, 100])),
        item("WIRE", "works", "m", 4),
    ]
