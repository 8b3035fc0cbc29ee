import pytest

import lotwise as lw
from tests.planning.checker import check
from tests.small_plants import columns


def at(site, item="A", **others):
    return {"item": item, "site": site, **others}


def plant(**tables):
    return lw.plant_from_tables(**{name: columns(rows) for name, rows in tables.items()}, rule="lot_for_lot")


def planned(**tables):
    schedule = lw.plan(plant(**tables))
    check(schedule)
    return dict(zip(schedule.items, schedule.production.tolist(), strict=True))


SHOP = [at("shop", period=3, quantity=10)]
LANE = [at("shop", from_site="works", lead_time=1), at("works")]
BOM = [{"parent": "A", "component": "B", "quantity": 2}]


def test_stock_adds_up_where_nothing_else_has_a_site():
    stock = [at("main", quantity=30), at("annex", quantity=45)]
    assert planned(demand=[{"item": "A", "period": 1, "quantity": 100}], stock=stock) == {"A": [25]}


def test_each_site_has_its_own_stock_and_components():
    demand = [at("north", period=1, quantity=10), at("south", period=1, quantity=5)]
    stock = [at("north", quantity=20), at("south", "B", quantity=4)]
    expected = {"A @ north": [0], "A @ south": [5], "B @ north": [0], "B @ south": [6]}
    assert planned(demand=demand, stock=stock, bom=BOM) == expected


def test_a_transfer_takes_the_senders_stock_and_no_components_or_time():
    routing = [{"item": "A", "resource": "m", "unit_time": 1}]
    tables = {
        "demand": SHOP,
        "items": LANE,
        "bom": BOM,
        "routing": routing,
        "stock": [at("works", quantity=4)],
    }
    assert planned(**tables) == {"A @ shop": [0, 0, 10], "A @ works": [0, 6, 0], "B @ works": [0, 12, 0]}
    assert lw.plan(plant(**tables)).load.tolist() == [[0, 6, 0]]


@pytest.mark.parametrize(
    ("transfer", "sent"),
    [
        ({"release": 1}, [10, 0, 0]),
        ({"from_site": "works"}, [0, 10, 0]),
        ({"from_site": "works", "release": 0}, [0, 0, 0]),
    ],
)
def test_an_open_transfer_takes_the_senders_stock_until_it_has_left(transfer, sent):
    receipts = [at("shop", period=3, quantity=10, **transfer)]
    assert planned(demand=SHOP, items=LANE, receipts=receipts) == {"A @ shop": [0, 0, 0], "A @ works": sent}


def test_a_row_without_a_site_holds_for_every_other():
    items = [at(None, min_lot=7), at("north", min_lot=20)]
    demand = [at(site, period=1, quantity=1) for site in ("north", "south", "east")]
    assert planned(demand=demand, items=items) == {"A @ north": [20], "A @ south": [7], "A @ east": [7]}


def test_a_line_without_a_site_is_at_its_items_only_one():
    receipts = [{"item": "B", "period": 1, "quantity": 5}]
    assert planned(demand=SHOP, bom=BOM, receipts=receipts)["B @ shop"] == [0, 0, 15]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"stock": [{"item": "A", "quantity": 1}], "items": LANE},
            "has no site, and is planned at 'shop', 'works'",
        ),
        (
            {"items": [at("shop", from_site="works"), at("works", from_site="shop")]},
            "cycle: A @ shop -> A @ works",
        ),
    ],
)
def test_what_cannot_be_placed_is_refused(tables, message):
    with pytest.raises(lw.InputError, match=message):
        plant(demand=SHOP, **tables)


TWO = [at("north", period=1, quantity=10), at("south", period=1, quantity=5)]


def test_a_sites_own_bill_replaces_the_general_one():
    bom = [*BOM, {"parent": "A", "component": "C", "quantity": 3, "site": "south"}]
    assert planned(demand=TWO, bom=bom) == {
        "A @ north": [10],
        "A @ south": [5],
        "B @ north": [20],
        "C @ south": [15],
    }


@pytest.mark.parametrize(
    ("capacity", "expected"),
    [
        ([(None, 40)], {"saw": (15, 40)}),
        ([("north", 30), ("south", 8)], {"saw @ north": (10, 30), "saw @ south": (5, 8)}),
        ([(None, 40), ("south", 8)], {"saw @ north": (10, 40), "saw @ south": (5, 8)}),
    ],
)
def test_sites_share_a_resource_unless_its_capacity_has_one(capacity, expected):
    routing = [{"item": "A", "resource": "saw", "unit_time": 1}]
    capacity = [{"resource": "saw", "site": site, "capacity": hours} for site, hours in capacity]
    schedule = lw.plan(plant(demand=TWO, routing=routing, capacity=capacity))
    figures = zip(schedule.load[:, 0], schedule.plant.capacity[:, 0], strict=True)
    assert dict(zip(schedule.plant.resources, figures, strict=True)) == expected


@pytest.mark.parametrize(("at_the_shop", "value"), [(10, 10), (2, 12)])
def test_a_transfer_adds_freight_to_the_value_but_not_the_price_again(at_the_shop, value):
    items = [at("shop", from_site="works", unit_cost=at_the_shop), at("works", unit_cost=10)]
    assert plant(demand=SHOP, items=items).facts.items.value.tolist() == [value, 10]


@pytest.mark.parametrize(("sender", "ordered"), [("annex", 70), ("another firm", 60)])
def test_without_sites_only_a_transfer_from_outside_adds_stock(sender, ordered):
    receipts = [at("main", period=1, quantity=10, from_site=sender)]
    demand, stock = [{"item": "A", "period": 1, "quantity": 100}], [at("annex", quantity=30)]
    assert planned(demand=demand, stock=stock, receipts=receipts) == {"A": [ordered]}
