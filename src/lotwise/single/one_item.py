"""One item of a problem, for the few jobs that Python does item by item."""

from dataclasses import dataclass

import numpy as np

from lotwise._core.single.extended_batch import RESIDUE
from lotwise._types import Floats
from lotwise.single.problem import Problem


@dataclass(frozen=True)
class OneItem:
    """Every array is (T,). An absent backlog cost or maximum stock is inf."""

    index: int | None  # in the batch; None if the caller gave a single item
    demand: Floats
    setup_cost: Floats
    holding_cost: Floats
    unit_cost: Floats
    backlog_cost: Floats
    startup_cost: Floats
    min_stock: Floats
    max_stock: Floats
    initial_stock: float
    min_lot: float
    lot_multiple: float

    @property
    def least_stock(self) -> Floats:
        """The lower limit of each closing stock: -inf where there may be backlog."""
        least = np.where(self.backlog_cost < np.inf, -np.inf, self.min_stock)
        least[-1] = self.min_stock[-1]
        return least

    @property
    def slack(self) -> float:
        """Differences in quantity up to this are float residue."""
        return RESIDUE * float(self.initial_stock + self.demand.sum() + self.min_stock.max() + self.min_lot)

    def round_up(self, quantity: float) -> float:
        """To a whole lot multiple, if there is one."""
        if self.lot_multiple <= self.slack:
            return quantity
        return float(np.ceil((quantity - self.slack) / self.lot_multiple)) * self.lot_multiple


def one_item(problem: Problem, index: int) -> OneItem:
    def row(values: Floats | None, absent: float = 0.0) -> Floats:
        return np.broadcast_to(absent if values is None else values, problem.demand.shape)[index]

    return OneItem(
        index=index if len(problem.shape) == 2 else None,
        demand=problem.demand[index],
        setup_cost=row(problem.setup_cost),
        holding_cost=row(problem.holding_cost),
        unit_cost=row(problem.unit_cost),
        backlog_cost=row(problem.backlog_cost, np.inf),
        startup_cost=row(problem.startup_cost),
        min_stock=row(problem.min_stock),
        max_stock=row(problem.max_stock, np.inf),
        initial_stock=float(row(problem.initial_stock)[0]),
        min_lot=float(row(problem.min_lot)[0]),
        lot_multiple=float(row(problem.lot_multiple)[0]),
    )
