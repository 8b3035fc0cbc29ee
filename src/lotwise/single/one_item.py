"""One item of a problem, for the few jobs that Python does item by item."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lotwise._core.single.tables import RESIDUE
from lotwise._types import Flags, Floats, Ints
from lotwise.single.lot_terms import fresh_stock
from lotwise.single.problem import ALL_TERMS, Problem


@dataclass(frozen=True)
class OneItem:
    """Arrays are (T,), but `price_breaks` is (breaks, 2). An absent limit or backlog cost is inf."""

    index: int | None  # in the batch; None if the caller gave a single item
    demand: Floats
    setup_cost: Floats
    holding_cost: Floats
    unit_cost: Floats
    backlog_cost: Floats
    lost_sale_cost: Floats
    startup_cost: Floats  # 0 in the first period if the machine starts warm
    fixed_setups: Floats
    capacity: Floats
    min_stock: Floats
    max_stock: Floats
    initial_stock: float
    initial_setup: float
    final_backlog: float
    min_lot: float
    lot_multiple: float
    max_lot: float
    shelf_life: float
    price_breaks: Floats

    @property
    def least_stock(self) -> Floats:
        """The lower limit of each closing stock: -inf where there may be backlog."""
        least = np.where(self.backlog_cost < np.inf, -np.inf, self.min_stock)
        if not self.final_backlog:
            least[-1] = self.min_stock[-1]
        return least

    @property
    def is_open(self) -> Flags:
        return (self.setup_cost < np.inf) & (self.fixed_setups != 0)

    @property
    def droppable(self) -> Floats:
        """The sales that may be lost."""
        return np.where(self.lost_sale_cost < np.inf, self.demand, 0)

    @property
    def has_lots(self) -> bool:
        """Whether the closing stock is free."""
        return bool(self.min_lot or self.lot_multiple or len(self.price_breaks))

    @property
    def least_lot(self) -> float:
        return max(self.round_up(self.min_lot), self.lot_multiple)

    @property
    def last_break(self) -> float:
        """At least the smallest allowed order at the lowest price."""
        return self.round_up(self.price_breaks[:, 0].max(initial=0)) + self.least_lot

    @property
    def most_stock(self) -> Floats:
        """The upper limit of each closing stock, from `max_stock` and the shelf life."""
        return np.minimum(self.max_stock, fresh_stock(self.demand[None], self.shelf_life)[0])

    @property
    def slack(self) -> float:
        """Differences in quantity up to this are float residue."""
        return RESIDUE * float(
            abs(self.initial_stock) + self.demand.sum() + self.min_stock.max() + self.min_lot
        )

    def round_up(self, quantity: float) -> float:
        """To a whole lot multiple, if there is one."""
        if self.lot_multiple <= self.slack:
            return quantity
        return float(np.ceil((quantity - self.slack) / self.lot_multiple)) * self.lot_multiple


def one_item(problem: Problem, index: int, items: Ints | None = None) -> OneItem:
    """`items` are the numbers by which errors know the problem's items, if those are a subset."""
    terms: dict[str, Any] = {}
    for name, term in ALL_TERMS.items():
        values = problem.list_price if name == "unit_cost" else getattr(problem, name)
        if term.by == "break":
            own = np.empty((0, 2)) if values is None else values[index % len(values)]
            terms[name] = own[own[:, 0] < np.inf]
        else:
            row = np.broadcast_to(term.absent if values is None else values, problem.demand.shape)[index]
            terms[name] = row if term.by == "period" else float(row[0])
    if terms["initial_setup"]:
        terms["startup_cost"] = np.append(0, terms["startup_cost"][1:])
    number = index if items is None else int(items[index])
    return OneItem(index=number if len(problem.shape) == 2 else None, demand=problem.demand[index], **terms)
