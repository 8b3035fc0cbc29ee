"""frePPLe's demonstration, a dump of its database, as the tables of a plant."""

import json
from collections import defaultdict
from datetime import date, timedelta

from tests.public_data import public_path
from tests.small_plants import columns

START = date(2021, 1, 1)
HOUR, DAY = 3600, 86400  # its durations are in seconds


def frepple_tables():
    """Arguments for `plant_from_tables`. Its machines work round the clock on working days."""
    dump = defaultdict(list)
    for record in json.loads(public_path("exports/frepple/manufacturing_demo.json").read_text()):
        dump[record["model"].removeprefix("input.")].append(record["fields"])
    # A step of a routing makes the routing's item.
    operations = {row["name"]: row for row in dump["operation"]}
    made = {name: operations[row.get("owner_id", name)]["item_id"] for name, row in operations.items()}
    rows = {
        "items": _items(dump),
        "bom": [
            {"parent": made[row["operation_id"]], "component": row["item_id"], "quantity": -row["quantity"]}
            for row in dump["operationmaterial"]
            if row["quantity"] < 0
        ],
        "routing": [
            {
                "item": made[row["operation_id"]],
                "resource": row["resource_id"],
                "unit_time": float(operations[row["operation_id"]]["duration_per"]) / HOUR,
            }
            for row in dump["operationresource"]
        ],
        "capacity": _capacity(dump),
        "stock": [
            {"item": row["item_id"], "site": row["location_id"], "quantity": row["onhand"]}
            for row in dump["buffer"]
        ],
        "sales_orders": [
            {
                "order": row["name"],
                "item": row["item_id"],
                "site": row["location_id"],
                "period": _day(row["due"]),
            }
            | {"quantity": row["quantity"], "status": row["status"]}
            for row in dump["demand"]
        ],
        "receipts": [
            {"order": row["reference"], "item": row["item_id"], "quantity": row["quantity"]}
            | {"site": row.get("destination_id", row.get("location_id")), "from_site": row.get("origin_id")}
            | {"release": _day(row["startdate"]), "period": _day(row["enddate"])}
            for row in dump["operationplan"]
        ],
        "calendar": [
            {"date": _day(row["startdate"]), "to": _day(row["enddate"]) - timedelta(1)}
            for row in dump["calendarbucket"]
            if row["calendar_id"] == "Working Days" and not row["value"]
        ],
    }
    options = {
        "start": START,
        "bucket": "day",
        "workdays": "mon-fri",
        "setup_cost": 20,
        "holding_rate": "25%",
    }
    return {name: columns(table) for name, table in rows.items()} | options


def _day(stamp):
    return date.fromisoformat(stamp[:10])


def _items(dump):
    value = {row["name"]: row["cost"] for row in dump["item"] if "cost" in row}
    sold = {row["item_id"] for row in dump["demand"]}
    sources = [row for row in dump["operation"] if "item_id" in row]
    sources += [row for row in dump["itemsupplier"] if row["priority"] == 1]
    for lane in dump["itemdistribution"]:
        sources += [
            lane | {"item_id": item} for item in sorted(sold) if lane["item_id"] in (item, "All items")
        ]
    return [
        {"item": row["item_id"], "site": row["location_id"], "unit": "pcs", "value": value[row["item_id"]]}
        | {"supplier": row.get("supplier_id"), "from_site": row.get("origin_id")}
        | {"min_lot": row["sizeminimum"], "lot_multiple": row.get("sizemultiple")}
        | {"Lead time (days)": float(row.get("leadtime", 0)) / DAY}
        for row in sources
    ]


def _capacity(dump):
    """A pool has as many hours as its members."""
    values = {row["calendar_id"]: row["value"] for row in dump["calendarbucket"] if row["value"]}
    count = defaultdict(int)
    for row in dump["resource"]:
        count[row.get("owner_id", row["name"])] += values.get(row.get("maximum_calendar_id"), 0)
    return [{"resource": name, "Capacity (hours per day)": 24 * machines} for name, machines in count.items()]
