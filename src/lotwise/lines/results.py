"""What the solvers for lines return. `repr` gives a line, and `print` adds a table."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lotwise._types import Floats

_ROWS = 24
_COLUMNS = 9


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SerialPlan:
    """What `solve_serial` returns. Arrays are (stages, periods), upstream first."""

    production: Floats
    stock: Floats  # after each stage at the close of each period; negative in backlog
    cost: float
    breakdown: dict[str, float]  # setup, unit, holding and backlog; they add up to cost
    method: str  # the recursion that ran: "nested" or "general"

    def __repr__(self) -> str:
        return f"SerialPlan({_headline(self.cost, self.production)})"

    def __str__(self) -> str:
        return f"{self!r}\n{_table('period', {**_made(self.production), 'end stock': self.stock[-1]})}"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DeliveryPlan:
    """What `solve_deliveries` returns. `production` and `stock` are (stages, periods), upstream first."""

    production: Floats
    stock: Floats
    deliveries: Floats  # (periods,)
    cost: float
    breakdown: dict[str, float]  # unit and holding; they add up to cost

    def __repr__(self) -> str:
        return f"DeliveryPlan({_headline(self.cost, self.production)})"

    def __str__(self) -> str:
        return f"{self!r}\n{_table('period', {**_made(self.production), 'delivered': self.deliveries})}"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StreamedLot:
    """What `stream_lot` returns. Arrays have an entry a machine, and the first starts at time 0."""

    makespan: float  # when the last unit has left the last machine, its transfer time included
    start: Floats
    split: Floats  # the quantity done before the pause; the whole lot where there is none
    pause: Floats  # its length
    finish: Floats
    lot_size: float

    def __repr__(self) -> str:
        pauses = _count(np.count_nonzero(self.pause), "pause")
        return f"StreamedLot(makespan {self.makespan:,.6g}, {_count(len(self.start), 'machine')}, {pauses})"

    def __str__(self) -> str:
        columns = {"start": self.start, "split": self.split, "pause": self.pause, "finish": self.finish}
        return f"{self!r}\n{_table('machine', columns)}"


def _count(number: int | np.integer, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _headline(cost: float, production: Floats) -> str:
    stages, periods = production.shape
    lots = _count(np.count_nonzero(production), "lot")
    return f"cost {cost:,.2f}, {lots} on {_count(stages, 'stage')} x {_count(periods, 'period')}"


def _made(production: Floats) -> dict[str, Floats]:
    return {f"stage {stage}": row for stage, row in enumerate(production, 1)}


def _ends(count: int, limit: int) -> list[int | None]:
    """Every position, or past the limit those at both ends with None between."""
    if count <= limit:
        return list(range(count))
    return [*range(limit // 2), None, *range(count - limit // 2, count)]


def _table(label: str, columns: Mapping[str, Floats]) -> str:
    names = list(columns)
    rows = _ends(len(columns[names[0]]), _ROWS)
    cells = [[label, *("..." if row is None else str(row + 1) for row in rows)]]
    for column in _ends(len(names), _COLUMNS):
        if column is None:
            cells.append(["..."] * (len(rows) + 1))
        else:
            values = columns[names[column]]
            cells.append([names[column], *("..." if row is None else _number(values[row]) for row in rows)])
    widths = [max(map(len, column)) for column in cells]
    lines = (map(str.rjust, line, widths) for line in zip(*cells, strict=True))
    return "\n".join("  ".join(line) for line in lines)


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.6g}"
