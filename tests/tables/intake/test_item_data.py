"""Item data spread over several files, suppliers' terms, and columns that are not understood."""

import numpy as np

from tests.tables.intake.exports import ONE_A, by_item, ordered, read, refused, take_advice, write

WEEKS = "item,2027-W01| A,1| B,1"


def test_lists_of_items_join(tmp_path):
    files = {"items": "item,description,uom| A,Axle,pcs", "lead_times": "part,lead time,uom| B,3,| A,2,EA"}
    plant = read(write(tmp_path, demand=WEEKS, stock="item,qty,safety stock| A,4,1| A,5,1", **files))
    assert (plant.descriptions, plant.lead_time.tolist()) == (("Axle", ""), [2, 3])
    assert (by_item(plant, "initial_stock"), by_item(plant, "min_stock")) == ({"A": 9}, {"A": 1})


def test_lists_that_disagree(tmp_path):
    write(tmp_path, demand=ONE_A, items="item,moq| A,5", products="item,min lot| B,1| A,6")
    message = take_advice(tmp_path)
    assert "products.csv, line 3, column min lot: '6' disagrees with" in message
    assert "items.csv, line 2, column moq: '5'" in message
    assert by_item(read(tmp_path), "min_lot") == {"A": 5}


def test_a_row_without_a_site_completes_those_with_one(tmp_path):
    files = {"materials": "item,moq,on hand| A,5,| B,,3", "items": "item,plant,moq| A,N,| A,S,8| B,S,"}
    plant = read(write(tmp_path, demand="item,plant,1| A,N,1", **files))
    assert by_item(plant, "min_lot") == {"A @ N": 5, "A @ S": 8}
    assert by_item(plant, "initial_stock") == {"B @ S": 3}
    assert "has no site" in refused(write(tmp_path, materials="item,on hand| A,3"))


def test_items_may_go_by_code_or_by_name(tmp_path):
    items = "Internal Reference,Name| C1,Axle| C2,Bolt"
    stock = "product,qty| [C1] Axle,1| [C2] Bolt,2"
    assert ordered(write(tmp_path, items=items, stock=stock, demand="item,1| Axle,5")) == {"Axle": 4}
    assert ordered(write(tmp_path, stock="product,qty| Axle,2", demand="item,1| C1,5")) == {"C1": 3}


def test_a_name_is_the_code_only_if_other_tables_use_it(tmp_path):
    assert ordered(write(tmp_path, demand=ONE_A, items="name,on hand| A,4")) == {"A": 6}
    assert "names any of 'Axle'" in refused(write(tmp_path, items="Key,name,on hand| A,Axle,4"))


def test_an_item_in_two_languages(tmp_path):
    write(tmp_path, demand=ONE_A, items="item,Language,description| A,E,Axle| A,D,Achse")
    assert "is listed already" in take_advice(tmp_path, "E")
    assert read(tmp_path).descriptions == ("Axle",)


def test_a_list_that_has_lost_its_header(tmp_path):
    assert "has no item column" in refused(write(tmp_path, demand=ONE_A, items="A,1,no| B,2,yes"))


def test_a_row_number_is_no_item(tmp_path):
    assert read(write(tmp_path, demand="No.,period,qty| 1,1,5| 2,2,6")).demand.tolist() == [[5, 6]]


def test_one_supplier_gives_an_items_terms(tmp_path):
    terms = """
        item,supplier,min qty,price,lead time (days),priority
        A,Slow,1,1,70,2
        A,Quick,1,3,7,1
        A,Quick,100,2,14,1
        B,Only,0,5,21,
        C,Only,0,5,21,
    """
    plant = read(write(tmp_path, demand=WEEKS, supplier_prices=terms))
    assert (plant.items, plant.lead_time.tolist()) == (("A", "B"), [2, 3])
    assert plant.facts.items.supplier.to_list() == ["Quick", "Only"]
    assert plant.unit_cost[:, 0].tolist() == [3, 5]
    assert [100, 2] in plant.price_breaks[0].tolist()


def test_suppliers_that_nothing_ranks(tmp_path):
    write(tmp_path, demand=ONE_A, prices="item,supplier,price| A,X,1| A,Y,2")
    assert "has the suppliers 'X', 'Y'" in take_advice(tmp_path)
    assert read(tmp_path).unit_cost.item() == 1


def test_a_maximum_stock_of_zero_is_a_limit_until_the_settings_say_otherwise(tmp_path):
    plant = read(write(tmp_path, demand=ONE_A, items="item,Maximum stock| A,0| B,0.0| C,9"))
    assert plant.max_stock[:, 0].tolist() == [0, 0, 9]
    assert (
        "many systems write 0 for no limit" in plant.warnings[0]
        and "blank = { max_stock = 0 }" in plant.warnings[0]
    )
    plant = read(write(tmp_path, "[items]\nblank = { max_stock = 0 }"))
    assert (plant.max_stock[:, 0].tolist(), plant.warnings) == ([np.inf, np.inf, 9], ())


def test_rival_columns(tmp_path):
    write(tmp_path, demand=ONE_A, items="item,Stock (Main),Stock (Annex)| A,1,2")
    assert "could each be the initial_stock column" in take_advice(tmp_path, "Stock (Main)")
    assert ordered(tmp_path) == {"A": 9}
    assert "'stock' holds numbers" in take_advice(
        write(tmp_path, "", items="item,stock,initial_stock| A,1,2")
    )
    assert ordered(tmp_path) == {"A": 8}
