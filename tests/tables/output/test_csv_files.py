import csv
from datetime import date

import numpy as np
import polars as pl
import pytest

from lotwise.tables.output.columns import Coded, frame
from lotwise.tables.output.csv_files import write_csv

TEXTS = ["plain", "", "a,b", 'say "hi"', "two\nlines", "\r", "é" * 8, "x" * 15, "y" * 16, "z" * 700, None]


@pytest.mark.parametrize("seed", range(6))
def test_blocks_of_any_kind_of_column_make_one_file(seed, tmp_path):
    rng, rows = np.random.default_rng(seed), [0, 1, 7, 100, 5000, 20_000][seed]
    days = pl.Series([date(2027, 1, 4), date(2027, 1, 9), None])
    block = {
        "text": Coded(pl.Series(TEXTS), rng.integers(-1, len(TEXTS), rows)),
        "whole": np.rint(rng.normal(size=rows) * 10.0 ** rng.integers(0, 15, rows)) + 0.0,
        "fraction": rng.normal(size=rows) * 100,
        "date": days.gather(rng.integers(3, size=rows)),
        "near": pl.Series(rng.integers(-3, 3, rows)),
        "far": pl.Series(rng.integers(-(10**17), 10**17, rows)),
        "blank": pl.Series([None] * rows, dtype=pl.String),
    }
    write_csv(tmp_path / "table.csv", [block, block])
    assert (tmp_path / "table.csv").read_bytes() == pl.concat([frame(block)] * 2).write_csv().encode()


def test_whole_units_have_no_decimal_point_and_no_text_is_a_formula(tmp_path):
    block = {"item": pl.Series(["=A1,B1", "-x", "0017"]), "stock": np.array([-5.0, -0.0, 1e14])}
    write_csv(tmp_path / "table.csv", [block], in_whole_units=True)
    rows = list(csv.reader((tmp_path / "table.csv").read_text().splitlines()))
    assert rows[1:] == [["'=A1,B1", "-5"], ["'-x", "0"], ["0017", "100000000000000"]]
