"""Better dates than serving in turn gives, from a plant whose only cost is lateness.

An item's deliveries are the orders of a sale: an added parent that has its demand. Ordinarily the sale may be
in backlog, from the dates that parts allow. Where the program is small, it is due at the very end instead,
costs less the sooner it is made, and may not run ahead of the demand; that shares out scarce parts exactly.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from lotwise._terms import TERMS, absent
from lotwise._types import Floats, Ints
from lotwise.planning.delay.dates import (
    Dates,
    backlog_costs,
    is_in_time,
    soonest,
    starting_now,
    to_length,
    with_plan,
)
from lotwise.planning.mip.scope import is_linear, is_modelled
from lotwise.planning.model.network import arrange
from lotwise.planning.model.plant import Bom, Plant
from lotwise.planning.operators.programs import solve_briefly
from lotwise.planning.run import Run

_UNPRICED = 1000  # lateness without a price weighs so many times the dearest with one
_LIMITS = ("quantity", "periods")  # the measures of the terms that are no costs
_SMALL, _SMALL_IF_LINEAR = 1500, 20_000  # item-periods


def is_small(plant: Plant) -> bool:
    network = arrange(_costless(starting_now(plant)))
    return is_modelled(network) and plant.demand.size <= (_SMALL_IF_LINEAR if is_linear(network) else _SMALL)


def improved(dates: Dates, by_parts: Floats, run: Run) -> tuple[Dates, bool]:
    """Also whether Ctrl-C cut it short. `by_parts` are the deliveries that parts alone allow."""
    assert dates.flow is not None
    plant, rates = _costless(starting_now(dates.plant)), backlog_costs(dates.plant).mean(axis=1)
    (items, periods), priced = plant.demand.shape, np.isfinite(rates)
    weight = np.where(priced, rates, _UNPRICED * rates.max(where=priced, initial=0) or 1.0)[:, None]
    is_exact, sold = is_small(dates.plant), plant.demand.any(axis=1)
    if is_exact:
        sales = np.flatnonzero(sold)
        wanted = plant.demand[sales].cumsum(axis=1)
        at_the_end = wanted * (np.arange(periods) == periods - 1)
        terms = {"unit_cost": weight[sales] * np.arange(periods), "max_stock": wanted - at_the_end}
        plant = _with_sales(plant, sales, demand=at_the_end, **terms)
    else:
        is_used = np.bincount(plant.bom.component, minlength=items) > 0
        sales = np.flatnonzero(sold & (is_used | plant.phantom))
        demand = to_length(by_parts, periods)
        plant = replace(
            plant, demand=demand, backlog_cost=np.where((is_used | plant.phantom)[:, None], np.inf, weight)
        )
        plant = _with_sales(
            plant, sales, demand=demand[sales], backlog_cost=weight[sales], max_stock=np.zeros((1, 1))
        )

    fitting = np.vstack([dates.flow, dates.delivered[sales]])
    run = replace(run, method="optimize", objective="cost", progress=None)
    search = run.begin(plant)
    search.offer(fitting)
    found = run.complete(search, solve_briefly if is_exact else None)
    is_interrupted = found.stopped_by == "interrupt"
    if not is_in_time(plant, found):
        return dates, is_interrupted
    flow = found.flow[:items].copy()
    delivered = soonest(starting_now(dates.plant), flow, run.threads)
    if _lateness(delivered, weight) >= _lateness(dates.delivered, weight) * (1 - 1e-9):
        return dates, is_interrupted
    return with_plan(dates, delivered, flow), is_interrupted


def _lateness(delivered: Floats, weight: Floats) -> float:
    """Plus a constant."""
    return float((weight * delivered).sum(axis=0) @ np.arange(delivered.shape[1]))


def _costless(plant: Plant) -> Plant:
    """With the limits that hold for any plan, and no costs, rules, minimum stock or wishes."""
    free: dict[str, Any] = {
        name: absent(name, len(plant.items)) for name, term in TERMS.items() if term.measure not in _LIMITS
    }
    free["setup_cost"] = np.where(np.isinf(plant.setup_cost), np.inf, 0.0)
    return replace(
        plant,
        **free,
        min_stock=absent("min_stock", len(plant.items)),
        rule=plant.rule * plant.phantom,
        capacity=np.where(np.isinf(plant.overtime_cost), plant.capacity, np.inf),
        families=replace(plant.families, setup_cost=0 * plant.families.setup_cost),
    )


def _with_sales(plant: Plant, sales: Ints, **own: Floats) -> Plant:
    """A parent for each of those items, after the others, which takes over its demand and has those terms."""
    items, count = len(plant.items), len(sales)
    demand = plant.demand.copy()
    demand[sales] = 0
    plant = replace(plant, demand=demand)
    arrays: dict[str, Any] = {}
    for name, values in vars(plant).items():
        if isinstance(values, np.ndarray) and name not in ("capacity", "overtime_cost"):
            plain = (
                TERMS[name].absent if name in TERMS and values.ndim < 3 else np.inf if values.ndim == 3 else 0
            )
            added = own.get(name, np.full((1, *values.shape[1:]), plain, values.dtype))
            shape = np.broadcast_shapes(values.shape[1:], added.shape[1:])
            arrays[name] = np.concatenate(
                [np.broadcast_to(values, (items, *shape)), np.broadcast_to(added, (count, *shape))]
            )
    bom = Bom(
        np.append(plant.bom.parent, items + np.arange(count)),
        np.append(plant.bom.component, sales),
        np.append(plant.bom.quantity, np.ones(count)),
    )
    return replace(plant, **arrays, items=plant.items + tuple(plant.items[i] for i in sales), bom=bom)
