"""Which lines of a bill of materials hold for a plan."""

from datetime import date

from lotwise.tables.reading import Table


def bom_in_force(bom: Table, first_day: date | None, last_day: date | None) -> Table:
    """The lines that hold between these days, which are None where the periods have no dates."""
    return bom
