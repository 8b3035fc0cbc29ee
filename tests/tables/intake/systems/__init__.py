"""One small plant as each system exports it.

30 bikes are owed and 10 are in stock. Each takes 2 wheels, of which 6 are in stock and 4 on order. A bike
takes a week to make, and a wheel two to buy.
"""

import csv
import shutil
from pathlib import Path

from tests.tables.intake.exports import ordered, write

FOLDER = Path(__file__).parent
SYSTEMS = ("sap", "business_central", "odoo", "erpnext", "frepple")
PLAN = {"BIKE": 20, "WHEEL": 30}


def export(system, folder, settings="", **files):
    """The system's plant in a folder, with some files replaced or added."""
    shutil.copytree(FOLDER / system, folder, dirs_exist_ok=True)
    decimal = 'decimal = "comma"\n' if system == "sap" else ""
    return write(
        folder, f'bucket = "week"\nstart = 2027-03-01\nworkdays = "mon-fri"\n{decimal}{settings}', **files
    )


def add_columns(file, columns):
    """Gives every row that is not a further line of the one above the same further cells."""
    text = file.read_text(encoding="utf-8")
    delimiter = ";" if ";" in text.partition("\n")[0] else ","
    header, *rows = csv.reader(text.splitlines(), delimiter=delimiter)
    assert not columns.keys() & set(header)
    with file.open("w", encoding="utf-8", newline="") as out:
        writer = csv.writer(out, delimiter=delimiter)
        writer.writerow([*header, *columns])
        for row in rows:
            writer.writerow(
                [
                    *row,
                    *(
                        cell if row[0] or "/" in name or "(Items" in name else ""
                        for name, cell in columns.items()
                    ),
                ]
            )


def planned(folder):
    return {item.split(" @")[0]: total for item, total in ordered(folder).items()}
