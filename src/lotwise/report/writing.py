"""A schedule's whole output: a folder of files, or a workbook."""

import json
import os
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import takewhile
from pathlib import Path
from threading import Event

import polars as pl

from lotwise import __version__
from lotwise._errors import InputError
from lotwise.advice.summary import summary
from lotwise.advice.tables import (
    TABLES,
    Extra,
    extra_tables,
    in_whole_units,
    require_schedule,
    table_blocks,
    to_tables,
)
from lotwise.planning.model.plant import Plant
from lotwise.planning.model.schedule import Schedule
from lotwise.tables.output.columns import Blocks
from lotwise.tables.output.csv_files import write_csv
from lotwise.tables.output.destination import check_destination
from lotwise.tables.output.staging import draft_folder, failing_as, replace_files, staged_file
from lotwise.tables.output.workbook import check_texts, write_workbook
from lotwise.tables.output.written import SUMMARY, written_summary
from lotwise.tables.reading.sources import Shelf

# What every folder has. Its summary lists the other tables, so that a user's file is not taken for one.
FOLDER_FILES = (
    *(f"{name}.csv" for name, table in TABLES.items() if not isinstance(table, Extra)),
    SUMMARY,
    "report.html",
)
_CUT_SHORT = "writing was cut short, so the files in this folder may be of two different plans; plan again"
_OTHER_FORMATS = {".csv", ".tsv", ".txt", ".json", ".html", ".parquet", ".xls", ".xlsm", ".ods"}


def write_schedule(schedule: Schedule, path: str | os.PathLike[str]) -> None:
    """Writes the plan as a folder of files, or as a workbook if `path` ends in `.xlsx`.

    The plan replaces an earlier output, which a failure leaves as it was, and leaves other files alone. A
    `path` that would replace an input, or a file that lotwise did not write, is an InputError.

    >>> import pathlib, tempfile
    >>> import lotwise as lw
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     lw.write_schedule(lw.plan(lw.example_plant(), method="sequential"), folder)
    ...     pathlib.Path(folder, "orders.csv").read_text()[:25]
    'item,release,due,quantity'
    """
    require_schedule(schedule)
    path = Path(path).expanduser()
    check_output(schedule.plant, path, extra_tables(schedule))
    if is_workbook(path):
        with staged_file(path) as draft:
            write_workbook(draft, summary(schedule), to_tables(schedule))
    else:
        with failing_as(path), draft_folder(path) as draft:
            _write_folder(schedule, draft)
            _replace_earlier(path, draft, list(extra_tables(schedule)))


def _write_folder(schedule: Schedule, folder: Path) -> None:
    stop, is_whole = Event(), in_whole_units(schedule)

    def write_table(name: str, blocks: Blocks) -> None:
        write_csv(
            folder / f"{name}.csv", takewhile(lambda _: not stop.is_set(), blocks()), in_whole_units=is_whole
        )

    with ThreadPoolExecutor(len(TABLES)) as writers:
        try:
            writing = {writers.submit(write_table, *table) for table in table_blocks(schedule).items()}
            _write_summary_and_report(schedule, folder)
            while writing:
                written, writing = wait(writing, timeout=0.1)  # Ctrl-C does not end an endless wait
                for file in written:
                    file.result()
        finally:
            stop.set()


def _replace_earlier(folder: Path, draft: Path, extras: list[str]) -> None:
    """The summary vouches for the folder, so it says `incomplete` until the last file is in place."""
    earlier = _earlier_extras(folder) or []
    files = sorted(draft.iterdir(), key=lambda file: file.name == SUMMARY)
    interim = {"status": "incomplete", "warnings": [_CUT_SHORT], "lotwise": __version__}
    (draft / "interim").write_text(json.dumps(interim | {"extra_tables": earlier + extras}))
    replace_files(
        [(draft / "interim", folder / SUMMARY)]
        + [(None, folder / f"{name}.csv") for name in earlier if name not in extras]
        + [(file, folder / file.name) for file in files]
    )


def _write_summary_and_report(schedule: Schedule, folder: Path) -> None:
    from lotwise.report.html import render_report  # Jinja is slow to import, and a workbook needs none

    (folder / SUMMARY).write_text(json.dumps(summary(schedule), indent=2) + "\n", encoding="utf-8")
    (folder / "report.html").write_text(render_report(schedule), encoding="utf-8")


def check_output(plant: Plant, path: Path, extras: Iterable[str] = ()) -> None:
    """Raises InputError unless a plan for `plant`, with these extra tables, can go to `path` without harm."""
    if is_workbook(path):
        for name, texts in ("item", plant.items), ("description", plant.descriptions):
            check_texts(pl.Series(name, texts, pl.String))
        check_destination(path.parent, [path.name], is_ours=_is_output_workbook, inputs=plant.sources)
        return
    if path.suffix.lower() in _OTHER_FORMATS and not path.is_dir():
        raise InputError(f"cannot write a plan as {path}; name a folder, or a workbook that ends in .xlsx")
    if path.is_dir() and any(os.path.isdir(source) and path.samefile(source) for source in plant.sources):
        raise InputError(f"{path} is the folder that the plant is read from; write the plan somewhere else")
    earlier = _earlier_extras(path)
    ours = [] if earlier is None else [*FOLDER_FILES, *(f"{name}.csv" for name in earlier)]
    touched = [*FOLDER_FILES, *ours, *(f"{name}.csv" for name in extras)]
    check_destination(path, touched, is_ours=lambda file: file.name in ours, inputs=plant.sources)


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


def _is_output_workbook(path: Path) -> bool:
    """One to which a user has added a sheet is theirs."""
    sheets = Shelf().workbook(path).sheets[1:] if written_summary(path) else [""]
    return all(sheet.rstrip(" 0123456789") in TABLES for sheet in sheets)


def _earlier_extras(folder: Path) -> list[str] | None:
    """The extra tables of the output in `folder`, or None if it holds no output."""
    if not (figures := written_summary(folder) if folder.is_dir() else {}):
        return None
    names = figures.get("extra_tables")
    return [name for name in names if str(name).isidentifier()] if isinstance(names, list) else []
