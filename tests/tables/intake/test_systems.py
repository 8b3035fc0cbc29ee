"""Made-up plants under the headings of common systems, and public exports as they were written."""

import re
import shutil
from pathlib import Path

import pytest

import lotwise as lw
from lotwise.cli import main
from tests.public_data import public_path
from tests.tables.intake.exports import by_item, ordered, read, refused, write

pytestmark = pytest.mark.xfail(reason="the profiles are being written")

SYSTEMS = sorted((Path(__file__).parent / "systems").iterdir())


@pytest.mark.parametrize("folder", SYSTEMS, ids=lambda folder: folder.name)
def test_a_systems_own_files_need_no_settings_but_the_calendar(folder):
    """30 bikes are owed and 10 in stock. Each takes 2 wheels, of which 6 are in stock and 4 on order."""
    options = {"bucket": "week", "start": "2027-03-01", "decimal": "comma" if folder.name == "sap" else None}
    found = ordered(folder, **options)
    assert {item.split(" @")[0]: total for item, total in found.items()} == {"BIKE": 20, "WHEEL": 30}
    assert read(folder, **options).lead_time.tolist() == [1, 2]


def drafted(name, folder, *edits, **files):
    """A public export with the draft of `init`, in which each edit changes the lines that it matches."""
    shutil.copytree(public_path(f"exports/{name}"), folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
    folder.chmod(0o755)
    with pytest.raises(SystemExit, match="0"):
        main(["init", str(write(folder, **files))])
    text, changed = (folder / "lotwise.toml").read_text(encoding="utf-8"), 0
    for pattern, replacement in ((r"^# (setup_cost|holding_rate|holding_cost|ignore) =", r"\1 ="), *edits):
        text, count = re.subn(pattern, replacement, text, flags=re.MULTILINE)
        changed += count
    assert changed <= 10
    return write(folder, text)


def test_the_restaurant(tmp_path):
    plant = lw.read_plant(drafted("restaurant", tmp_path))
    buns = plant.items.index("buns")
    assert (plant.initial_stock[buns], plant.min_stock[buns, 0], plant.lead_time[buns]) == (100, 40, 1)
    assert lw.plan(plant, method="sequential").status in ("optimal", "feasible")


def test_the_bicycles(tmp_path):
    folder = drafted("odoo-bicycles", tmp_path, demand="item,2027-W20| Rad,10")
    plant = lw.read_plant(folder)
    stock = by_item(plant, "initial_stock")
    assert (stock["Sitz"], stock["Lenker"]) == (87, 122)
    (folder / "stock.inventory.line.csv").write_text("Produkt,Gezählte Menge\n", encoding="utf-8")
    found = ordered(folder)
    assert (found["Speiche"], found["Draht Typ 1"]) == (160, 4480)


def test_three_plants_one_at_a_time(tmp_path):
    totals = dict.fromkeys(("forecast", "stock", "safety", "open"), 0)
    for site in ("PLT-US-01", "PLT-DE-02", "PLT-IN-03"):
        folder = drafted(
            "three-plants", tmp_path / site, (r'^# (where = { plant_id = )\["\?"\]', rf'\1["{site}"]')
        )
        plant = lw.read_plant(folder)
        assert str(plant.periods[0]) == "2026-07-16"
        totals["forecast"] += plant.demand[:, :12].sum()
        totals["stock"] += plant.initial_stock.sum()
        totals["safety"] += plant.min_stock[:, 0].sum()
        totals["open"] += plant.facts.open_orders.quantity.sum()
    # The safety stock is 196,862, and the rest is the reorder points of what nothing needs.
    assert totals == {"forecast": 21_264, "stock": 679_566, "safety": 246_454, "open": 33_252 + 55_859}


@pytest.mark.parametrize("name", ["resource-type", "demand-priorities"])
def test_frepples_workbooks_are_not_ready_until_their_sheets_are_settled(name, tmp_path):
    path = public_path(f"exports/frepple/{name}.xlsx")
    message = refused(path, bucket="month")
    assert "sheet operationresource" in message and "sheet demand" not in message
    settings = """
        ignore = ["calendar*", "*resource"]
        [bom]
        ignore = "duration per unit"
        unless = { operation = "Ship product" }
    """
    found = ordered(path, bucket="month", settings=write(tmp_path, settings) / "lotwise.toml")
    assert found == (
        {"product": 35_000, "product_1": 35_000, "product_2": 35_000}
        if name == "resource-type"
        else {"product": 63}
    )
