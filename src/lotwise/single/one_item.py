"""One item of a problem, for the few jobs that Python does item by item."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lotwise._core.single.extended_batch import RESIDUE
from lotwise._terms import TERMS
from lotwise._types import Floats
from lotwise.single.lot_terms import fresh_stock
from lotwise.single.problem import Problem


@dataclass(frozen=True)
class OneItem:
    """Arrays are (T,), but `price_breaks` is (breaks, 2). An absent limit or backlog cost is inf."""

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
    max_lot: float
    shelf_life: float
    price_breaks: Floats

    @property
    def least_stock(self) -> Floats:
        """The lower limit of each closing stock: -inf where there may be backlog."""
        least = np.where(self.backlog_cost < np.inf, -np.inf, self.min_stock)
        least[-1] = self.min_stock[-1]
        return least

    @property
    def most_stock(self) -> Floats:
        """The upper limit of each closing stock, from `max_stock` and the shelf life."""
        return np.minimum(self.max_stock, fresh_stock(self.demand[None], self.shelf_life)[0])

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
    terms: dict[str, Any] = {}
    for name, term in TERMS.items():
        values = problem.list_price if name == "unit_cost" else getattr(problem, name)
        if term.by == "break":
            own = np.empty((0, 2)) if values is None else values[index % len(values)]
            terms[name] = own[own[:, 0] < np.inf]
        else:
            row = np.broadcast_to(term.absent if values is None else values, problem.demand.shape)[index]
            terms[name] = row if term.by == "period" else float(row[0])
    return OneItem(index=index if len(problem.shape) == 2 else None, demand=problem.demand[index], **terms)
