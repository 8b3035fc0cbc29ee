"""The result of planning one item or a batch."""

from collections.abc import Sequence

import numpy as np

from lotwise._types import Flags, Floats, Ints
from lotwise.single.lot_terms import order_counts

COST_KINDS = ("setup", "unit", "holding", "startup", "backlog")


class Solution:
    """A plan and its cost. Arrays are (T,) for one item and (items, T) for a batch.

    >>> import lotwise as lw
    >>> solution = lw.solve([1, 2, 3, 1, 1], setup_cost=3, holding_cost=1, unit_cost=1)
    >>> solution
    Solution(cost=19, orders=2, periods=5, method='window')
    >>> solution.breakdown
    {'setup': 6.0, 'unit': 8.0, 'holding': 5.0, 'startup': 0.0, 'backlog': 0.0}
    """

    __slots__ = (
        "_costs",
        "_max_lot",
        "_method",
        "_production",
        "_setups",
        "_solver",
        "_stock",
        "_violations",
    )

    def __init__(
        self,
        production: Floats,
        stock: Floats,
        costs: Floats,
        method: str,
        *,
        setups: Flags | None = None,
        violations: Sequence[str] = (),
        max_lot: Floats | None = None,
    ) -> None:
        """Takes the arrays over. `costs` has a column for each item, and a row for the total followed by
        rows in the order of COST_KINDS; rows left off the end are zero. `setups` defaults to the orders.
        `max_lot` is a column.
        """
        self._production = production
        self._stock = stock
        self._costs = costs
        self._method = method
        self._setups = setups
        self._max_lot = max_lot
        self._violations = tuple(violations)
        self._solver: object = None  # the token of the Solver that may overwrite this

    @property
    def production(self) -> Floats:
        """The quantity made in each period."""
        return self._production

    @property
    def orders(self) -> Ints:
        """The number of orders in each period: more than one only where `max_lot` splits the quantity."""
        counts = order_counts(self._production, np.inf if self._max_lot is None else self._max_lot)
        return counts.astype(np.int64).reshape(self._production.shape)

    @property
    def stock(self) -> Floats:
        """Each period's closing stock; negative in backlog."""
        return self._stock

    @property
    def setups(self) -> Flags:
        """Whether the machine is set up in each period. With start-up costs it may be while idle."""
        if self._setups is None:
            self._setups = self._production > 0
        return self._setups

    @property
    def cost(self) -> float | Floats:
        """The plan's total cost: a float for one item, (items,) for a batch."""
        return self._by_item(self._costs[0])

    @property
    def breakdown(self) -> dict[str, float | Floats]:
        """The parts of `cost`, each shaped like it: setup, unit, holding, startup and backlog."""
        absent = np.zeros((len(COST_KINDS) + 1 - len(self._costs), self._costs.shape[1]))
        return dict(zip(COST_KINDS, map(self._by_item, [*self._costs[1:], *absent]), strict=True))

    @property
    def method(self) -> str:
        """The algorithm or rule that made the plan."""
        return self._method

    @property
    def violations(self) -> tuple[str, ...]:
        """The limits that the plan breaks. Only `evaluate` returns a plan that has any."""
        return self._violations

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps every limit."""
        return not self._violations

    def __repr__(self) -> str:
        parts = [f"cost={self._costs[0].sum():.12g}", f"orders={self.orders.sum()}"]
        if self._production.ndim == 2:
            parts.append(f"items={len(self._production)}")
        parts += [f"periods={self._production.shape[-1]}", f"method={self._method!r}"]
        if self._violations:
            parts.append(f"violations={len(self._violations)}")
        return f"Solution({', '.join(parts)})"

    def _by_item(self, costs: Floats) -> float | Floats:
        return costs if self._production.ndim == 2 else costs.item()
