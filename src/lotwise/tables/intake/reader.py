"""One source to the tables that it holds some of."""

from typing import NamedTuple

from lotwise.tables.intake.bom_columns import name_columns
from lotwise.tables.intake.bom_lines import read_bom_lines
from lotwise.tables.intake.carrying import carry_down
from lotwise.tables.intake.days_off import read_calendar
from lotwise.tables.intake.extract import Extract
from lotwise.tables.intake.master_data import read_master_data
from lotwise.tables.intake.order_lines import check_one_row, read_order_lines
from lotwise.tables.intake.profiles.meaning import refuse_unsupported
from lotwise.tables.intake.row_types import find_type_column
from lotwise.tables.intake.statuses import leave_out_by_status
from lotwise.tables.intake.tailoring import leave_out_repeats, leave_out_rules, rewrite_cells, select_rows
from lotwise.tables.intake.unmapped import examine_columns
from lotwise.tables.intake.vague import settle_vague_headings
from lotwise.tables.intake.versions import valid_lines
from lotwise.tables.intake.vocabulary import ORDER_TABLES
from lotwise.tables.reading import Table


class Part(NamedTuple):
    """Some of a table's rows, and the source that they are from."""

    name: str
    table: Table
    extract: Extract

    @property
    def is_aside(self) -> bool:
        """Whether the source is mainly of another table."""
        return self.name != self.extract.spec.name


def read_parts(extract: Extract) -> list[Part]:
    name = extract.spec.name
    settle_vague_headings(extract)
    heads = None
    if name == "bom":
        name_columns(extract)
    elif name in ORDER_TABLES:
        find_type_column(extract)
    if name in ("bom", *ORDER_TABLES):
        heads = carry_down(extract)
    leave_out_rules(extract)
    select_rows(extract)
    rewrite_cells(extract)
    leave_out_by_status(extract)
    if name == "bom":
        day = extract.source.said.get("valid_on")
        tables = [
            (own, valid_lines(table, day, day) if day else table)
            for own, table in read_bom_lines(extract, heads)
        ]
    elif name in ORDER_TABLES:
        leave_out_repeats(extract)
        tables = read_order_lines(extract)
        for _, table in tables:
            check_one_row(table)
    elif name == "calendar":
        tables = [(name, read_calendar(extract))]
    else:
        tables = read_master_data(extract)
    refuse_unsupported(extract)
    examine_columns(extract)
    return [Part(own, table, extract) for own, table in tables]
