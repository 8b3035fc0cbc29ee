"""One reader for every table: a `Spec` says which columns to expect, and `read_table` returns them checked.

>>> spec = Spec("machines", (Column("machine", "text", required=True), Column("time")))
>>> table = read_table({"Machine ": ["saw", "lathe"], "Time (h)": ["1,5", None]}, spec)
>>> table.labels("machine").to_list(), table.numbers("time").tolist()
(['saw', 'lathe'], [1.5, nan])

A source (csv_file, workbook, frames) finds the header and gives the raw `Cells` below it. `convert` turns
those into a `Table`, noting every bad cell in the `Reading`, which raises them together.
"""

from lotwise.tables.reading.session import Reading
from lotwise.tables.reading.sources import load_table, read_table
from lotwise.tables.reading.spec import Column, Spec
from lotwise.tables.reading.table import Table

__all__ = ["Column", "Reading", "Spec", "Table", "load_table", "read_table"]
