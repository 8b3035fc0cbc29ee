"""The arguments of `solve`, read once into the form that every kernel takes."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from lotwise._arrays import check_range, refuse
from lotwise._errors import InputError
from lotwise._types import Floats
from lotwise.single import lot_arguments
from lotwise.single.arrays import Shape, by_item, by_period, read_demand

METHODS = ("auto", "envelope", "quadratic", "cubic", "mip")
_OPTIONAL = ("backlog_cost", "startup_cost", "max_stock", "max_lot", "shelf_life", "price_breaks")


@dataclass(slots=True)
class Problem:
    """Contiguous float arrays of two dimensions, which may share the caller's memory.

    Demand is (items, T). Every other array broadcasts to it: each dimension is full or has length 1.
    """

    shape: Shape  # of the caller's demand, and so of the results: (T,) or (items, T)
    demand: Floats
    setup_cost: Floats  # inf closes a period
    holding_cost: Floats
    unit_cost: Floats
    backlog_cost: Floats | None  # inf forbids backlog in a period
    startup_cost: Floats | None
    min_stock: Floats
    max_stock: Floats | None  # inf for no limit
    initial_stock: Floats  # this and the next four have one column
    min_lot: Floats
    lot_multiple: Floats
    max_lot: Floats | None = None  # a whole multiple; inf for no limit
    shelf_life: Floats | None = None  # inf for goods that keep
    price_breaks: Floats | None = None  # (1 or items, breaks, 2), as in lot_terms.py

    @property
    def features(self) -> list[str]:
        """The arguments that take this beyond the basic problem."""
        names = [name for name in _OPTIONAL if getattr(self, name) is not None]
        return names + [name for name in ("min_lot", "lot_multiple") if np.count_nonzero(getattr(self, name))]

    @property
    def list_price(self) -> Floats:
        """The unit cost of the smallest order."""
        if self.price_breaks is None:
            return self.unit_cost
        return lot_arguments.list_price(self.unit_cost, self.price_breaks, self.min_lot, self.lot_multiple)

    def with_costs(self, **costs: ArrayLike | None) -> "Problem":
        """The problem with those costs replaced that are not None. Their values are not checked yet."""
        given = {name: by_period(name, cost, self.shape) for name, cost in costs.items() if cost is not None}
        return replace(self, **given)  # type: ignore[arg-type]

    def check(self) -> "Problem":
        """Itself, if every value can be used; otherwise an InputError."""
        check_range("demand", self.demand)
        if self.backlog_cost is not None:
            reason = "it must be 0 where there is a backlog_cost"
            refuse("min_stock", self.min_stock, (self.min_stock > 0) & (self.backlog_cost < np.inf), reason)
        if self.max_lot is not None:
            most = self.demand.sum(axis=1, keepdims=True) + self.min_stock.max(
                axis=1, keepdims=True, initial=0
            )
            lot_arguments.check_order_count(self.max_lot, most)
        return self.check_costs()

    def check_costs(self) -> "Problem":
        """The part of `check` that concerns the setup, unit and holding costs."""
        check_range("setup_cost", self.setup_cost, infinite=True)
        check_range("holding_cost", self.holding_cost, signed=True)
        check_range("unit_cost", self.unit_cost, signed=True)
        if self.price_breaks is not None:
            lot_arguments.check_breaks_fall(
                self.list_price, self.price_breaks, self.min_lot, self.lot_multiple
            )
        if min(self.holding_cost.min(initial=0), self.unit_cost.min(initial=0)) == 0:
            return self  # the rest limits negative rates, and would allocate in a Solver's inner loop
        if self.backlog_cost is not None:
            both = self.holding_cost + self.backlog_cost
            refuse("holding_cost plus backlog_cost", both, both < 0, "the sum cannot be negative")
        restricted = (self.min_lot > 0) | (self.lot_multiple > 0)
        cause = "min_lot or lot_multiple"
        if self.price_breaks is not None:
            restricted, cause = restricted | (self.price_breaks[:, :1, 0] < np.inf), f"price_breaks, {cause}"
        if restricted.any():
            reason = f"with {cause} it cannot be negative, or surplus would pay without end"
            refuse("holding_cost", self.holding_cost, restricted & (self.holding_cost < 0), reason)
            refuse("unit_cost", self.unit_cost, restricted & (self.unit_cost < 0), reason)
        return self


def read_problem(
    demand: ArrayLike,
    *,
    setup_cost: ArrayLike,
    holding_cost: ArrayLike,
    unit_cost: ArrayLike = 0,
    backlog_cost: ArrayLike | None = None,
    startup_cost: ArrayLike | None = None,
    initial_stock: ArrayLike = 0,
    min_stock: ArrayLike = 0,
    max_stock: ArrayLike | None = None,
    min_lot: ArrayLike = 0,
    lot_multiple: ArrayLike = 0,
    max_lot: ArrayLike | None = None,
    price_breaks: ArrayLike | None = None,
    shelf_life: ArrayLike | None = None,
) -> Problem:
    """Checks types and shapes. Follow it with `Problem.check`, which reads demand and the three basic costs.

    The two steps are apart because the basic kernel checks those values as it goes, in the same pass.
    """
    demand = read_demand(demand)
    shape = demand.shape

    def optional(name: str, value: ArrayLike | None, *, infinite: bool = False) -> Floats | None:
        return None if value is None else checked(name, by_period(name, value, shape), infinite=infinite)

    def quantity(name: str, value: ArrayLike) -> Floats:
        return checked(name, by_item(name, value, shape))

    def checked(name: str, values: Floats, *, infinite: bool = False) -> Floats:
        check_range(name, values, infinite=infinite)
        return values

    problem = Problem(
        shape=shape,
        demand=demand if demand.ndim == 2 else demand[None],
        setup_cost=by_period("setup_cost", setup_cost, shape),
        holding_cost=by_period("holding_cost", holding_cost, shape),
        unit_cost=by_period("unit_cost", unit_cost, shape),
        backlog_cost=optional("backlog_cost", backlog_cost, infinite=True),
        startup_cost=optional("startup_cost", startup_cost),
        min_stock=checked("min_stock", by_period("min_stock", min_stock, shape)),
        max_stock=optional("max_stock", max_stock, infinite=True),
        initial_stock=quantity("initial_stock", initial_stock),
        min_lot=quantity("min_lot", min_lot),
        lot_multiple=quantity("lot_multiple", lot_multiple),
    )
    if max_lot is not None:
        problem.max_lot = lot_arguments.read_max_lot(max_lot, shape, problem.min_lot, problem.lot_multiple)
    if price_breaks is not None:
        problem.price_breaks = lot_arguments.read_price_breaks(price_breaks, shape)
    if shelf_life is not None:
        problem.shelf_life = lot_arguments.read_shelf_life(shelf_life, shape)
    return problem


def check_method(method: str) -> None:
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"method is {method!r}; choose from {', '.join(METHODS)}")
