"""A folder of exports, written from texts, and what comes of it."""

import re
import textwrap

import lotwise as lw
from tests.tables.plant_checks import assert_invariants, refusal

ONE_A = "item,period,quantity\nA,1,10\n"


def write(folder, settings=None, **files):
    """A name's double underscores are points, and it ends in .csv. A bar and a space part rows too."""
    for name, text in files.items():
        rows = textwrap.dedent(text).strip("\n").replace("| ", "\n")
        (folder / f"{name.replace('__', '.')}.csv").write_text(rows + "\n", encoding="utf-8")
    if settings is not None:
        (folder / "lotwise.toml").write_text(textwrap.dedent(settings), encoding="utf-8")
    return folder


def read(path, **options):
    plant = lw.read_plant(path, **{"rule": "lot_for_lot"} | options)
    assert_invariants(plant)
    return plant


def ordered(path, **options):
    """How much of each item is ordered lot for lot, if any."""
    plant = read(path, **options)
    totals = lw.plan(plant, method="sequential").production.sum(axis=1)
    return {item: round(float(total), 9) for item, total in zip(plant.items, totals, strict=True) if total}


def by_item(plant, field):
    values = getattr(plant, field).reshape(len(plant.items), -1).sum(axis=1)
    return {item: round(float(value), 9) for item, value in zip(plant.items, values, strict=True) if value}


def refused(path, **options):
    return refusal(read, path, **options)


def take_advice(folder, **options):
    """Makes the lines that a refusal shows the settings file, and returns the rest of the refusal."""
    errors, lines = re.split(r"These lines in .*\n", refused(folder, **options))
    write(folder, lines)
    return errors
