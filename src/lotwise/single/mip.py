"""One item as a mixed-integer program, for HiGHS. Importing this loads HiGHS."""

import numpy as np

from lotwise._arrays import place
from lotwise._errors import InputError
from lotwise._highs import ABSENT, LoadedProgram, Program, Result
from lotwise._types import Floats, Ints
from lotwise.single.conflicts import conflict_error
from lotwise.single.one_item import OneItem
from lotwise.single.price_tiers import add_price_tiers
from lotwise.single.surplus import paying_surplus, surplus_error

_TOLERANCE = 1e-9  # in the program's units, in which a typical quantity and a typical cost are near 1
_LARGEST = 1e15  # HiGHS refuses a greater coefficient


def plan_by_mip(item: OneItem) -> tuple[Floats, Floats]:
    """An optimal plan's production and lost sales, for an item in which `first_conflict` finds none."""
    if np.isinf(paying_surplus(item)).any():
        raise surplus_error(item)
    unit = _typical(np.append(item.demand, [item.min_lot, item.min_stock.max()]))
    if (last := item.price_breaks[:, 0].max(initial=0)) > _LARGEST * unit:
        raise InputError(
            f"price_breaks{place(item.index, None)} has a break at {last:g}, further above the demand than "
            "HiGHS can resolve; check its quantity, or leave it out"
        )
    program, made, orders, lost = _program(item, unit)
    solver = LoadedProgram(
        program,
        mip_abs_gap=0.0,
        mip_feasibility_tolerance=_TOLERANCE,
        primal_feasibility_tolerance=_TOLERANCE,
    )
    values = _solve_without_leaks(solver, made, orders).values
    if values is not None:
        with solver.fixed(values):  # a linear program's basis gives quantities to the last digits
            values = solver.solve().values
    has_gaps = 2 * item.min_lot > item.max_lot or (item.min_lot and item.capacity.min() < np.inf)
    if values is None and (has_gaps or item.droppable.any()):
        raise conflict_error(item)
    if values is None:
        raise InputError(
            f"demand{place(item.index, None)} and its limits span more orders of magnitude than HiGHS can "
            "resolve; use method 'auto'"
        )
    production = np.minimum(np.maximum(values[made] * unit, item.min_lot), item.capacity)
    if item.lot_multiple:
        production = np.round(production / item.lot_multiple) * item.lot_multiple
    for least in item.price_breaks[:, 0]:
        production[np.abs(production - least) <= _TOLERANCE * max(unit, least)] = least
    dropped = np.where(values[lost] * unit > item.slack, np.minimum(values[lost] * unit, item.droppable), 0.0)
    return np.where((values[orders] > 0.5) & (production > item.slack), production, 0.0), dropped


def _program(item: OneItem, unit: float) -> tuple[Program, Ints, Ints, Ints]:
    """The program, with quantities in `unit`s, and its columns for production, ordering and lost sales."""
    every = np.ones(len(item.demand), bool)
    is_open, may_backlog = item.is_open, item.least_stock < 0
    demand = item.demand / unit
    need = np.cumsum(demand) - item.initial_stock / unit
    lowest = np.maximum.accumulate(np.maximum(need + item.least_stock / unit, 0))
    total, lot = max(lowest[-1], need[-1]), item.least_lot / unit
    # No order needs to exceed what is still to be made by more than the last break, unless that pays.
    beyond = (item.last_break + paying_surplus(item)) / unit
    largest = np.minimum(total - np.append(0, lowest[:-1]) + beyond, item.capacity / unit)
    rates = np.array([item.unit_cost, item.holding_cost, item.backlog_cost, item.lost_sale_cost]) * unit
    money = _typical(np.concatenate([item.setup_cost, item.startup_cost, *rates]))
    unit_cost, holding_cost, backlog_cost, lost_sale_cost = rates / money

    program = Program()
    made = program.columns(every, upper=largest, cost=unit_cost)
    stock = program.columns(
        every, lower=item.min_stock / unit, upper=item.most_stock / unit, cost=holding_cost
    )
    owed = program.columns(may_backlog, upper=np.maximum(need, 0), cost=backlog_cost)
    setup_cost = np.where(is_open, item.setup_cost / money, 0)
    orders = set_up = program.columns(
        every, lower=item.fixed_setups == 1, upper=is_open, cost=setup_cost, integer=True
    )
    lost = program.columns(
        every, upper=item.droppable / unit, cost=np.where(item.droppable, lost_sale_cost, 0)
    )

    def at_most_zero(*terms: tuple[Ints, float | Floats]) -> None:
        rows = program.rows(every, upper=0)
        for columns, factors in terms:
            program.add(rows, columns, factors)

    if item.startup_cost.any() or (setup_cost < 0).any() or (item.fixed_setups == 1).any():
        starts = program.columns(every, cost=item.startup_cost / money)
        orders = program.columns(every, upper=1, integer=True)
        at_most_zero((set_up, 1), (_earlier(set_up), -1), (starts, -1))
        at_most_zero((orders, 1), (set_up, -1))
    at_most_zero((made, 1), (orders, -largest))
    further = np.full(len(every), ABSENT)  # a period's orders after the first
    if item.max_lot < np.inf:
        most = np.ceil(largest * unit / item.max_lot)
        further = program.columns(is_open, upper=most, cost=np.maximum(setup_cost, 0), integer=True)
        at_most_zero((made, 1), (orders, -item.max_lot / unit), (further, -item.max_lot / unit))
        at_most_zero((further, 1), (orders, -most))
    if len(item.price_breaks):
        saved = np.maximum(item.unit_cost - item.price_breaks[:, 1:], 0) * unit / money
        add_price_tiers(program, made, orders, item.price_breaks[:, :1] / unit, saved, largest)
    if lot:
        at_most_zero((orders, lot), (further, lot), (made, -1))
    if not item.has_lots:
        program.add(program.rows(True, upper=total), [made, lost])
    if item.droppable.any():
        for period in range(len(every) - int(min(item.shelf_life, len(every) + 1)) + 1):
            in_time = slice(period + 1, period + int(item.shelf_life))
            program.add(
                program.rows(True, upper=demand[in_time].sum()), np.append(stock[period], lost[in_time])
            )
    if item.lot_multiple:
        rows = program.rows(every, lower=0, upper=0)
        program.add(rows, made)
        program.add(rows, program.columns(every, integer=True), -item.lot_multiple / unit)

    # Each period's demand is lost, or met by stock, backlog or production, which takes an order.
    wanted = np.append(need[0], demand[1:])
    balance, unordered = (
        program.rows(every, lower=wanted, upper=wanted),
        program.rows(wanted > 0, lower=wanted),
    )
    for columns, factor in [(_earlier(owed), -1), (stock, -1)]:
        program.add(balance, columns, factor)
    program.add(balance, [_earlier(stock), made, owed, lost])
    program.add(unordered, [_earlier(stock), owed, lost])
    program.add(unordered, orders, wanted)
    return program, made, orders, lost


def _solve_without_leaks(solver: LoadedProgram, made: Ints, orders: Ints) -> Result:
    """Branches where HiGHS takes a tiny fraction of a setup for none, yet produces under it."""
    result = solver.solve()
    if result.status != "optimal" or result.values is None:
        return Result()
    leaks = np.flatnonzero((result.values[orders] < 0.5) & (result.values[made] > _TOLERANCE))
    if not len(leaks):
        return result
    pair = np.array([orders[leaks[0]], made[leaks[0]]])
    branches = []
    for lower, upper in [([0, 0], [0, 0]), ([1, 0], solver.upper[pair])]:
        solver.set_limits(pair, lower, upper)
        branches.append(_solve_without_leaks(solver, made, orders))
    solver.set_limits(pair, solver.lower[pair], solver.upper[pair])
    return min(branches, key=lambda branch: branch.objective)


def _earlier(columns: Ints) -> Ints:
    return np.append(ABSENT, columns[:-1])


def _typical(values: Floats) -> float:
    """A power of two near the median size, so that dividing by it rounds nothing."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    return float(2 ** np.round(np.log2(np.median(sizes)))) if len(sizes) else 1.0
