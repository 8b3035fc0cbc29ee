"""What report.html costs to write, and to open."""

from functools import partial
from time import perf_counter

import pytest

import lotwise as lw
from bench.timing import best_seconds
from lotwise.report.html import render_report
from lotwise.research.generators.plants import generated_tables
from tests.report.browser import CHROMIUM, MISSING, chromium


def planned(items):
    return lw.plan(lw.plant_from_tables(**generated_tables(items)), method="sequential")


def test_share_of_writing(figure, tmp_path):
    schedule = planned(100_000)
    report, whole = best_seconds(
        partial(render_report, schedule), partial(lw.write_schedule, schedule, tmp_path), rounds=2
    )
    figure("report.html, 100,000 items", f"{report:.2f} s, {report / whole:.0%} of writing the plan")


@pytest.mark.skipif(CHROMIUM is None, reason=MISSING)
def test_opening(figure, tmp_path):
    path, schedule = tmp_path / "report.html", planned(10_000)
    (writing,) = best_seconds(lambda: path.write_text(render_report(schedule), encoding="utf-8"), rounds=2)
    with chromium() as browser:
        page = browser.new_page()
        began = perf_counter()
        page.goto(path.as_uri())
        opening = perf_counter() - began
        (searching,) = best_seconds(partial(page.fill, "#search", "p00"))
    figure(
        "report.html, 10,000 items",
        f"{path.stat().st_size / 1e6:.1f} MB, written in {writing:.2f} s, opens in {opening:.2f} s, "
        f"searches in {searching * 1e3:.0f} ms",
    )
