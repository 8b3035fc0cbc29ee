"""A schedule's whole output: a folder of files, or a workbook."""

import json
import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import polars as pl

from lotwise import __version__
from lotwise._errors import InputError
from lotwise.planning.model.plant import Plant
from lotwise.planning.model.schedule import Schedule
from lotwise.report.html import render_report
from lotwise.tables.output import require_schedule, to_tables
from lotwise.tables.output.csv_files import CSV_FILES, write_csv_files
from lotwise.tables.output.destination import check_destination
from lotwise.tables.output.staging import Seal, staged_file, staged_folder
from lotwise.tables.output.summary import summary

FOLDER_FILES = (*CSV_FILES, "summary.json", "report.html")
_CUT_SHORT = "writing was cut short, so the files in this folder may be of two different plans; plan again"
_OTHER_FORMATS = {".csv", ".tsv", ".txt", ".json", ".html", ".parquet", ".xls", ".xlsm", ".ods"}


def write_schedule(schedule: Schedule, path: str | os.PathLike[str]) -> None:
    """Writes the plan as a folder of files, or as a workbook if `path` ends in `.xlsx`.

    The output appears whole or not at all. It replaces an earlier output and leaves other files alone; a
    `path` that would replace an input, or a file that lotwise did not write, is an InputError.

    >>> import pathlib, tempfile
    >>> import lotwise as lw
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     lw.write_schedule(lw.plan(lw.example_plant(), method="sequential"), folder)
    ...     pathlib.Path(folder, "orders.csv").read_text().splitlines()[0]
    'item,release,due,quantity'
    """
    require_schedule(schedule)
    path = Path(path).expanduser()
    check_output(schedule.plant, path)
    if is_workbook(path):
        from lotwise.tables.output.workbook import Blocks, write_workbook

        with staged_file(path) as draft:
            frames = to_tables(schedule)
            tables: dict[str, Blocks] = {name: partial(iter, [frames[name]]) for name in frames}
            write_workbook(draft, summary(schedule), tables)
    else:
        interim = {"status": "incomplete", "warnings": [_CUT_SHORT], "lotwise": __version__}
        with staged_folder(path, seal=Seal("summary.json", json.dumps(interim))) as draft:
            _write_folder(schedule, draft)


def _write_folder(schedule: Schedule, folder: Path) -> None:
    """Writes each of FOLDER_FILES."""
    (folder / "summary.json").write_text(json.dumps(summary(schedule), indent=2) + "\n", encoding="utf-8")
    with ThreadPoolExecutor(1) as meanwhile:
        report = meanwhile.submit(render_report, schedule)
        write_csv_files(schedule, folder)
    (folder / "report.html").write_text(report.result(), encoding="utf-8")


def check_output(plant: Plant, path: Path) -> None:
    """Raises InputError unless a plan for `plant` can be written to `path` without harm."""
    if is_workbook(path):
        from lotwise.tables.output.workbook import check_texts, is_our_workbook

        for name, texts in ("item", plant.items), ("resource", plant.resources):
            check_texts(pl.Series(name, texts, pl.String))
        check_destination(path.parent, [path.name], is_ours=is_our_workbook, inputs=plant.sources)
        return
    if path.suffix.lower() in _OTHER_FORMATS and not path.is_dir():
        raise InputError(f"cannot write a plan as {path}; name a folder, or a workbook that ends in .xlsx")
    if path.is_dir() and any(os.path.isdir(source) and path.samefile(source) for source in plant.sources):
        raise InputError(f"{path} is the folder that the plant is read from; write the plan somewhere else")
    check_destination(path, FOLDER_FILES, is_ours=_is_beside_our_summary, inputs=plant.sources)


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


def _is_beside_our_summary(path: Path) -> bool:
    try:
        figures = json.loads(path.with_name("summary.json").read_bytes())
    except (OSError, ValueError):
        return False
    return isinstance(figures, dict) and "lotwise" in figures
