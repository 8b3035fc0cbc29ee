"""Tables as CSV files. Each distinct text is spelled once, and a kernel puts the rows together."""

from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import takewhile
from pathlib import Path
from threading import Event
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from lotwise._core.output.csv_rows import PADDING, write_rows
from lotwise._types import Floats, Ints
from lotwise.tables.output.columns import Blocks, Coded, Columns, is_whole, series
from lotwise.tables.text_guard import guard


class Fields(NamedTuple):
    """A blank, and then each value, with a comma after it."""

    text: bytes
    starts: Ints
    longest: int


def write_csv_files(folder: Path, tables: Mapping[str, Blocks], *, in_whole_units: bool) -> None:
    """A file for each table, side by side. Quantities have a decimal point unless `in_whole_units`."""
    stop = Event()

    def write(name: str) -> None:
        blocks = takewhile(lambda _: not stop.is_set(), tables[name]())
        write_csv(folder / f"{name}.csv", blocks, in_whole_units=in_whole_units)

    with ThreadPoolExecutor(len(tables)) as writers:
        try:
            writing = {writers.submit(write, name) for name in tables}
            while writing:
                written, writing = wait(writing, timeout=0.1)  # Ctrl-C does not end an endless wait
                for file in written:
                    file.result()
        finally:
            stop.set()


def write_csv(path: Path, blocks: Iterable[Columns], *, in_whole_units: bool = False) -> None:
    spelled: dict[str, tuple[pl.Series, Fields]] = {}  # the blocks share most of their values

    def prepared(
        name: str, column: Coded | Floats | pl.Series
    ) -> Floats | tuple[NDArray[np.int32], bytes, Ints, int]:
        if isinstance(column, np.ndarray) and is_whole(column):
            return column.ravel()
        values, positions = column if isinstance(column, Coded) else _coded(series(column))
        if name not in spelled or spelled[name][0] is not values:
            spelled[name] = values, _fields(values)
        return np.ascontiguousarray(positions, np.int32), *spelled[name][1]

    with path.open("wb") as file:
        for block in blocks:
            if not file.tell():
                file.write(",".join(block).encode() + b"\n")
            columns = [prepared(name, column) for name, column in block.items()]
            rows = len(columns[0][0] if isinstance(columns[0], tuple) else columns[0])
            write_rows(columns, rows, not in_whole_units, file.write)


def _coded(column: pl.Series) -> Coded:
    """Dates and whole numbers that lie close together are spelled once each."""
    if column.null_count() == len(column):
        return Coded(column.clear(), np.full(len(column), -1, np.int32))
    if column.dtype == pl.Date or column.dtype.is_signed_integer():
        numbers = column.to_physical()
        least, most = (extreme.item() for extreme in (numbers.to_frame().min(), numbers.to_frame().max()))
        if most - least < len(column):
            values = pl.int_range(least, most + 1, eager=True).cast(column.dtype)
            return Coded(values, (numbers - least).fill_null(-1).to_numpy())
    return Coded(column, np.arange(len(column), dtype=np.int32))


def _fields(values: pl.Series) -> Fields:
    text = values.cast(pl.String)
    if values.dtype == pl.String:
        odd = (text.str.contains(r"""^$|^['=+\-@]|[",\r\n]""")).arg_true()
        safe = guard(pl.lit(text.gather(odd)))
        quoted = pl.format('"{}"', safe.str.replace_all('"', '""', literal=True))
        mended = pl.select(pl.when(safe.str.contains('^$|[",\r\n]')).then(quoted).otherwise(safe)).to_series()
        text = text.clone().scatter(odd, mended) if len(odd) else text
    text = pl.concat([pl.Series([""]), text.fill_null("")])
    lengths = text.str.len_bytes().to_numpy().astype(np.int64) + 1
    joined = text.str.join(",").cast(pl.Binary).item() + b"," * (1 + PADDING)
    return Fields(joined, np.concatenate([[0], lengths.cumsum()]), int(lengths.max()))
