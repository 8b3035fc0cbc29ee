import json
from pathlib import Path

import polars as pl
import pytest

COSTS = "--setup-cost", 80, "--holding-cost", 1, "--lead-time", 1


@pytest.fixture
def factory(lotwise):
    Path("factory").mkdir(exist_ok=True)
    Path("factory/demand.csv").write_text("item,1,2,3,4,5,6\nA,0,40,40,40,40,40\n")
    weeks = "".join(f"A;{week};{90 * (week % 2)},0\n" for week in range(1, 21))
    Path("factory/Sales history.csv").write_text(f"SKU;Week;Qty\n{weeks}")
    return "factory"


def test_check_and_the_plan_say_what_the_level_rests_on(lotwise, factory):
    options = (*COSTS, "--service-level", "98%")
    assert json.loads(lotwise("check", factory, *options, "--json").out)["safety_stock"] == {"history": 1}
    assert "Service levels: history" in lotwise("check", factory, *options).out
    assert lotwise("plan", factory, *options, "-o", "plan").code == 0
    table = pl.read_csv("plan/safety_stock.csv")
    assert table.select("item", "history_periods").rows() == [("A", 20)] and table["safety_stock"][0] > 0
    assert "Safety stock" in Path("plan/report.html").read_text(encoding="utf-8")


def test_simulate_compares_levels(lotwise, factory):
    options = "--service-levels", "90%,0.99", "--rules", "eoq", "--error", "50%", "--jobs", 1
    run = lotwise("simulate", factory, *COSTS, *options, "-o", "levels.csv", "--plot", "levels.png")
    assert run.code == 0 and "At each service level" in run.out
    assert pl.read_csv("levels.csv")["service_level"].to_list() == [0.9, 0.99] * 2
    assert Path("levels.png").read_bytes().startswith(b"\x89PNG")
    assert lotwise("simulate", factory, *COSTS, "--service-levels", "98").code == 2
