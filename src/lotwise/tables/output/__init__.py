"""A Schedule as tables, and those as files."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from lotwise._errors import InputError
from lotwise._types import Ints
from lotwise.planning.model.schedule import Schedule
from lotwise.tables.output.columns import Labels
from lotwise.tables.output.exceptions import exceptions
from lotwise.tables.output.pegging import pegging
from lotwise.tables.output.records import load, orders, records


def to_tables(schedule: Schedule, *, items: Iterable[str] | None = None) -> dict[str, pl.DataFrame]:
    """The plan as polars frames: `orders`, `records`, `pegging`, `load` and `exceptions`.

    `items` keeps only those items' rows; rows about resources stay. Time and memory go with the rows made.

    >>> import lotwise as lw
    >>> plant = lw.plant_from_tables(
    ...     demand={"item": ["A", "A"], "period": [2, 3], "quantity": [10, 5]},
    ...     items={"item": ["A"], "setup_cost": [50], "holding_cost": [1], "lead_time": [1]},
    ... )
    >>> lw.to_tables(lw.plan(plant))["orders"].to_dicts()
    [{'item': 'A', 'release': 1, 'due': 2, 'quantity': 15.0}]
    """
    require_schedule(schedule)
    labels = Labels.of(schedule.plant)
    flagged = exceptions(schedule)
    if items is None:
        positions = np.arange(len(schedule.items))
    else:
        positions = _positions(schedule, [items] if isinstance(items, str) else list(items))
        chosen = pl.col("item").is_in(labels.items.gather(positions).implode())
        flagged = flagged.filter(pl.col("item").is_null() | chosen)
    return {
        "orders": orders(schedule, labels, positions),
        "records": records(schedule, labels, positions),
        "pegging": pegging(schedule, labels, positions),
        "load": load(schedule, labels),
        "exceptions": flagged,
    }


def require_schedule(schedule: object) -> None:
    if not isinstance(schedule, Schedule):
        raise InputError(f"schedule is a {type(schedule).__name__}; give what lotwise.plan returns")


def _positions(schedule: Schedule, codes: list[str]) -> Ints:
    position = {code: i for i, code in enumerate(schedule.items)}
    for code in codes:
        if code not in position:
            raise InputError(f"items has {code!r}, which is not an item of this plant")
    return np.unique(np.array([position[code] for code in codes], np.int64))
