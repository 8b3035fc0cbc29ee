"""The arguments of `solve` as checked arrays, for the errors and for whatever Python does itself."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lotwise._arrays import check_range, refuse
from lotwise._core.single.tables import OPTIONAL, Tables
from lotwise._errors import InputError
from lotwise._terms import SINGLE_TERMS, TERMS
from lotwise._types import Floats
from lotwise.single import lot_arguments
from lotwise.single.arrays import Shape, by_item, by_period, read_demand

ALL_TERMS = TERMS | SINGLE_TERMS
_SIGNED = ("setup_cost", "holding_cost", "unit_cost", "initial_stock")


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
    min_stock: Floats
    initial_stock: Floats  # this and the next six have one column
    min_lot: Floats
    lot_multiple: Floats
    max_lot: Floats | None = None  # a whole multiple; inf for no limit
    shelf_life: Floats | None = None  # inf for goods that keep
    initial_setup: Floats | None = None
    final_backlog: Floats | None = None
    backlog_cost: Floats | None = None  # inf forbids backlog in a period
    lost_sale_cost: Floats | None = None  # likewise
    startup_cost: Floats | None = None
    max_stock: Floats | None = None  # inf for no limit
    capacity: Floats | None = None  # likewise
    fixed_setups: Floats | None = None
    price_breaks: Floats | None = None  # (1 or items, breaks, 2), as in lot_terms.py

    @property
    def terms(self) -> dict[str, Floats]:
        """The costs and limits that are given."""
        return {name: term for name in ALL_TERMS if (term := getattr(self, name)) is not None}

    @property
    def list_price(self) -> Floats:
        """The unit cost of the smallest order."""
        if self.price_breaks is None:
            return self.unit_cost
        return lot_arguments.list_price(self.unit_cost, self.price_breaks, self.min_lot, self.lot_multiple)

    def subset(self, items: Sequence[int]) -> "Problem":
        demand = self.demand[items]
        taken: dict[str, Any] = {name: term[items] for name, term in self.terms.items() if len(term) > 1}
        return replace(self, shape=demand.shape, demand=demand, **taken)


def read_problem(
    demand: ArrayLike, *, setup_cost: ArrayLike, holding_cost: ArrayLike, **others: Any
) -> Problem:
    """Refuses whatever cannot be used, with its place and the cause."""
    demand = read_demand(demand)
    given = {"setup_cost": setup_cost, "holding_cost": holding_cost}
    given |= {name: 0 for name in ALL_TERMS if name not in OPTIONAL | given.keys()} | others
    terms: dict[str, Any] = {name: read_term(name, term, demand.shape) for name, term in given.items()}
    problem = Problem(demand.shape, demand if demand.ndim == 2 else demand[None], **terms)
    check_range("demand", problem.demand)
    for name, values in problem.terms.items():
        _check_values(name, values)
    _check_together(problem)
    return problem


def problem_of(tables: Tables) -> Problem:
    return read_problem(tables.demand, **tables.arguments())


def tables_of(problem: Problem) -> Tables:
    return Tables(problem.demand.reshape(problem.shape), problem.terms, read_term)


def read_term(name: str, value: Any, shape: Shape | None) -> Floats | None:
    """Fits one argument to demand of `shape`, which is None when that is yet to be read."""
    if name == "demand" or shape is None:
        demand = read_demand(value)
        if shape is not None and demand.shape != shape:
            raise InputError(f"demand has shape {demand.shape}, but the solver's has shape {shape}")
        return demand
    if name not in ALL_TERMS:
        raise TypeError(f"got an unexpected keyword argument {name!r}")
    if value is None and name in OPTIONAL:
        return None
    if name == "price_breaks":
        return lot_arguments.read_price_breaks(value, shape)
    return (by_item if ALL_TERMS[name].by == "item" else by_period)(name, value, shape)


def row_dimensions(name: str) -> int:
    """The fewest dimensions of an argument whose first runs over items."""
    return 2 if name == "demand" else {"item": 1, "period": 2, "break": 3}[ALL_TERMS[name].by]


def _check_values(name: str, values: Floats) -> None:
    term = ALL_TERMS[name]
    if name == "fixed_setups":
        refuse(name, values, ~np.isin(values, (1, 0, -1)), "it must be 1 for on, 0 for off or -1 for free")
    elif term.measure == "state":
        refuse(name, values, (values != 0) & (values != 1), "it must be true or false, 1 or 0")
    elif name != "price_breaks":
        check_range(
            name, values, signed=name in _SIGNED, infinite=term.absent == np.inf or name == "setup_cost"
        )
    if name == "shelf_life":
        reason = "it must be a whole number of periods, from 1; use inf or None for goods that keep"
        refuse(name, values, (values < 1) | (values != np.floor(values)), reason)


def _check_together(problem: Problem) -> None:
    lots = problem.min_lot, problem.lot_multiple
    if problem.backlog_cost is not None:
        may_owe, both = problem.backlog_cost < np.inf, problem.holding_cost + problem.backlog_cost
        reason = "it must be 0 where there is a backlog_cost"
        refuse("min_stock", problem.min_stock, (problem.min_stock > 0) & may_owe, reason)
        refuse("holding_cost plus backlog_cost", both, both < 0, "the sum cannot be negative")
    if problem.max_lot is not None:
        most = problem.demand.sum(axis=1, keepdims=True) + np.maximum(-problem.initial_stock, 0)
        most = most + problem.min_stock.max(axis=1, keepdims=True, initial=0)
        problem.max_lot = lot_arguments.whole_max_lot(problem.max_lot, *lots, most)
    if problem.price_breaks is not None:
        lot_arguments.check_breaks_fall(problem.list_price, problem.price_breaks, *lots)
