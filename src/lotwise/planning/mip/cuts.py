"""The inequalities that make the linear relaxation tight.

Cumulative production never falls below its lower limit, so the limit's steps d act as the item's own
demand, whatever its parents do, and the excess E over it as its (echelon) stock. Demand from s until the
first order in s..t must come from stock:

    E[s-1] + sum over u in s..t of d[u..t] * ordered[u]  >=  d[s..t]

An item that may be in backlog uses its real stock and demand, and adds what it owes in s..t to the left.
"""

import numpy as np

from lotwise._types import Floats, Ints
from lotwise.planning.mip.formulation import Formulation

_MOST_ENTRIES = 2_000_000  # beyond this the relaxation takes longer than its bound is worth


def tighten(form: Formulation, known_flow: Floats) -> None:
    """Adds the rows for every s..t up to a little longer than the item's longest lot in a known plan."""
    scaled, program = form.scaled, form.program
    items = np.flatnonzero(form.has_setup & ~scaled.settled)
    periods = scaled.shape[1]
    waits = scaled.may_wait[items].any(axis=1, keepdims=True)
    own = np.maximum.accumulate(np.maximum(scaled.own_need[items], 0.0), axis=1)
    level = np.pad(np.where(waits, own, scaled.lower[items]), ((0, 0), (1, 0)))  # before each period
    demand = np.diff(level, axis=1)

    echelon = program.columns(~waits, upper=np.maximum(scaled.upper - scaled.lower, 0.0)[items])
    balance = program.rows(~waits, lower=demand, upper=demand)
    program.add(balance, form.flow[items])
    program.add(balance, echelon, -1)
    program.add(balance[:, 1:], echelon[:, :-1])
    stock = np.where(waits, form.held[items], echelon)

    reach = _longest_lot(known_flow[items]) + 2
    ordered, owed = form.allowed[items], form.owed[items]
    budget = program.entry_count + _MOST_ENTRIES
    for span in range(1, min(reach.max(initial=0), periods) + 1):
        # A row whose last period has no demand is implied by a shorter one.
        item, first = np.nonzero((demand[:, span - 1 :] > 0) & (reach[:, None] >= span))
        if program.entry_count + len(item) * (span + 1) > budget:
            break
        cells = item[:, None], first[:, None] + np.arange(span)
        to_come = level[item, first + span, None] - level[cells]
        rows = program.rows(True, lower=to_come[:, 0])
        program.add(rows, stock[item, first - 1], first > 0)
        program.add(rows[:, None], ordered[cells], to_come)
        program.add(rows[:, None], owed[cells])


def _longest_lot(flow: Floats) -> Ints:
    """The most periods from one of each item's orders to its next, or to the end."""
    periods = np.arange(flow.shape[1])
    last_order = np.maximum.accumulate(np.where(flow > 0, periods, -1), axis=1)
    return np.where(last_order < 0, 0, periods - last_order + 1).max(axis=1)
