import contextlib
import json
import os
import select
import signal
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest

import lotwise as lw
from lotwise.research.generators.plants import write_generated
from tests.public_data import public_path

COSTS = "--setup-cost", 100, "--holding-cost", 1


@pytest.fixture
def demand(lotwise):
    Path("demand.csv").write_text("item,period,quantity\nA,1,10\nA,2,10\n")
    return "demand.csv"


def test_the_car_parts(lotwise):
    run = lotwise("plan", public_path("carparts.csv"), "--setup-cost", 50, "--holding-cost", 1, "-o", "out")
    summary = json.loads(Path("out/summary.json").read_text())
    assert run.code == 0
    assert (summary["cost"], summary["items"], summary["status"]) == (572_481, 2_674, "optimal")
    assert pl.read_csv("out/orders.csv").height == summary["orders"]
    assert "572,481.00" in run.out
    assert "Saving over lot-for-lot" in run.out


def test_the_example_fits_once_optimised(lotwise):
    assert lotwise("example", "factory").code == 0
    mrp = lotwise("plan", "factory", "--method", "sequential", "--json", "-o", "mrp")
    best = lotwise("plan", "factory", "--json")
    assert (mrp.code, mrp.json["status"]) == (3, "overloaded")
    assert Path("mrp/orders.csv").exists()
    assert (best.code, best.err, best.json["past_due"], best.json["overload"]) == (0, "", 0, 0)


def test_the_example_never_replaces_an_edited_table(lotwise):
    assert lotwise("example", "factory").code == lotwise("example", "factory").code == 0
    Path("factory/items.csv").write_text("mine")
    assert lotwise("example", "factory").code == 2
    assert Path("factory/items.csv").read_text() == "mine"


def test_json_is_alone_on_standard_output(lotwise):
    Path("demand.csv").write_text("item,period,quantity,shade\nA,1,10,red\nA,2,10,red\n")
    run = lotwise("plan", "demand.csv", *COSTS, "--json", "-o", "out")
    assert run.json == json.loads(Path("out/summary.json").read_text())
    assert run.err.startswith("warning: ")
    assert "shade" in run.err


@pytest.mark.parametrize(
    ("options", "cost"),
    [((), 110), (("--rule", "lot_for_lot"), 200), (("--initial-stock", 10), 100), (("--method", "mip"), 110)],
)
def test_options_reach_the_plan(options, cost, lotwise, demand):
    assert lotwise("plan", demand, *COSTS, *options, "--json").json["cost"] == pytest.approx(cost)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ((), "setup"),
        ((*COSTS, "--unit-cost", -1), "unit"),
        ((*COSTS, "--unit-cost", "nan"), "unit"),
        ((*COSTS, "--rule", "guess"), "guess"),
        ((*COSTS, "--method", "magic"), "magic"),
        ((*COSTS, "--threads", 0), "threads"),
        ((*COSTS, "--time-limit", -1), "limit"),
        ((*COSTS, "--seed", -1), "seed"),
        ((*COSTS, "-o", "demand.csv"), "demand.csv"),
    ],
)
def test_a_mistake_exits_with_2_and_writes_nothing(options, cause, lotwise, demand):
    run = lotwise("plan", demand, "-o", "out", *options)
    assert (run.code, run.out) == (2, "")
    assert cause in run.err
    assert os.listdir() == [demand]


def test_check_counts_what_it_read_and_names_a_bad_cell(lotwise):
    lw.write_example("factory")
    assert lotwise("check", "factory").out.startswith("Ready to plan: 15 items over 16 weeks")
    assert lotwise("check", "factory", "--json").json["levels"] == 4
    with open("factory/bom.csv", "a") as bom:
        bom.write("LEG,FOOT,many,\n")
    run = lotwise("check", "factory")
    assert run.code == 2
    assert all(word in run.err for word in ("bom.csv", "22", "many"))


def test_compare_prices_every_rule(lotwise, demand):
    rows = lotwise("compare", demand, *COSTS, "--json").json
    costs = {row["plan"]: row["cost"] for row in rows}
    assert (rows[0]["plan"], rows[-1]["plan"], len(rows)) == ("optimize", "lot_for_lot", 9)
    assert (costs["optimize"], costs["silver_meal"], costs["lot_for_lot"]) == (110, 110, 200)
    assert "+81.8%" in lotwise("compare", demand, *COSTS).out


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_plan(tmp_path):
    pty = pytest.importorskip("pty")
    write_generated(tmp_path / "plant", 2000)
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "lotwise", "plan", "plant", "-o", "out", "--json", "--time-limit", "60"]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    with subprocess.Popen(
        command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, stderr=terminal
    ) as run:
        os.close(terminal)
        shown = b""
        while b", gap " not in shown:
            assert select.select([screen], [], [], 60)[0]
            shown += os.read(screen, 4096)
        run.send_signal(signal.SIGINT)
        with contextlib.suppress(OSError):  # how Linux says that the terminal has closed
            while os.read(screen, 4096):
                pass
        summary = json.load(run.stdout)
    os.close(screen)
    assert (run.returncode, summary["stopped_by"]) == (0, "interrupt")
    assert (tmp_path / "out" / "orders.csv").exists()
