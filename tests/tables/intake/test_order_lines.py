"""Statuses, open quantities, types of row, and stock."""

import pytest

import lotwise as lw
from tests.tables.intake.exports import ONE_A, by_item, ordered, read, refused, take_advice, write
from tests.tables.plant_checks import build, refusal

NEED = "item,period,quantity| A,2,100"


@pytest.mark.parametrize(
    "receipts",
    [
        "item,due date,quantity,open qty| A,1,80,30",
        "item,due date,Quantity,Outstanding Quantity,Quantity Received| A,1,80,30,50| A,1,5,,5",
        "item,due date,remaining_qty,received| A,1,30,50",
        "item,due date,quantity,received qty,status| A,1,80,50,open| A,2,40,0,cancelled",
        "item,due date,quantity,received,pending qty| A,1,20,25,-5| A,1,30,0,30",
        "item,due date,open qty,received| A,1,-5,25| A,1,30,0",
        "item,due date,quantity,status| A,1,40,open| A,1,10,return",
        "item,due date,ordered,delivered| A,1,30,| A,1,10,12",
        "item,due date,quantity,State| A,1,30,Shipped| A,,x,Done| A,1,7,RFQ",
        "item,due date,quantity,System status| A,1,30,REL PRT MACM| A,1,9,REL CNF TECO",
        "item,due date,quantity,LOEKZ,ELIKZ| A,1,30,,| A,1,8,L,| A,1,9,,X",
        "item,due date,quantity,type| A,1,30,Purchase order| A,1,8,Planned order",
    ],
)
def test_only_what_is_still_to_come_counts(receipts, tmp_path):
    assert ordered(write(tmp_path, demand=NEED, receipts=receipts)) == {"A": 70}


def test_closed_sales_orders_are_left_out_and_counted(tmp_path):
    lines = "item,due,qty,status| A,1,70,Open| A,1,5,CLOSED| A,1,6,Shipped| A,1,9,Quotation"
    plant = read(write(tmp_path, sales_orders=lines))
    assert plant.demand.item() == 70
    assert plant.warnings[0].endswith("lines left out: 2 closed, cancelled or inactive; 1 not confirmed")


def test_a_negative_open_quantity_alone_is_a_question(tmp_path):
    write(tmp_path, demand=NEED, receipts="item,due,open qty| A,1,40| A,1,-10")
    assert "may be a return" in take_advice(tmp_path)
    assert ordered(tmp_path) == {"A": 70}


@pytest.mark.parametrize(
    "lines",
    [
        "qty,status| A,2027-01-05,60,Closed| A,2027-01-06,9,Cancelled| A,,,Closed| A,2027-01-27,5,Open",
        "qty,delivered| A,2027-01-05,40,40| A,2027-01-27,25,20",
        "qty,open qty| A,2027-01-05,40,0| A,2027-01-27,25,5",
    ],
)
def test_what_has_been_shipped_consumes_the_forecast(lines, tmp_path):
    write(tmp_path, forecast="item,period,qty| A,2027-01,70| A,2027-02,0", sales_orders="item,due," + lines)
    assert ordered(tmp_path, bucket="week", start="2027-01-25", workdays="mon-fri") == {"A": 10}


def test_a_book_of_closed_orders_is_nothing_to_plan(tmp_path):
    assert "all lines are left out" in refused(write(tmp_path, demand="item,due,qty,status| A,1,5,closed"))


def test_an_unknown_status_lists_the_words(tmp_path):
    write(tmp_path, demand="item,due,qty,Status| A,1,1,Open| A,1,2,Parked| A,1,4,Closed")
    assert "'Parked' is not known as a status; it holds 'Open', 'Parked'" in take_advice(tmp_path, "open")
    assert ordered(tmp_path) == {"A": 3}
    assert ordered(write(tmp_path, '[demand]\nwords = { status = { parked = "closed" } }')) == {"A": 1}
    assert ordered(write(tmp_path, '[demand]\nwhere = { Status = "Parked" }')) == {"A": 2}


def test_a_day_of_receipt_may_close_a_line(tmp_path):
    write(tmp_path, demand=NEED, receipts="item,due,qty,received date| A,1,30,| A,1,9,2027-01-04")
    assert "'received date' holds dates" in refused(tmp_path)
    assert ordered(write(tmp_path, '[receipts]\nwhere = { "received date" = "" }')) == {"A": 70}


@pytest.mark.parametrize("heading, cells", [("Stage", ("Open", "Cancelled")), ("is_open", ("true", "false"))])
def test_a_status_under_another_heading(heading, cells, tmp_path):
    write(tmp_path, demand=f"item,due,qty,{heading}| A,1,1,{cells[0]}| A,1,2,{cells[1]}")
    assert f"'{heading}' holds" in refused(tmp_path)


def test_a_documents_item_is_its_line(tmp_path):
    write(tmp_path, demand="Sales Document,Item,Material,Qty,Due| 7,10,A,5,1| 7,20,B,6,1")
    assert ordered(tmp_path) == {"A": 5, "B": 6}


def test_a_state_may_be_a_place(tmp_path):
    assert ordered(write(tmp_path, demand="item,due,qty,State| A,1,1,TX| A,1,2,Ohio")) == {"A": 3}


def test_a_blank_open_quantity_is_not_guessed(tmp_path):
    write(tmp_path, demand=NEED, receipts="item,due,qty,open qty| A,1,80,30| A,1,9,")
    assert "line 3, column open qty" in take_advice(tmp_path)
    assert ordered(tmp_path) == {"A": 70}


def test_corrections_and_negative_stock(tmp_path):
    write(tmp_path, demand="item,period,qty| A,1,100| A,1,-15| B,1,5", items="item,on hand| A,-8| B,2")
    assert ordered(tmp_path) == {"A": 93, "B": 3}


@pytest.mark.parametrize(
    "demand",
    [
        "item,period,quantity,type| A,1,100,forecast| A,1,60,sales order| A,2,100,FCST| A,2,130,SO",
        "item,Key figure,1,2| A,Forecast,100,100| A,Orders,60,130| A,Projected on hand,7,-9",
        "item,,1,2| A,Forecast,100,100| ,Customer orders (booked),60,130| ,ATP,7,9",
        "item,period,forecast,customer orders| A,1,100,60| A,2,100,130",
        "Week,1,2| Forecast,100,100| Customer orders,60,130| Projected on-hand,3,4",
    ],
)
def test_forecast_and_orders_in_one_table_never_add_up(demand, tmp_path):
    assert read(write(tmp_path, demand=demand)).demand.tolist() == [[100, 130]]


def test_a_textbooks_record_holds_receipts_too(tmp_path):
    record = "item,row,1,2| A,Gross requirements,10,20| A,Scheduled receipts,5,| A,Net requirements,5,20"
    assert ordered(write(tmp_path, demand=record)) == {"A": 25}


@pytest.mark.parametrize(
    "demand",
    [
        "item,measure,1| A,Baseline,5| A,Final,6",
        "item,type,1| A,Forecast,5| A,Demand,6",
        "item,type,1| A,Stock,5| B,Order,6",
    ],
)
def test_types_of_row_that_are_not_clear(demand, tmp_path):
    assert "not known as a type of row" in refused(write(tmp_path, demand=demand))


def test_an_items_rows_add_up_only_for_a_known_reason(tmp_path):
    assert ordered(write(tmp_path, demand="item,Customer,Rep,1| A,Ann,Cy,5| A,Bob,Di,4")) == {"A": 9}
    assert "holds key figures" in refused(write(tmp_path, demand="item,Zeile,1| A,Absatz,5| A,Lager,4"))


def test_a_plain_date_beside_another(tmp_path):
    write(tmp_path, demand="item,Date,Wanted,qty| A,2027-03-01,2027-03-15,4")
    assert "'Wanted' holds dates" in refused(tmp_path, bucket="day")
    write(tmp_path, '[demand]\ncolumns = { period = "Wanted" }')
    assert str(read(tmp_path, bucket="day").periods[0]) == "2027-03-15"


def test_a_printed_list_with_two_rows_of_headings(tmp_path):
    lines = "|Material|Termin|Menge|\n|item|period|quantity|\n|-----------|\n|A|1|10|\n-------------"
    assert ordered(write(tmp_path, demand=lines)) == {"A": 10}


def test_a_type_that_tells_no_rows_apart_is_harmless(tmp_path):
    assert ordered(write(tmp_path, demand="item,type,1| A,Bike,5| B,Trike,6")) == {"A": 5, "B": 6}


def test_demand_beside_a_forecast_must_say_what_it_is(tmp_path):
    write(tmp_path, demand=ONE_A, forecast="item,1| A,25")
    assert "is it the sales_orders" in take_advice(tmp_path)
    assert ordered(tmp_path) == {"A": 25}
    assert ordered(write(tmp_path, '[[demand]]\nfile = "demand.csv"')) == {"A": 35}


def test_files_of_one_table_stack_and_keep_their_lines(tmp_path):
    files = {"purchase_orders": "item,1,2| A,10,20", "work_orders": "item,due,qty| A,1,1| A,2,2"}
    assert read(write(tmp_path, demand=NEED, **files)).receipts.tolist() == [[11, 22]]
    write(tmp_path, work_orders="item,due,qty| A,1,1| A,soon,2")
    assert "work_orders.csv, line 3, column due: 'soon'" in refused(tmp_path)


def test_a_purchase_order_takes_no_components(tmp_path):
    lines, bom = "item,release,due,qty| A,1,1,10", "parent,component,qty| A,B,1"
    assert ordered(write(tmp_path, demand=ONE_A, bom=bom, purchase_orders=lines)) == {}
    (tmp_path / "purchase_orders.csv").rename(tmp_path / "work_orders.csv")
    assert ordered(tmp_path) == {"B": 10}


@pytest.mark.parametrize(("answer", "total"), [("once", 10), ("add", 15)])
def test_a_line_that_stands_twice_is_a_question(answer, total, tmp_path):
    write(tmp_path, demand="order,item,due,qty| 7,A,1,5| 8,A,1,5| 7,A,1,5")
    assert "line 4: it repeats an earlier line" in take_advice(tmp_path, answer)
    assert ordered(tmp_path) == {"A": total}
    assert ordered(write(tmp_path, "", demand="order,line,item,due,qty| 7,1,A,1,5| 7,2,A,1,5")) == {"A": 10}


@pytest.mark.parametrize(
    "files",
    [
        {"items": "item,warehouse,on_hand| A,Main,30| A,Annex,45"},
        {"stock": "item,site,quantity| A,Main,30| A,Annex,45"},
        {"Inventory_2027": "SKU,Bin,Batch,On hand| A,1,x,30| A,1,y,50| A,2,x,-5"},
        {"stock": "item,qty| A,30| A,45", "items": "item,on hand| A,75"},
        {"stock": "item,unrestricted,blocked| A,75,9", "items": "item,on hand| A,0"},
    ],
)
def test_stock_adds_up_once(files, tmp_path):
    assert ordered(write(tmp_path, demand=NEED, **files)) == {"A": 25}


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"stock": "item,qty| A,30", "items": "item,on hand| A,75"}, "disagrees with the 30 of"),
        ({"stock": "item,on hand,blocked| A,75,9"}, "'blocked' holds numbers"),
        ({"stock": "item,qty,date| A,70,2027-01-01| A,75,2027-01-02"}, "'date' holds dates"),
        (
            {"stock": "item,qty,location| A,5,WH/Stock| A,9,Virtual Locations/Scrap"},
            "may not be there to be used",
        ),
        ({"stock": "item,qty,on order| A,5,9"}, "'on order' holds numbers"),
        ({"stock": "item,qty| A,5", "inventory": "item,qty| A,5"}, "could each be the stock table"),
    ],
)
def test_stock_that_is_in_doubt_is_refused_and_can_be_settled(files, expected, tmp_path):
    assert expected in take_advice(write(tmp_path, demand=NEED, **files))
    assert read(tmp_path).initial_stock.item() > 0


def test_warehouses_are_sites_only_where_demand_and_stock_agree_on_them(tmp_path):
    write(tmp_path, demand="item,warehouse,1| A,East,10| A,West,10")
    assert by_item(read(tmp_path), "demand") == {"A": 20}
    assert ordered(write(tmp_path, stock="item,warehouse,qty| A,East,15")) == {"A @ West": 10}
    assert "or all as one?" in take_advice(write(tmp_path, stock="item,warehouse,qty| A,Stores,15"))
    assert ordered(tmp_path) == {"A": 5}


def test_frames_are_read_alike_but_have_no_settings():
    lines = {"item": ["A", "A"], "period": [1, 1], "quantity": [5, 7], "status": ["open", "closed"]}
    assert build(lines).demand.item() == 5
    message = refusal(lw.plant_from_tables, demand=lines | {"status": ["open", "?!"]})
    assert "not known as a status" in message and "lotwise.toml" not in message
