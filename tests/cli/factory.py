"""A generated bottling plant that lives from week to week, and knows of a plan only its files."""

import csv
from collections import Counter, defaultdict
from datetime import date, timedelta
from random import Random

WEEK = timedelta(7)
FIRST_MONDAY = date(2027, 1, 4)
HORIZON = 14  # weeks of forecast
NOTICE = 3  # weeks ahead that customers order what was forecast
PRODUCTS, BLENDS = ("COLA", "TONIC", "SODA"), ("SYRUP", "BASE")
BOUGHT = ("JUICE", "SUGAR", "BOTTLE", "CAP")
KEEPS = 5  # weeks that JUICE does


def write(path, rows):
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, dict.fromkeys(name for row in rows for name in row))
        writer.writeheader()
        writer.writerows(rows)


def read(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


class Factory:
    def __init__(self, seed):
        rng, self.today = Random(seed), FIRST_MONDAY
        self.bom = {name: {rng.choice(BLENDS): 1, "BOTTLE": 1, "CAP": 1} for name in PRODUCTS}
        self.bom["COLA"] = {"SYRUP": 1, "BOTTLE": 1, "CAP": 1}
        self.bom |= {"SYRUP": {"JUICE": 2, "SUGAR": 1}, "BASE": {"SUGAR": 2}}
        self.items = {
            name: {
                "item": name,
                "lead_time": rng.randint(2, 3) if name in BOUGHT else 1,
                "setup_cost": rng.choice([40, 90]),
                "holding_cost": 0.1 if name in BOUGHT else 0.6,
                "min_stock": 20 if name == "JUICE" else rng.choice([0, 20]),
                "lot_multiple": 50 if name == "CAP" else None,
                "shelf_life": KEEPS if name == "JUICE" else None,
            }
            for name in (*PRODUCTS, *BLENDS, *BOUGHT)
        }
        weeks = [FIRST_MONDAY + WEEK * k for k in range(HORIZON + 10)]
        self.forecast = {(name, week): rng.randint(30, 60) for name in PRODUCTS for week in weeks}
        self.stock = defaultdict(list)  # [the last good day, the quantity]
        opening = dict.fromkeys(PRODUCTS, 130) | dict.fromkeys(BLENDS, 200) | dict.fromkeys(BOUGHT, 500)
        for name, quantity in opening.items():
            self.stock[name].append(
                [FIRST_MONDAY + 3 * WEEK - timedelta(1) if name == "JUICE" else date.max, quantity]
            )
        self.open_orders, self.shipped, self.written_off = [], set(), Counter()

    def sales_orders(self):
        return [
            {"order": f"SO-{name}-{week}", "item": name, "due": week, "quantity": quantity}
            for (name, week), quantity in self.forecast.items()
            if week <= self.today + WEEK * NOTICE
        ]

    def export(self, folder):
        folder.mkdir()
        last = self.today + WEEK * HORIZON
        tables = {
            "items": list(self.items.values()),
            "bom": [
                {"parent": parent, "component": component, "quantity": quantity}
                for parent, lines in self.bom.items()
                for component, quantity in lines.items()
            ],
            "routing": [{"item": name, "resource": "filler", "unit_time": 1} for name in PRODUCTS],
            "capacity": [{"resource": "filler", "capacity": 260}],
            "forecast": [
                {"item": name, "period": week, "quantity": quantity}
                for (name, week), quantity in self.forecast.items()
                if week < last
            ],
            "sales_orders": [
                line | {"delivered": line["quantity"] * (line["order"] in self.shipped)}
                for line in self.sales_orders()
            ],
            "stock": [
                {"item": name, "quantity": quantity, "expires": None if day == date.max else day}
                for name, lots in self.stock.items()
                for day, quantity in lots
            ],
            "receipts": self.open_orders,
        }
        for name, rows in tables.items():
            if rows:
                write(folder / f"{name}.csv", rows)
        (folder / "lotwise.toml").write_text(f'version = 1\nbucket = "week"\nstart = "{self.today}"\n')

    def live(self, orders, to_ship):
        """One week: places its orders, receives, issues parts and ships. Fails where anything is lacking."""
        placed = [order for order in orders if order["release"] == str(self.today)]
        for order in placed:
            line = {"order": f"O-{order['item']}-{order['due']}-{self.today}", "item": order["item"]}
            dates = {"release": self.today, "due": date.fromisoformat(order["due"])}
            self.open_orders.append(line | dates | {"quantity": int(float(order["quantity"]))})
        for order in [order for order in self.open_orders if order["due"] <= self.today]:
            self.open_orders.remove(order)
            last_day = self.today + KEEPS * WEEK - timedelta(1) if order["item"] == "JUICE" else date.max
            self.stock[order["item"]].append([last_day, order["quantity"]])
        for order in placed:
            for component, each in self.bom.get(order["item"], {}).items():
                self._take(component, each * int(float(order["quantity"])))
        for line in self.sales_orders():
            if line["order"] in to_ship:
                self._take(line["item"], line["quantity"])
                self.shipped.add(line["order"])
        self.today += WEEK

    def _take(self, item, quantity):
        lots = self.stock[item]
        self.written_off[item] += sum(lot[1] for lot in lots if lot[0] < self.today)
        lots[:] = sorted(lot for lot in lots if lot[0] >= self.today)
        for lot in lots:
            taken = min(lot[1], quantity)
            lot[1], quantity = lot[1] - taken, quantity - taken
        assert quantity == 0, f"{quantity} fresh {item} is lacking on {self.today}"
