"""The three models as programs for HiGHS, written from their definitions."""

import numpy as np

from lotwise._highs import LoadedProgram, Program


def optimum(program):
    result = LoadedProgram(program, mip_feasibility_tolerance=1e-9).solve()
    assert result.status != "stopped"
    return result.objective


def _line(program, unit, holding, taken):
    """Production and stock that end at zero, and the rows that balance them against what is `taken`."""
    not_last = np.arange(unit.shape[1]) < unit.shape[1] - 1
    made = program.columns(np.isfinite(unit), cost=unit)
    stock = program.columns(np.isfinite(holding) & not_last, cost=holding)
    out = np.zeros(unit.shape)
    out[-1] = taken
    balance = program.rows(True, lower=out, upper=out)
    program.add(balance, made)
    program.add(balance[:-1], made[1:], -1)
    program.add(balance, stock, -1)
    program.add(balance[:, 1:], stock[:, :-1])
    return made, balance


def serial_program(demand, *, setup_cost, holding_cost, unit_cost, backlog_cost=None, by_period=False):
    """Costs are rates of shape (stages, periods), and backlog (periods,).

    `by_period` gives each period's demand a flow of its own: a larger program with a far tighter relaxation.
    """
    program, is_open = Program(), np.isfinite(setup_cost)
    setups = program.columns(True, upper=is_open, cost=np.where(is_open, setup_cost, 0), integer=True)
    for part in np.diag(demand) if by_period else [demand]:
        made, balance = _line(program, unit_cost, holding_cost, part)
        most = np.cumsum(part[::-1])[::-1]
        if backlog_cost is not None:
            owed = program.columns(np.isfinite(backlog_cost[:-1]), cost=backlog_cost[:-1])
            program.add(balance[-1, :-1], owed)
            program.add(balance[-1, 1:], owed, -1)
            most = most[0]
        forcing = program.rows(np.ones(made.shape), upper=0)
        program.add(forcing, made)
        program.add(forcing, setups, -most)
    return program


def deliveries_program(total, *, min_delivery, max_delivery, unit_cost, holding_cost):
    program = Program()
    _, balance = _line(program, unit_cost, holding_cost, 0)
    delivered = program.columns(True, lower=min_delivery, upper=max_delivery)
    program.add(balance[-1], delivered, -1)
    program.add(program.rows([True], lower=total, upper=total), delivered)
    return program


def streaming_program(times):
    """A lot of 1. Machine i reaches the quantity q at start + time * q, plus its pause once q > split."""
    program, machines = Program(), len(times)
    big = 2 * sum(times)
    is_last = np.arange(machines) == machines - 1
    start, pause = (program.columns(True, cost=is_last) for _ in range(2))
    split = program.columns(np.ones(machines), upper=1)
    program.columns([True], lower=1, upper=1, cost=times[-1])

    def require(terms, least):
        columns, factors = zip(*terms, strict=True)
        program.add(program.rows([True], lower=least), columns, factors)

    for i, j in zip(range(machines - 1), range(1, machines), strict=True):
        lead, slower = [(start[j], 1), (start[i], -1)], times[j] - times[i]
        (later,) = program.columns([True], upper=1, integer=True)  # j splits at a greater quantity than i
        require([(split[j], 1), (split[i], -1), (later, -1)], -1)
        require([(split[i], 1), (split[j], -1), (later, 1)], 0)
        require(lead, 0)
        require([*lead, (pause[j], 1), (pause[i], -1)], -slower)
        for corner in (split[i], split[j]):
            require([*lead, (corner, slower), (pause[i], -1), (later, -big)], -big)
        require([*lead, (split[j], slower), (later, big)], 0)
        require([*lead, (split[i], slower), (pause[j], 1), (pause[i], -1), (later, big)], 0)
    return program
