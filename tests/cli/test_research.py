import json

import polars as pl
import pytest

import lotwise as lw
from lotwise.research.benchmarks.contestants import MODELS, Algorithm
from tests.research.test_instances import DELLAERT, TRIGEIRO


@pytest.fixture
def files(tmp_path):
    (tmp_path / "one.DAT").write_text(TRIGEIRO)
    (tmp_path / "two.req").write_text(DELLAERT)
    return [tmp_path / "one.DAT", tmp_path / "two.req"]


def test_bench_gives_a_table_a_file_and_a_plot(lotwise, tmp_path):
    outputs = ["-o", tmp_path / "runs.csv", "--plot", tmp_path / "growth.svg"]
    for _ in range(2):  # the second replaces the files of the first
        run = lotwise("bench", "--model", "basic,serial", "--sizes", "4,6", *outputs)
        assert (run.code, run.err) == (0, "")
    assert "reference.serial" in run.out and f"lotwise {lw.__version__}" in run.out
    runs = pl.read_csv(tmp_path / "runs.csv")
    assert runs["agrees"].all() and set(runs["lotwise"]) == {lw.__version__}
    assert "wagner_whitin" in (tmp_path / "growth.svg").read_text()


def test_bench_fails_where_costs_differ(lotwise, monkeypatch):
    monkeypatch.setitem(MODELS["serial"].algorithms, "nested", Algorithm(lambda **_: 1.0))
    run = lotwise("bench", "--model", "serial", "--sizes", "4", "--json")
    assert (run.code, run.err) == (
        1,
        "error: nested on serial, 4 periods: its cost is not that of the others\n",
    )
    assert json.loads(run.out).keys() == {"machine", "growth", "runs"}


def test_bench_on_instance_files(lotwise, files, tmp_path):
    (tmp_path / "known.csv").write_text("name;optimum\nONE;100\ntwo.req;75,5\n")
    run = lotwise("bench", *files, "--known", tmp_path / "known.csv", "--json", "--plot", tmp_path / "p.png")
    found = json.loads(run.out)
    assert (run.code, [row["known"] for row in found["runs"]]) == (0, [100, 100, 75.5, 75.5])
    assert [row["cost"] for row in found["runs"][::2]] == [
        lw.plan(lw.read_instance(file)).cost for file in files
    ]
    assert "Within this of the best cost" in lotwise("bench", *files, "--methods", "sequential").out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--known", "k.csv"], "--known needs instance files"),
        (["a.dat", "--model", "basic"], "--model is not for instance files"),
        (["--sizes", "1e3"], "--sizes is '1e3'"),
        (["--plot", "growth.txt"], "cannot draw"),
        (["absent.dat"], "absent.dat cannot be read"),
    ],
)
def test_bench_with_bad_options(lotwise, arguments, cause):
    run = lotwise("bench", *arguments)
    assert run.code == 2 and cause in run.err


def test_export(lotwise, files, tmp_path):
    for flag, is_tight in ("--tight", True), ("--plain", False):
        assert lotwise("export", files[0], "-o", tmp_path / "m.lp", flag).code == 0
        assert ("cover(P1,1,1)" in (tmp_path / "m.lp").read_text()) == is_tight
    assert "do not apply" in lotwise("export", files[0], "-o", tmp_path / "m.lp", "--setup-cost", "5").err

    lw.write_example(tmp_path / "factory")
    run = lotwise("export", tmp_path / "factory", "-o", tmp_path / "factory.mps")
    assert run.code == 0 and "no look-ahead" in run.err
    assert "capacity(Weld," in (tmp_path / "factory.mps").read_text()
