"""`lotwise init`: what it guesses, what it asks, and what it keeps."""

import re
import shutil
import tomllib

import pytest

import lotwise as lw
from tests.public_data import public_path
from tests.tables.intake.exports import ONE_A, ordered, write
from tests.tables.plant_checks import write_workbook

ITEMS = "item,moq| A,1| B,1"


def drafted(lotwise, folder, settings=None, **files):
    run = lotwise("init", write(folder, settings, **files))
    assert run.code == 0, run.err
    return (folder / "lotwise.toml").read_text(encoding="utf-8")


def guessed(draft):
    entries = [
        (table, each) for table, own in tomllib.loads(draft).items() if table != "version" for each in own
    ]
    return {each["file"]: table for table, each in entries if isinstance(each, dict) and "unsettled" in each}


def answer(folder, **answers):
    """Confirms every guess, and takes the lines of these keys with these values for the "?"."""
    text = re.sub(r"(?m)^unsettled.*\n", "", (folder / "lotwise.toml").read_text(encoding="utf-8"))
    for key, value in answers.items():
        text = re.sub(rf"(?m)^# ({key} = .*)", lambda line, value=value: line[1].replace('"?"', value), text)
    return write(folder, text)


def test_the_draft_marks_what_is_open_and_its_answers_settle_it(lotwise, tmp_path):
    files = {
        "Open sales orders 2027-03-01": "Part,Due,Qty,Status| A,2027-03-02,10,Open| A,2027-03-12,5,Parked",
        "materials": "Part,Lead time (days),Zork| A,7,4",
        "zx": "assembly,part,qty| A,X,2",
        "customers": "id,name| 1,Ann",
    }
    draft = drafted(lotwise, tmp_path, **files)
    assert 'file = "Open sales orders *.csv"' in draft and guessed(draft) == {"zx.csv": "bom"}
    assert lotwise("plan", ".").code == 2

    answer(tmp_path, bucket='"week"', setup_cost="0", holding_cost="1", words='"open"', ignore="")
    (tmp_path / "Open sales orders 2027-03-01.csv").rename(tmp_path / "Open sales orders 2027-03-08.csv")
    assert ordered(tmp_path, look_ahead=0) == {"A": 15, "X": 30}
    assert lotwise("plan", ".").code == 0


@pytest.mark.parametrize(
    ("name", "text", "table", "orders"),
    [
        ("finished_goods_inventory", "Product Code,Quantity,Date| A,4,2027-03-01", "stock", {"A": 6}),
        ("zx", "part,on hand| A,4", "stock", {"A": 6}),
        ("zx", "assembly,part,qty| A,X,1", "bom", {"A": 10, "X": 10}),
        ("zx", "item,vendor,due,qty| A,V,1,4", "receipts", {"A": 6}),
        ("zx", "part,moq| A,40", "items", {"A": 40}),
    ],
)
def test_a_guess_stops_the_plan_until_it_is_confirmed(name, text, table, orders, lotwise, tmp_path):
    assert guessed(drafted(lotwise, tmp_path, demand=ONE_A, **{name: text})) == {f"{name}.csv": table}
    run = lotwise("plan", ".", "--rule", "lot_for_lot")
    assert run.code == 2 and "delete the line unsettled" in run.err
    assert ordered(answer(tmp_path), look_ahead=0) == orders


def test_a_list_of_dated_quantities_is_not_taken_for_more_demand(lotwise, tmp_path):
    draft = drafted(lotwise, tmp_path, demand=ONE_A, loans="item,date,qty| A,2027-03-01,4")
    assert guessed(draft) == {} and "loans.csv: it names the plant's 'A'" in draft


@pytest.mark.parametrize("items", ["items", "zz"])
def test_the_demand_is_the_file_whose_codes_are_the_plants(items, lotwise, tmp_path):
    files = {
        "a_customers": "code,date,volume| C1,2027-03-01,900| C2,2027-03-01,80",
        "b_loans": "item,due,quantity| L1,2027-03-01,5000| L2,2027-03-08,20| A,2027-03-08,1",
        "c_warehouse_stock": "item,date,qty| A,2027-03-01,1",
        "wanted": "Ref,Wann,Stk| A,2027-03-01,7| B,2027-03-08,9",
    }
    found = guessed(drafted(lotwise, tmp_path, **files, **{items: ITEMS}))
    assert {file: table for file, table in found.items() if table != "items"} == {
        "wanted.csv": "demand",
        "c_warehouse_stock.csv": "stock",
    }
    assert ordered(answer(tmp_path, ignore=""), look_ahead=0) == {"A": 6, "B": 9}


def test_of_two_columns_of_numbers_the_user_chooses(lotwise, tmp_path):
    draft = drafted(lotwise, tmp_path, items=ITEMS, wanted="Ref,Wann,Stk,Preis2| A,2027-03-01,7,3")
    assert tomllib.loads(draft)["demand"][0]["columns"] == {"item": "Ref", "period": "Wann", "quantity": "?"}
    assert 'columns still has a "?"' in lotwise("plan", answer(tmp_path)).err


def test_a_sheet_is_guessed_as_a_file_is(lotwise, tmp_path):
    sheets = {"Demand": [["item", 1], ["A", 10]], "Tabelle2": [["parent", "child", "qty"], ["A", "X", 2]]}
    path = write_workbook(tmp_path / "plant.xlsx", **sheets)
    assert lotwise("init", path).code == 0
    answer(tmp_path)
    assert ordered(path, look_ahead=0) == {"A": 10, "X": 20}


@pytest.mark.parametrize("stock", ["item,qty| A,1", "item,Zork| A,1"])
def test_a_draft_does_not_answer_what_demand_beside_a_forecast_is(stock, lotwise, tmp_path):
    drafted(lotwise, tmp_path, demand=ONE_A, forecast="item,1| A,25", stock=stock)
    run = lotwise("plan", write(tmp_path, stock="item,qty| A,1"), "--rule", "lot_for_lot")
    assert run.code == 2 and "forecast" in run.err


def test_one_line_sets_aside_what_cannot_be_read(lotwise, tmp_path):
    drafted(lotwise, tmp_path, demand=ONE_A, capacity="name,maximum,place| saw,2,factory")
    assert ordered(answer(tmp_path, ignore=""), look_ahead=0) == {"A": 10}


@pytest.mark.parametrize(
    "entry",
    [
        '[[items]]  # from Ann\nfile = "items.csv"\n# her units\nunits = { lead_time = "periods" }\n',
        '[items]\nunits.lead_time = "periods"  # hers\n',
        '[[items]]\r\nfile = "items.csv"\r\n[items.units]  # hers\r\nlead_time = "periods"\r\n',
        'items = [{ file = "items.csv" }]  # on one line\n',
    ],
)
def test_it_adds_to_a_file_and_keeps_every_line(entry, lotwise, tmp_path):
    mine = f"# Our plant\nversion = 1\nrule = 'lot_for_lot'  # for now\n\n{entry}".replace("\r", "")
    files = {"demand": ONE_A, "items": "item,lead_time,Zork| A,0,3", "zx": "part,moq| A,40"}
    write(tmp_path, **files)
    (tmp_path / "lotwise.toml").write_bytes(mine.replace("\n", "\r\n" if "\r" in entry else "\n").encode())
    assert "Added to" in lotwise("init", ".").out
    draft = (tmp_path / "lotwise.toml").read_text()
    lines = iter(draft.replace("[[items]]", "[items]").splitlines())
    assert all(line in lines for line in mine.replace("[[items]]", "[items]").splitlines() if line)
    assert "'Zork' holds numbers" in draft and "zx.csv" in draft
    assert (b"\r\n" in (tmp_path / "lotwise.toml").read_bytes()) == ("\r" in entry)
    assert "Nothing to add" in lotwise("init", ".").out
    if "one line" not in entry:
        assert ordered(answer(tmp_path, ignore="")) == {"A": 40}


def test_another_settings_file_and_a_folder_with_nothing(lotwise, tmp_path):
    assert "has no demand table" in lotwise("init", ".").err
    assert lotwise("init", write(tmp_path, demand=ONE_A), "-o", "draft.toml").code == 0
    assert (tmp_path / "draft.toml").exists() and not (tmp_path / "lotwise.toml").exists()


def test_a_draft_of_the_first_release_still_opens(tmp_path):
    settings = """
        version = 1
        look_ahead = "auto"  # size the last lots for demand that goes on
        # start = "today"  # else the first period with demand
        ignore = ["old *"]

        [[demand]]  # guessed: check it, or else put ignore = ["zx.csv"] at the top
        file = "zx.csv"
        # takes Part as item, Due as period, Qty as quantity
        words = { Status = { Parked = "open" } }  # or "closed"
        ignore = "Pack"
    """
    write(tmp_path, settings, zx="Part,Due,Qty,Status,Pack| A,1,3,Parked,2", **{"old demand": ONE_A})
    assert ordered(tmp_path, look_ahead=0) == {"A": 3}


def public(name, folder, lotwise):
    """A public export, for which `init` asks nothing but the costs."""
    shutil.copytree(public_path(f"exports/{name}"), folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
    folder.chmod(0o755)
    drafted(lotwise, folder)
    return answer(folder, setup_cost="50", holding_rate='"25%"', holding_cost="1")


def test_the_restaurant(lotwise, tmp_path):
    plant = lw.read_plant(public("restaurant", tmp_path, lotwise))
    buns = plant.items.index("buns")
    assert (plant.initial_stock[buns], plant.min_stock[buns, 0], plant.lead_time[buns]) == (100, 40, 1)


def test_three_plants(lotwise, tmp_path):
    files = lotwise("check", public("three-plants", tmp_path, lotwise), "--json").json["files"]
    totals = {each["source"].rpartition("/")[2]: each["totals"] for each in files}
    assert totals["inventory_policies.csv"]["min_stock"] == 196_862
    assert [
        totals[f"{name}.csv"]["quantity"]
        for name in ("demand_forecast", "inventory", "purchase_orders", "production_orders")
    ] == [21_264, 679_566, 33_252, 55_859]
    plant = lw.read_plant(tmp_path, start="2026-07-16")
    assert (plant.initial_stock.sum(), plant.facts.open_orders.quantity.sum()) == (679_566, 33_252 + 55_859)
