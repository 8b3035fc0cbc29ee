import os
from dataclasses import replace

import pytest
from playwright.sync_api import expect

import lotwise as lw
from lotwise.report.html import data, listings, render_report
from lotwise.research.generators.plants import generated_tables
from tests.advice.plans import plan_of, table
from tests.report.browser import CHROMIUM, MISSING, chromium
from tests.small_plants import press, small_plan

HOSTILE = [
    "0017",
    "17",
    "1E5",
    "NA",
    "=SUM(A1)",
    "<b>",
    "</script><script>document.title='taken'</script>",
    "<!--<script>",
    "\"><img src=x onerror=document.title='taken'>",
    "{{ 7 * 7 }}",
    "&amp;",
    "__proto__",
    "back\\slash",
    "螺丝 🔩",
]


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None and os.environ.get("CI") != "true":
        pytest.skip(MISSING)
    with chromium() as running:
        yield running


@pytest.fixture
def show(browser, tmp_path):
    """Opens a plan's report from a file. The page may raise no error and ask for nothing else."""
    path, faults = tmp_path / "report.html", []
    page = browser.new_page(viewport={"width": 1280, "height": 720}, offline=True)
    page.on("pageerror", faults.append)
    page.on("console", faults.append)
    page.on("request", lambda request: request.url.startswith(path.as_uri()) or faults.append(request.url))

    def open_report(schedule):
        path.write_text(render_report(schedule), encoding="utf-8")
        page.goto(path.as_uri())
        return page

    yield open_report
    page.close()
    assert faults == []


def rows(page, selector):
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent.trim()))"
    return page.locator(f"{selector} tbody tr").evaluate_all(cells)


def open_item(page, code):
    page.fill("#search", code)
    page.locator("#list a").first.click()
    expect(page.locator("#list a").first).to_have_attribute("aria-current", "true")


def test_the_written_folder_holds_the_report(tmp_path):
    schedule = small_plan({"A": [1]})
    lw.write_schedule(schedule, tmp_path)
    assert (tmp_path / "report.html").read_text(encoding="utf-8") == render_report(schedule)


def test_the_first_screen_answers_a_planners_questions(show):
    schedule = lw.plan(lw.example_plant(), method="sequential")
    page = show(replace(schedule, status="feasible", lower_bound=schedule.cost / 1.02))
    assert page.inner_text("#cost strong") == f"{schedule.cost:,.2f}"
    assert page.inner_text(".saving strong") == f"{schedule.lot_for_lot_cost - schedule.cost:,.2f}"
    assert page.inner_text("#gap strong") == "Within 2.00%"
    orders = lw.to_tables(schedule)["orders"].filter(release=schedule.periods[0])
    assert sorted(row[0] for row in rows(page, "#releases")) == sorted(orders["item"])
    for part in ("#cost", ".saving", "#gap", "#releases", "#exceptions"):
        for tile in (page.locator(part).first, page.locator(part).last):
            expect(tile).to_be_in_viewport(ratio=1)
    assert page.locator("figure svg").count() == len(schedule.plant.resources)


def test_what_is_late_or_overloaded_is_shown(show):
    page = show(small_plan({"A": [0, 30, 5]}, {"A": {"lead_time": 2}}, **press(20)))
    assert page.inner_text("#status").startswith("Overloaded")
    assert page.locator("#exceptions .badge").all_inner_texts() == ["Overloaded: 1", "Past due: 1"]
    assert rows(page, "#releases") == [["A", "", "30", "2", "1 period late"], ["A", "", "5", "3", ""]]
    assert "overload 15" in page.inner_text("figcaption")
    over, load = (
        page.locator(f"figure path.{name}").bounding_box()["height"] for name in ("overload", "planned")
    )
    assert over / load == pytest.approx(15 / 35, rel=0.02)
    page.hover("figure svg", position={"x": 70, "y": 50})
    assert page.inner_text("figure .readout") == "1: load 35, overload 15, capacity 20"


def test_an_item_opens_its_record_and_pegging(show):
    items = {
        "kit": {"phantom": "yes"},
        "bolt": {"lead_time": 1, "description": "Hex head", "initial_stock": 0.5},
    }
    bom = [("desk", "kit", 1), ("kit", "bolt", 4)]
    page = show(small_plan({"desk": [0, 0, 10], "bolt": [0, 3, 0]}, items, bom, [("bolt", 2, 1)]))
    open_item(page, "HEAD hex")
    assert page.inner_text("#matches") == "1 of 3 items"
    assert rows(page, "#record") == [
        ["Gross need", "0", "3", "40"],
        ["Open orders", "0", "1", "0"],
        ["Orders due", "0", "1.5", "40"],
        ["Closing stock", "0.5", "0", "0"],
        ["Releases", "1.5", "40", "0"],
    ]
    assert rows(page, "#pegging") == [["2", "3", "Demand"], ["3", "40", "Order of desk, due 3, through kit"]]
    page.click("#pegging a:text('desk')")
    expect(page.locator("#item h3")).to_have_text("desk")
    page.go_back()
    expect(page.locator("#item h3")).to_contain_text("bolt")


def test_hostile_names_stay_text(show):
    items = {code: {"description": code, "lead_time": 1} for code in HOSTILE}
    routing = [{"item": code, "resource": code, "unit_time": 1} for code in HOSTILE]
    capacity = [{"resource": code, "capacity": 0.5} for code in HOSTILE]
    bom = [(code, "part", 1) for code in HOSTILE]
    schedule = small_plan({code: [1] for code in HOSTILE}, items, bom, routing=routing, capacity=capacity)
    page = show(replace(schedule, plant=replace(schedule.plant, warnings=(HOSTILE[8],))))
    assert page.title().startswith("Production plan")
    assert (page.locator("script").count(), page.locator("img").count()) == (2, 0)
    for place in ("#releases a", "#list b", "#exceptions a", "#exceptions span.name", "figcaption b"):
        assert set(page.locator(place).all_text_contents()) - {"part"} == set(HOSTILE)
    for place in ("#orders a", "#messages a"):
        assert set(page.locator(place).all_text_contents()) - {"part"} == set(HOSTILE)
    assert "<img" in page.text_content("#warnings")
    open_item(page, "part")
    assert set(page.locator("#pegging a").all_text_contents()) == set(HOSTILE)
    for code in ("17", HOSTILE[6]):
        open_item(page, code)
        assert page.text_content("#item h3") == code + code


def test_a_plan_with_nothing_to_do_says_so(show):
    page = show(small_plan({"A": [0]}, **press("inf")))
    assert "Nothing has to be released" in page.inner_text("#releases")
    assert "Nothing is late or overloaded" in page.inner_text("#exceptions")
    assert "Nothing needs this item" in page.inner_text("#item")


def test_ten_thousand_items_are_all_there_but_few_are_drawn(show):
    page = show(lw.plan(lw.plant_from_tables(**generated_tables(10_000, 8)), method="sequential"))
    assert (page.locator("#partial").count(), page.locator("#list a").count()) == (0, 100)
    page.click("#list button")
    assert page.locator("#list a").count() == 200
    open_item(page, "P009999")
    assert page.text_content("#item h3") == "P009999"


def test_a_large_plant_keeps_what_matters_and_says_so(show, monkeypatch):
    for name, limit in {"ALL_ITEMS": 3, "CHOSEN_ITEMS": 2, "PEGS_SHOWN": 1}.items():
        monkeypatch.setattr(data, name, limit)
    items = {"cheap": {"unit_cost": 1}, "late": {"lead_time": 1}, "dear": {"unit_cost": 9}}
    page = show(small_plan({"cheap": [1, 1], "free": [1, 1], "late": [1, 1]}, items, [("cheap", "dear", 1)]))
    assert page.locator("#list b").all_text_contents() == ["late", "dear"]
    assert "the 2 of its 4 items that matter most" in page.inner_text("#partial")
    open_item(page, "dear")
    assert rows(page, "#pegging") == [["1", "1", "Order of cheap, due 1"]]
    assert "the first 1 of 2 rows" in page.inner_text("#item")


@pytest.fixture(scope="module")
def week():
    return plan_of(
        sales_orders=table("order item period quantity", ("S1", "desk", 2, 3), ("<i>S2", "desk", 3, 10)),
        items=table(
            "item supplier unit_cost lead_time",
            ("desk", None, 0, 1),
            ("top", "Oak & Co", 20, 0),
            ("bolt", "<b>Bolts", 0.5, 0),
            ("glue", "<b>Bolts", 2, 0),
        ),
        bom=table("parent component quantity", ("desk", "top", 1), ("top", "glue", 1), ("desk", "bolt", 4)),
        receipts=table("order item period quantity", ("P1", "bolt", 3, 12), ("P2", "glue", 1, 99)),
        start=1,
    )


def column(page, listing, heading):
    place = page.locator(f"{listing} thead th").all_text_contents().index(heading)
    return [row[place] for row in rows(page, listing)]


def test_the_orders_can_be_filtered_searched_and_sorted(show, week):
    page = show(week)
    assert page.inner_text("#orders .tally") == "6 orders, purchases worth 26.00"
    assert "or expedite P1" in page.inner_text("#releases")
    page.select_option("#orders [name=release]", "1")
    assert column(page, "#orders", "Item") == ["desk", "top", "bolt"]
    page.select_option("#orders [name=release]", "2")
    page.select_option("#orders [name=kind]", "make")
    page.fill("#orders [type=search]", "OAK")
    assert page.inner_text("#orders .tally") == "2 of 6 orders"
    for quantities in (["3", "10"], ["10", "3"]):
        page.click("#orders th:has-text('Quantity')")
        assert column(page, "#orders", "Quantity") == quantities


def test_a_supplier_leads_to_its_orders(show, week):
    page = show(week)
    assert rows(page, "#purchases") == [["<b>Bolts", "1", "2", "26.00", "1", "1", "6.00"]]
    page.click("#purchases td button")
    assert column(page, "#orders", "Item") == ["bolt", "bolt"]


def test_messages_that_are_ticked_off_stay_so(show, week):
    page = show(week)
    assert column(page, "#messages", "Kind") == ["Expedite", "Cancel"]
    page.locator("#messages tbody input").first.check()
    page.reload()
    assert page.inner_text("#messages .tally") == "2 messages, 1 done"
    page.check("#messages [name=hide]")
    assert column(page, "#messages", "Kind") == ["Cancel"]
    page = show(small_plan({"A": [1]}, {"A": {"lead_time": 1}}))
    assert page.inner_text("#messages .tally") == "1 message, 0 done"


def test_an_order_shows_the_sales_orders_that_it_serves(show, week):
    page = show(week)
    open_item(page, "glue")
    assert rows(page, "#served") == [["Open order P2, due 1", "S1, <i>S2"]]
    open_item(page, "desk")
    assert rows(page, "#pegging")[0] == ["2", "3", "Sales order S1", "Order, due 2"]


def test_a_long_list_keeps_the_first_orders_and_says_so(show, week, monkeypatch):
    monkeypatch.setattr(listings, "ALL_ROWS", 5)
    monkeypatch.setattr(listings, "CHOSEN_ROWS", 3)
    page = show(week)
    assert column(page, "#orders", "Release") == ["1"] * 3
    assert "the 3 first to release, of 6" in page.inner_text("#orders .note")
