"""A proved optimum for items that share a machine: column generation at each node, and branching on setups.

    python examples/branch_and_price.py [FILE]

FILE is an instance in Trigeiro's format. Without one, it solves a random line.
"""

import heapq
import sys
from itertools import count

import numpy as np
from column_generation import Line, Master, generate_columns, random_line

import lotwise as lw

ON, OFF, FREE = 1, 0, -1
GAP = 1e-4  # plans that would save less are not looked for


def branch_and_price(line):
    """Returns the least cost, that plan's production, and the number of nodes. Low bounds go first."""
    solver, order = line.solver(), count()
    best, production, nodes = np.inf, None, 0
    waiting = [(-np.inf, next(order), np.full(line.demand.shape, FREE), None)]
    while waiting and waiting[0][0] < best - GAP:
        _, _, fixed, parent = heapq.heappop(waiting)
        master, nodes = Master(line), nodes + 1
        if parent is not None:
            master.add(*inherited(parent, fixed))
        bound, time_price = generate_columns(master, solver, fixed, cutoff=best - GAP)
        if bound >= best - GAP:
            continue
        share = master.mixed(master.setups)
        doubt = np.minimum(share, 1 - share)
        if doubt.max() < 1e-6 and master.overtime.max() < 1e-6:
            best, production = bound, master.mixed(master.production)
            continue

        # At these prices, a setup can be fixed where its other state would lift the bound past the best plan.
        if_on, if_off = solver.setup_sensitivity(**line.prices(time_price), fixed_setups=fixed)
        is_free, least = fixed == FREE, np.minimum(if_on, if_off)
        fixed = np.where(is_free & (bound + if_on - least >= best - GAP), OFF, fixed)
        fixed = np.where(is_free & (bound + if_off - least >= best - GAP), ON, fixed)

        urgency = np.where(is_free, doubt * (line.setup_cost + 1) * 0.9 ** np.arange(doubt.shape[1]), -1)
        choice = np.unravel_index(urgency.argmax(), urgency.shape)
        for state in (ON, OFF) if is_free.any() else ():
            fixed = fixed.copy()
            fixed[choice] = state
            heapq.heappush(
                waiting, (bound, next(order), fixed, (master.item, master.production, master.setups))
            )
    return best, production, nodes


def inherited(plans, fixed):
    """The last plans of a parent that make nothing where a setup is off, with the setups that are now on."""
    item, production, setups = (values[-100:] for values in plans)
    kept = ~(setups & (fixed[item] == OFF)).any(axis=1)
    return item[kept], production[kept], (setups | (fixed[item] == ON))[kept]


def line_of(plant):
    """A plant with one resource, no bill of materials, and costs that do not vary by period."""
    times = np.zeros((2, len(plant.items), 1))
    times[:, plant.routing.item, 0] = plant.routing.unit_time, plant.routing.setup_time
    capacity = np.broadcast_to(plant.capacity[0], plant.demand.shape[1])
    return Line(plant.demand, plant.setup_cost[:, :1], plant.holding_cost[:, :1], *times, capacity)


if __name__ == "__main__":
    line = line_of(lw.read_instance(sys.argv[1], "trigeiro")) if len(sys.argv) > 1 else random_line()
    cost, _, nodes = branch_and_price(line)
    print(f"The best plan costs {cost:,.2f}. Proving it took {nodes:,} nodes.")
