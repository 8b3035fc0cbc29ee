"""What the solvers for lines return. `repr` gives a line, and `print` adds a table."""

from dataclasses import dataclass

import numpy as np

from lotwise._types import Floats, Ints
from lotwise.lines.printing import text_table


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SerialPlan:
    """What `solve_serial` returns. Arrays are (stages, periods), upstream first."""

    production: Floats
    stock: Floats  # after each stage at the close of each period; negative in backlog
    cost: float
    breakdown: dict[str, float]  # setup, unit, holding, backlog and any joint; they add up to cost
    method: str  # the recursion that ran: "nested", "general" or "joint"

    def __repr__(self) -> str:
        return f"SerialPlan({_headline(self.cost, self.production)})"

    def __str__(self) -> str:
        return f"{self!r}\n{_by_period(self.production, ('end stock', self.stock[-1]))}"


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
        return f"{self!r}\n{_by_period(self.production, ('delivered', self.deliveries))}"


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
        return f"{self!r}\n{text_table('machine', list(columns.items()))}"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ReducedStream:
    """What `reduce_stream` returns: m valleys between m + 1 peaks, pooled into runs."""

    machines: Ints  # (2m + 1,): the positions, from 0, of the peaks and valleys in turn
    times: Floats  # theirs
    falls: Floats  # (m,): from the peak before each valley
    rises: Floats  # (m,): to the peak after it
    run_ends: Ints  # how many valleys lie in each run and those before it
    shares: Floats  # of the lot, done before each run's machines pause; they increase
    makespan: float  # with a pause on any machine
    unbroken_makespan: float  # with none

    def __repr__(self) -> str:
        sizes = f"{_count(len(self.machines), 'machine')}, {_count(len(self.shares), 'run')}"
        return f"ReducedStream(makespan {self.makespan:,.6g}, {sizes})"


def _count(number: int | np.integer, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _headline(cost: float, production: Floats) -> str:
    stages, periods = production.shape
    lots = _count(np.count_nonzero(production), "lot")
    return f"cost {cost:,.2f}, {lots} on {_count(stages, 'stage')} x {_count(periods, 'period')}"


def _by_period(production: Floats, last_column: tuple[str, Floats]) -> str:
    return text_table("period", [*((f"stage {j}", row) for j, row in enumerate(production, 1)), last_column])
