"""The result of planning one item or a batch."""

import numpy as np

from lotwise._core.single.results import Results
from lotwise._core.single.tables import find_stock
from lotwise._types import Flags, Floats, Ints
from lotwise.single.lot_terms import order_counts
from lotwise.single.memory import result_array

COST_KINDS = ("setup", "unit", "holding", "startup", "backlog", "lost_sale")

_STATE = ("_setups", "_lost_sales", "_demand", "_max_lot", "_cost_rows", "_solver", "_violations")


class Solution(Results):
    """A plan and its cost. Arrays are (T,) for one item and (items, T) for a batch.

    >>> import lotwise as lw
    >>> solution = lw.solve([1, 2, 3, 1, 1], setup_cost=3, holding_cost=1, unit_cost=1)
    >>> solution
    Solution(cost=19, orders=2, periods=5, method='window')
    >>> solution.breakdown
    {'setup': 6.0, 'unit': 8.0, 'holding': 5.0, 'startup': 0.0, 'backlog': 0.0}
    """

    __slots__ = ("_violations",)

    def __init__(self, production: Floats, stock: Floats | None, costs: Floats, method: str) -> None:
        """Takes the arrays over. `costs` has a column for each item, and a row for the total followed by
        rows in the order of COST_KINDS; rows left off the end are zero.
        """
        self._production, self._stock, self._costs, self._method = production, stock, costs, method
        self._cost_rows = len(costs)
        self._violations: tuple[str, ...] = ()

    def __reduce__(self) -> tuple[type, tuple[object, ...], tuple[None, dict[str, object]]]:
        state = {name: getattr(self, name) for name in _STATE}
        return Solution, (self._production, self._stock, self._costs, self._method), (None, state)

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
        if self._stock is None:
            stock = result_array(self._production.shape)
            demand, production, rows = np.atleast_2d(self._demand, self._production, stock)
            find_stock(demand, production, self._costs[0], rows)
            self._stock = stock
        return self._stock

    @property
    def lost_sales(self) -> Floats:
        """The demand that each period drops."""
        return np.zeros(self._production.shape) if self._lost_sales is None else self._lost_sales

    @property
    def setups(self) -> Flags:
        """Whether the machine is set up in each period. It may be while idle, if that pays or is forced."""
        if self._setups is None:
            self._setups = self._production > 0
        return self._setups

    @property
    def cost(self) -> float | Floats:
        """The plan's total cost: a float for one item, (items,) for a batch. inf where there is no plan."""
        return self._by_item(self._costs[0])

    @property
    def breakdown(self) -> dict[str, float | Floats]:
        """The parts of `cost`, each shaped like it: setup, unit, holding, startup, backlog, any lost_sale."""
        kinds = COST_KINDS[:-1] if self._lost_sales is None else COST_KINDS
        rows = [*self._costs[1 : self._cost_rows], *np.zeros((len(kinds), self._costs.shape[1]))]
        return dict(zip(kinds, map(self._by_item, rows), strict=False))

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
        """Whether every item has a plan, and it keeps every limit."""
        return not self._violations and bool((self._costs[0] < np.inf).all())

    def __repr__(self) -> str:
        parts = [f"cost={self._costs[0].sum():.12g}", f"orders={self.orders.sum()}"]
        if self._production.ndim == 2:
            parts.append(f"items={len(self._production)}")
        parts += [f"periods={self._production.shape[-1]}", f"method={self._method!r}"]
        if self._violations:
            parts.append(f"violations={len(self._violations)}")
        return f"Solution({', '.join(parts)})"

    def _make_room(self, name: str) -> None:
        """Allocates one of the arrays that are written only if they are needed."""
        if getattr(self, name) is None:
            shape = self._production.shape
            setattr(self, name, np.empty(shape, bool) if name == "_setups" else result_array(shape))

    def _by_item(self, costs: Floats) -> float | Floats:
        return costs if self._production.ndim == 2 else costs.item()


def blank_solution(shape: tuple[int, ...]) -> Solution:
    """For the kernels to fill."""
    costs = np.empty((1 + len(COST_KINDS), shape[0] if len(shape) == 2 else 1))
    return Solution(result_array(shape), None, costs, "")
