"""The seven tables, and how they are checked against each other."""

import numpy as np
import pytest

import lotwise as lw
from lotwise.planning.model.plant import RULES
from tests.public_data import public_cases, public_path
from tests.tables.plant_checks import COSTS, assert_invariants, build, read_text, refusal

NO_COSTS = {"setup_cost": None, "holding_cost": None}
INF = np.inf


def bom(*lines):
    return dict(zip(("parent", "component", "quantity", "scrap"), zip(*lines, strict=True), strict=False))


def test_defaults_fill_blanks_only():
    items = {
        "item": ["B", "A"],
        "setup_cost": [0, None],
        "description": [None, "Axle"],
        "priority": [2, None],
    }
    plant = build(items=items, lead_time="2", rule="Silver-Meal", max_stock=None)
    assert (plant.items, plant.descriptions) == (("B", "A"), ("", "Axle"))
    assert plant.setup_cost.tolist() == [[0], [50]]
    assert plant.max_stock.tolist() == plant.backlog_cost.tolist() == [[INF], [INF]]
    assert (plant.lead_time.tolist(), plant.priority.tolist()) == ([2, 2], [2, INF])
    assert RULES[plant.rule[0]] == "silver_meal"


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"setup_cost": -1}, "(--setup-cost): '-1' is negative"),
        ({"holding_cost": INF}, "(--holding-cost): 'inf' is too large"),
        ({"min_lot": np.nan}, "(--min-lot) is nan"),
        ({"unit_cost": [1, 2]}, "(--unit-cost): '[1, 2]' is not a number"),
        ({"rule": "best"}, "(--rule): 'best' is not one of"),
        ({"setup": 5}, "setup is not an option"),
        ({"decimal": ";"}, "(--decimal) is ';'"),
    ],
)
def test_defaults_are_checked_like_cells(options, expected):
    assert expected in refusal(build, **options)


def test_an_item_needs_the_costs_that_its_rule_uses():
    assert build(rule="lot_for_lot", **NO_COSTS).setup_cost.item() == 0
    assert build(rule="periodic", cover=2, **NO_COSTS).cover.item() == 2
    assert "for the rule periodic" in refusal(build, rule="periodic", **NO_COSTS)
    message = refusal(build, items={"item": ["A"], "setup_cost": [5]}, **NO_COSTS)
    assert message.startswith("items table, row 1, column holding_cost: 'A' has no holding_cost")
    assert "--holding-cost" in message


def test_a_component_missing_from_items(tmp_path):
    tables = {"items": "item,setup_cost,holding_cost\nA,5,1\n0017,5,1\n", "bom": "parent,item,qty\nA,Z,2\n"}
    message = refusal(read_text, tmp_path, "item,1\nA,1\n", **tables, **NO_COSTS)
    assert "bom.csv, line 2, column item: 'Z' is not in" in message
    plant = read_text(tmp_path, "item,1\nA,1\n", **tables)
    assert plant.items == ("A", "0017", "Z")
    assert "lacks 'Z'" in plant.warnings[0]


def test_an_item_that_only_a_receipt_names_is_pointed_out():
    plant = build(receipts={"item": ["Z"], "period": [1], "quantity": [5]})
    assert plant.warnings == ("neither demand nor the bill of materials names 'Z'",)


def test_one_item_may_go_unnamed():
    demand = {"period": [1], "quantity": [5]}
    assert build(demand, items={"item": ["A"], "min_lot": [9]}).items == ("A",)
    assert "has no item column" in refusal(build, demand, items={"item": ["A", "B"]})


def test_an_item_listed_twice():
    assert "row 3, column item: 'A' is listed already" in refusal(build, items={"item": ["A", "B", "A"]})


@pytest.mark.parametrize(
    ("lines", "cycle"), [(("AB", "BC", "CA"), "A -> B -> C -> A"), (("AA",), "cycle: A -> A")]
)
def test_a_cycle_is_spelled_out(lines, cycle):
    assert cycle in refusal(build, bom=bom(*((*line, 1) for line in lines)))


def test_a_chain_5000_deep():
    codes = ["A", *map(str, range(5000))]
    assert len(build(bom={"parent": codes[:-1], "component": codes[1:], "qty": [1] * 5000}).items) == 5001


def test_bom_lines_add_up_and_a_zero_line_goes():
    plant = build(bom=bom(("A", "B", 2), ("A", "C", 0), ("A", "B", 3)))
    assert (plant.bom.component.tolist(), plant.bom.quantity.tolist()) == ([1], [5])
    assert "row 2" in plant.warnings[0]


@pytest.mark.parametrize("scrap", [0.1, "10%", "10 %", "0,1"])
def test_scrap_is_a_fraction(scrap):
    assert build(bom=bom(("A", "B", 100, scrap))).bom.quantity.item() == 110


def test_scrap_of_ten_is_refused():
    assert "'10' is not a fraction below 1" in refusal(build, bom=bom(("A", "B", 100, 10)))


def test_a_fractional_lead_time_is_rounded_up():
    plant = build(items={"item": ["A", "B"], "lead_time": [0.5, 0.1 * 30]})
    assert plant.lead_time.tolist() == [1, 3]
    assert plant.warnings[0].endswith("'A' has a lead_time of 0.5 periods, rounded up to 1")


def test_headings_in_other_units_are_not_taken_at_face_value():
    weekly = {"item": ["A"], "2027-W01": [1], "2027-W02": [1]}
    assert build(weekly, items={"item": ["A"], "Lead time (weeks)": [2]}).lead_time.item() == 2
    assert build(weekly, items={"item": ["A"], "Holding cost/unit/week": [2]}).holding_cost.item() == 2
    for heading in ("lead_time_days", "leadtimedays", "LeadTimeDays", "Lead time in days"):
        assert build(weekly, items={"item": ["A"], heading: [14]}).lead_time.item() == 2
    for heading in ("Min lot (weeks)", "Safety stock %", "Lead time (%)"):
        assert "convert the values" in refusal(build, weekly, items={"item": ["A"], heading: [14]})


def test_a_phantom_keeps_nothing_of_its_own():
    items = {"item": ["A", "Kit", "B"], "phantom": ["no", "Yes", None], "lead_time": [1, 2, 3]}
    plant = build(items=items, bom=bom(("A", "Kit", 1), ("Kit", "B", 1)), min_lot=5)
    assert (plant.lead_time.tolist(), plant.min_lot.tolist()) == ([1, 0, 3], [5, 0, 5])
    assert plant.warnings == ("lead_time is ignored, since a phantom has none of its own: 'Kit'",)


def test_only_an_end_item_may_be_backlogged():
    lines = bom(("A", "B", 1))
    by_default = build(bom=lines, backlog_cost=3)
    by_table = build(bom=lines, items={"item": ["A", "B"], "backlog_cost": [3, 3]})
    assert by_default.backlog_cost.tolist() == by_table.backlog_cost.tolist() == [[3], [INF]]
    assert not by_default.warnings
    assert by_table.warnings[0].endswith("missing parts: 'B'")


def test_limits_that_contradict_each_other():
    assert "above its max_stock of 5" in refusal(build, min_stock=6, max_stock=5)
    assert "keep one" in refusal(build, items={"item": ["A"], "backlog_cost": [1], "min_stock": [1]})
    assert build(items={"item": ["A"], "min_stock": [1]}, backlog_cost=1).backlog_cost.item() == INF
    assert "no backlog_cost in period 2" in refusal(build, costs={"period": [1], "backlog_cost": [1]})


def test_costs_differ_by_period():
    costs = {"item": ["A", "A"], "period": [2, 3], "setup_cost": ["inf", None], "holding_cost": [1, None]}
    plant = build(costs=costs)
    assert (plant.setup_cost.tolist(), plant.holding_cost.tolist()) == ([[50, INF, 50]], [[1]])


def test_the_costs_table_may_be_the_only_source_of_a_cost():
    assert build(costs={"period": [1, 2, 3], "setup_cost": [4, 5, 6]}, setup_cost=None).setup_cost.sum() == 15
    partial = {"period": [1, 3], "setup_cost": [4, 6]}
    assert "no setup_cost in period 2" in refusal(build, costs=partial, setup_cost=None)


def test_rows_for_one_period_must_agree():
    assert "disagrees with another row" in refusal(build, costs={"period": [2, 2], "unit_cost": [4, 5]})
    assert "disagrees" in refusal(build, capacity={"resource": ["saw", "saw"], "capacity": [4, 5]})


def test_routing_and_capacity():
    plant = build(
        routing={
            "item": ["A", "A", "A"],
            "resource": ["saw", "oven", "saw"],
            "unit_time": [1, 2, 3],
            "setup_time": [5, None, 1],
        },
        capacity={
            "resource": ["saw", "saw", "oven"],
            "period": [2, None, None],
            "capacity": [0, 40, None],
            "overtime_cost": [None, 9, None],
        },
    )
    assert plant.resources == ("saw", "oven")
    assert (plant.routing.unit_time.tolist(), plant.routing.setup_time.tolist()) == ([4, 2], [6, 0])
    assert plant.capacity.tolist() == [[40, 0, 40], [INF] * 3]
    assert plant.overtime_cost.tolist() == [[9, INF, 9], [INF] * 3]


def test_orders_serve_as_receipts():
    orders = {"item": ["A"], "release": [1], "due": [3], "quantity": [10]}
    assert build(receipts=orders).receipts.tolist() == [[0, 0, 10]]


def test_tables_without_rows():
    plant = build(bom={"parent": [], "component": [], "qty": []}, receipts={"item": [], "1": []}, costs={})
    assert (plant.items, plant.receipts.sum(), len(plant.bom.parent)) == (("A",), 0, 0)


def test_too_many_cells_are_refused_before_they_are_made():
    demand = {"item": range(100_000), "period": [900] * 100_000, "quantity": [1] * 100_000}
    assert "100,000 items x 900 periods" in refusal(build, demand)


@pytest.mark.parametrize(
    ("name", "shape", "total"),
    [
        ("forecast_semicolon.csv", (1, 12), 2000),
        ("carparts.csv", (2674, 51), 66194),
        ("plants/nine-parts", (9, 10), 1250),
        ("plants/adventureworks", (325, 26), 43407),
        ("plants/willems-38", (2025, 52), 337806),
    ],
)
def test_public_files(name, shape, total):
    plant = lw.read_plant(public_path(name), **COSTS)
    assert_invariants(plant)
    assert (plant.demand.shape, plant.demand.sum()) == (shape, total)


def test_public_tables():
    tables = public_cases("tempelmeier_derstroff.jsonl")[-1]["tables"]
    plant = build(**tables)
    assert list(plant.items) == tables["items"]["item"]
    assert plant.capacity[:, -1].tolist() == tables["capacity"]["capacity"]
