"""Lot sizing for stages in a line."""

import numpy as np
from numpy.typing import ArrayLike

from lotwise._core.lines import serial as kernel
from lotwise._errors import InputError
from lotwise._simd import vector_lanes
from lotwise._threads import thread_count
from lotwise._types import Floats
from lotwise.lines.concave import CostLike, Spans
from lotwise.lines.joint import JointCost, JointFunction, joint_flows
from lotwise.lines.problem import Line, checked_line
from lotwise.lines.results import SerialPlan

MEMORY_LIMIT = 4e9  # bytes of tables


def solve_serial(
    demand: ArrayLike,
    *,
    setup_cost: ArrayLike,
    holding_cost: CostLike,
    unit_cost: CostLike = 0,
    backlog_cost: CostLike | None = None,
    joint_cost: JointFunction | None = None,
    stages: int | None = None,
    method: str = "auto",
    threads: int | None = None,
) -> SerialPlan:
    """The cheapest plan for M stages in a line over T periods, each stage making one unit out of one.

    A stage pays `setup_cost` in each period it produces (inf closes the period) and `unit_cost` on what it
    makes. Its closing stock pays `holding_cost`. With a `backlog_cost` the last stage may serve demand late,
    up to the last period. Costs broadcast to (M, T), upstream first; `stages` gives M where none is 2-D.

    The last three costs may be any concave function: a rate, a `PiecewiseLinear`, or a callable
    `(stage, period, quantities) -> costs`, which gets positions from 0 and an array of positive quantities.

    It takes O(M T^4) time and O(M T^3) memory, both halved without backlog. Where all costs are rates, and
    no stage but the last gains by producing before the next one does, it takes O(M T^3) and O(M T^2).
    `method` asks for one of those two recursions, "general" or "nested".

    `joint_cost(stage, period, production, stock) -> costs` adds a cost that is concave in the two arrays of
    quantities together. That takes O(M T^(M+1)), and so is for a few stages.

    Raises `InputError` for a cost that is not concave or tables over 4 GB, and `InfeasibleError` where
    closed periods leave no plan.

    >>> plan = solve_serial(
    ...     [100, 200, 300],
    ...     setup_cost=[[400], [300]],
    ...     holding_cost=[[2, 0, 0], [1, 3, 0]],
    ...     backlog_cost=[2, 4, 0],
    ... )
    >>> print(plan)
    SerialPlan(cost 1,200.00, 3 lots on 2 stages x 3 periods)
    period  stage 1  stage 2  end stock
         1        0        0       -100
         2      600      300          0
         3        0      300          0
    """
    line = checked_line(demand, setup_cost, holding_cost, unit_cost, backlog_cost, stages)
    workers, lanes = thread_count(threads), vector_lanes()
    rates = _nested_rates(line)
    exact = ["joint"] if joint_cost is not None else ["general"] if rates is None else ["nested", "general"]
    if method not in ("auto", *exact):
        raise InputError(f"method is {method!r}; for this line's costs choose from auto, {', '.join(exact)}")
    method = exact[0] if method == "auto" else method
    if joint_cost is not None:
        production, stock = joint_flows(line, joint := JointCost(joint_cost))
        return line.priced(production, stock, method, joint=joint.total(production, stock))
    rates = rates if method == "nested" else None
    if not line.demand.any():
        return line.priced(np.zeros(line.shape), np.zeros(line.shape), method)
    _require_memory(line, nested=rates is not None)

    spans = Spans(line.demand)
    holding, backlog = line.holding.compiled(spans, line.shape), line.backlog.compiled(spans, line.shape)
    if rates is None:
        unit = line.unit.compiled(spans, line.shape)
        recursion = kernel.Recursion(
            spans.quantity, line.setup, unit, holding, backlog, line.may_owe, workers, lanes
        )
        made = recursion.solve()
    else:
        made = kernel.solve_nested(spans.quantity, rates, holding, backlog, workers, lanes)
    if made is None:
        raise line.why_no_plan()
    production, stock = kernel.flows(spans.quantity, made)
    return line.priced(production, stock, method)


def _nested_rates(line: Line) -> Floats | None:
    """The nested recursion's rates, if it is exact for this line.

    It is if a lot that the next stage leaves untouched can always be put off a period at no extra cost:
    its setup gets no dearer, and neither does making it later while holding its input instead of its output.
    """
    if line.unit.rate is None or line.holding.rate is None or line.backlog.rate is None:
        return None
    rates = np.zeros((4, *line.shape))
    setup, unit, through, input_holding = rates
    setup[:], unit[:] = line.setup, line.unit.rate
    input_holding[1:, :-1] = np.broadcast_to(line.holding.rate, line.shape)[:-1, :-1]
    if max(unit.max(), input_holding.max()) == np.inf or (setup[:-1, 1:] > setup[:-1, :-1]).any():
        return None
    if (unit[:-1, 1:] + input_holding[:-1, :-1] > unit[:-1, :-1] + input_holding[1:, :-1]).any():
        return None
    with np.errstate(over="ignore"):  # the plan's cost then overflows too, and is refused
        np.cumsum(unit[::-1], axis=0, out=through[::-1])
    return rates


def _require_memory(line: Line, *, nested: bool) -> None:
    stages, periods = line.shape
    table = (periods + 16) ** 2
    if nested:
        cells = (2 * stages + 3) * table
    else:
        states = periods * (periods + 1) * (2 * periods + 1 if line.may_owe else periods + 2) // 6
        cells = (stages - 1) * states + 10 * table
    if 8 * cells > MEMORY_LIMIT:
        raise InputError(
            f"{stages:,} stages x {periods:,} periods need {8 * cells / 1e9:,.1f} GB of memory, over the "
            f"limit of {MEMORY_LIMIT / 1e9:g} GB; use fewer, longer periods or a shorter horizon"
        )
