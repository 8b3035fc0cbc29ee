from pathlib import Path

import polars as pl
import pytest

import lotwise as lw

EXAMPLES = Path(__file__).parents[2] / "examples"
SERIAL = """stage,period,demand,setup_cost,holding_cost,backlog_cost
cut,,,400,0,
cut,1,,,2,
weld,,,300,,
weld,1,100,,1,2
weld,2,200,,3,4
,3,300,,,
"""
DELIVERIES = """Stage;Date;Min;Max;Unit cost;Holding cost
2;2027-01-04;100;;50;1
2;2027-01-11;100;300;60;3
2;2027-01-18;200;200;40;
1;2027-01-04;;;20;2
1;2027-01-11;;;40;0
1;2027-01-18;;;30;
"""


@pytest.fixture
def run(lotwise):
    def on_table(command, text, *options):
        Path("line.csv").write_text(text)
        return lotwise(command, "line.csv", *options)

    return on_table


def test_serial_solves_the_papers_example(run):
    result = run("serial", SERIAL, "--json").json
    assert (result["cost"], result["stages"], result["periods"]) == (1200, ["cut", "weld"], [1, 2, 3])
    assert result["production"] == [[0, 600, 0], [0, 300, 300]]
    lines = run("serial", SERIAL).out.splitlines()
    assert lines[0] == "Least cost 1,200.00 (setup 1,000.00, backlog 200.00)"
    assert ["2", "600", "300", "200", "0"] in [line.split() for line in lines]


def test_numbered_stages_run_by_number_whatever_the_order_of_rows(run):
    result = run("deliveries", DELIVERIES, "--total", 700, "--json").json
    assert (result["cost"], result["deliveries"]) == (47500, [400, 100, 200])
    assert (result["stages"], result["periods"][0]) == (["1", "2"], "2027-01-04")


def test_a_total_outside_the_windows_exits_with_3(run):
    result = run("deliveries", DELIVERIES, "--total", 350)
    assert (result.code, "50 less than" in result.err) == (3, True)


def test_a_row_for_a_period_outranks_one_for_a_stage(run):
    table = "stage,period,demand,setup_cost,holding_cost\n,,,,1\na,,,5,\n,2,3,inf,\n"
    assert run("serial", table, "--json").json["production"] == [[3, 0]]


def test_demand_before_the_start_is_kept(run):
    result = run("serial", SERIAL, "--start", 2, "--json")
    assert (result.json["demand"], "before the first period" in result.err) == ([300, 300], True)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (SERIAL.replace("setup_cost", "x"), "no setup_cost column"),
        (SERIAL.replace("weld,,,300,,\n", ""), "stage 'weld' has no setup_cost"),
        (SERIAL.replace("200,,3", "200,,"), "stage 'weld' has no holding_cost in period 2"),
        (SERIAL + "cut,2,50,,,\n", "line 8, column demand: '50' belongs to the last stage"),
        (SERIAL + "weld,,50,,,\n", "'50' has no period"),
        (SERIAL + "cut,,,450,,\n", "'450' differs from an earlier row"),
        (SERIAL + "Cut,2,,450,,\n", "'Cut' is spelled differently"),
        (SERIAL + "Total,7,600,700,6,6\n", "looks like a row of totals"),
        (SERIAL.replace("400", "lots"), "'lots' is not a number"),
        ("stage,period,demand,setup_cost,holding_cost\n,1,1,1,1\n", "names no stage"),
    ],
)
def test_a_bad_table_is_named(run, table, message):
    result = run("serial", table)
    assert result.code == 2
    assert message in result.err


def test_stream_names_its_machines(run):
    table = "Machine,Hours\nsaw,6\n[red]drill,2\npaint,6\n"
    out = run("stream", table, "--lot-size", 100).out
    assert "Makespan 8 on 3 machines, with 1 pause; 10 without" in out
    assert ["[red]drill", "2", "50", "2", "6"] in [line.split() for line in out.splitlines()]
    assert run("stream", "time\n6\n2\n6\n", "--pauses", 0, "--json").json["makespan"] == 10
    assert run("stream", "machine,time\n").code == 2


def test_the_plan_is_written_with_names_as_text_and_never_over_another_file(run):
    table = SERIAL.replace("cut", "=cut")
    for _ in range(2):
        assert run("serial", table, "-o", "plan.csv").code == 0
    assert pl.read_csv("plan.csv").row(1) == ("'=cut", 2, 600, 300, 0)
    Path("notes.csv").write_text("mine")
    for name in ("line.csv", "notes.csv", "plan.xlsx"):
        assert run("serial", table, "-o", name).code == 2
    assert (Path("line.csv").read_text(), Path("notes.csv").read_text()) == (table, "mine")


def test_the_examples_mean_what_they_say(lotwise):
    setup = [[900] * 8, [350, 350, 350, float("inf"), 350, 350, 350, 350], [120] * 8]
    costs = {"holding_cost": [[0.4], [0.9], [1.6]], "unit_cost": [[12], [7], [5]], "backlog_cost": 3}
    plan = lw.solve_serial([40, 120, 90, 0, 160, 70, 110, 140], setup_cost=setup, **costs)
    assert lotwise("serial", EXAMPLES / "serial.csv", "--json").json["cost"] == plan.cost
    windows = lotwise("deliveries", EXAMPLES / "deliveries.csv", "--total", 900, "--json").json
    assert windows["deliveries"] == [100, 250, 200, 350]
    assert lotwise("stream", EXAMPLES / "stream.csv", "--pauses", 0, "--json").json["makespan"] == 28
