"""What Business Central's fields mean."""

import pytest

import lotwise as lw
from tests.tables.intake.exports import by_item, ordered, read, refused, write
from tests.tables.intake.systems import PLAN, export, planned

ITEMS = (
    "No.,Type,Inventory,Base Unit of Measure,Production BOM No.,Vendor No."
    "| BIKE,Inventory,10,PCS,B-1,| WHEEL,Inventory,6,PCS,,V2"
)


def plant(folder, **files):
    return export("business_central", folder, **files)


@pytest.mark.parametrize(
    ("fields", "cells"),
    [
        ("Qty. per Unit of Measure,Outstanding Qty. (Base)", "10,30"),
        ("Qty. per Unit of Measure,Quantity (Base)", "10,30"),
        ("Quantity,Outstanding Quantity,Outstanding Qty. (Base)", "4,3,30"),
        ("Qty. per Unit of Measure,Quantity (Base),Quantity Shipped", "10,40,1"),
        ("Qty. per Unit of Measure,Quantity,Qty. Shipped (Base)", "10,4,10"),
    ],
)
def test_a_base_quantity_is_not_converted_again(fields, cells, tmp_path):
    lines = f"Document No.,No.,Shipment Date,Unit of Measure Code,{fields}| S1,BIKE,2027-04-05,PALLET,{cells}"
    assert planned(plant(tmp_path, Sales_Lines=lines)) == PLAN


def test_a_made_items_cost_includes_its_components(tmp_path):
    items = "No.,Description,Unit Cost| A,Axle,520| B,Bar,260"
    write(tmp_path, demand="item,2027-W01| A,1", bom="parent,component,qty| A,B,1", Items=items)
    found = lw.read_plant(tmp_path, setup_cost=1, holding_rate=0.5)
    assert found.holding_cost[:, 0] == pytest.approx([5, 2.5], rel=0.01)


@pytest.mark.parametrize(
    ("line", "total"),
    [
        ("Order,No", 40),
        ("Order,Yes", 30),
        ("Return Order,No", 20),
        ("Blanket Order,No", 30),
        ("Credit Memo,No", 30),
    ],
)
def test_kinds_of_sales_line(line, total, tmp_path):
    lines = (
        f"Document Type,Drop Shipment,No.,Shipment Date,Outstanding Quantity| Order,No,A,2,30| {line},A,1,10"
    )
    assert ordered(write(tmp_path, sales_orders=lines)) == {"A": total}


def test_a_list_inside_a_list_may_have_an_items_number(tmp_path):
    lines = """
        Production BOM No.,Type,No.,Quantity per
        B-1,Production BOM,WHEEL,1
        B-1,,Grease first,
        WHEEL,Item,WHEEL,2
        BIKE,Item,WHEEL,9
    """
    found = planned(plant(tmp_path, Production_BOM_Lines=lines))
    assert (found["BIKE"], found["WHEEL"]) == (20, 30)


def test_what_is_no_inventory_is_not_planned(tmp_path):
    assert planned(plant(tmp_path, Items=ITEMS.replace("WHEEL,Inventory", "WHEEL,Non-Inventory"))) == {
        "BIKE": 20
    }


@pytest.mark.parametrize(("policy", "total", "most"), [("Lot-for-Lot", 0, None), ("Maximum Qty.", 50, 80)])
def test_limits_hold_for_their_policies(policy, total, most, tmp_path):
    items = f"No.,Reordering Policy,Reorder Point,Maximum Inventory| A,Order,0,0| OIL,{policy},50,80"
    assert ordered(write(tmp_path, demand="item,1| A,1", Items=items)).get("OIL", 0) == total
    assert by_item(read(tmp_path), "max_stock")["OIL"] == (most or float("inf"))


def test_the_items_vendor_gives_its_prices(tmp_path):
    prices = (
        "Item No.,Vendor No.,Minimum Quantity,Direct Unit Cost,Ending Date| WHEEL,V1,0,9,"
        "| WHEEL,V2,0,3,2026-12-31| WHEEL,V2,0,4,"
    )
    assert read(plant(tmp_path, Items=ITEMS, Purchase_Prices=prices)).unit_cost[1, 0] == 4


def test_a_firm_planned_order_has_not_taken_its_parts(tmp_path):
    lines = (
        "Status,Prod. Order No.,Item No.,Remaining Quantity,Starting Date,Due Date"
        "| {},P1,BIKE,20,2027-02-22,2027-03-29"
    )
    assert planned(plant(tmp_path, Prod_Order_Lines=lines.format("Firm Planned"))) == {"WHEEL": 30}
    assert planned(plant(tmp_path, Prod_Order_Lines=lines.format("Simulated"))) == PLAN
    parts = (
        "Status,Prod. Order No.,Item No.,Quantity per,Expected Quantity,Remaining Quantity"
        ",Due Date| Released,P1,WHEEL,2,40,25,2027-03-22"
    )
    assert planned(
        plant(tmp_path, Prod_Order_Lines=lines.format("Released"), Prod_Order_Components=parts)
    ) == {"WHEEL": 15}


def test_a_routing_goes_by_its_number(tmp_path):
    files = {
        "Items": "No.,Routing No.| A,R-1",
        "Routing_Lines": (
            "Routing No.,Operation No.,Type,No.,Setup Time,Run Time,Lot Size,Wait Time"
            "| R-1,10,Work Center,SAW,30,20,10,{}"
        ),
        "capacity": "resource,capacity| SAW,100",
        "demand": "item,1| A,5",
    }
    write(tmp_path, **files | {"Routing_Lines": files["Routing_Lines"].format(0)})
    assert lw.plan(read(tmp_path), method="sequential").load.tolist() == [[40]]
    assert "column Wait Time" in refused(write(tmp_path, Routing_Lines=files["Routing_Lines"].format(480)))
