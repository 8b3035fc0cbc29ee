import os
from dataclasses import replace

import pytest
from playwright.sync_api import expect

import lotwise as lw
from bench.plants import generated_tables
from lotwise.report.html import data, render_report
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
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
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
    capacity = [{"resource": code, "capacity": 0.5, HOSTILE[8]: 1} for code in HOSTILE]
    bom = [(code, "part", 1) for code in HOSTILE]
    page = show(small_plan({code: [1] for code in HOSTILE}, items, bom, routing=routing, capacity=capacity))
    assert page.title().startswith("Production plan")
    assert (page.locator("script").count(), page.locator("img").count()) == (2, 0)
    for place in ("#releases a", "#list b", "#exceptions a", "#exceptions span.name", "figcaption b"):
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
