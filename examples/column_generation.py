"""The best Lagrangian bound for items that share a machine, by column generation.

A linear program mixes whole plans for each item within the machine's time. Its dual values price that time,
and one batch solve under those prices finds the plans that could improve the mix.
"""

from dataclasses import dataclass

import highspy
import numpy as np

import lotwise as lw

OVERTIME_COST = 1e4  # keeps the program feasible, and is far more than time is worth


@dataclass
class Line:
    """Demand is (items, periods), capacity is (periods,), and the rest are (items, 1)."""

    demand: np.ndarray
    setup_cost: np.ndarray
    holding_cost: np.ndarray
    unit_time: np.ndarray
    setup_time: np.ndarray
    capacity: np.ndarray

    def solver(self):
        return lw.Solver(
            self.demand, setup_cost=self.setup_cost, holding_cost=self.holding_cost, on_infeasible="inf"
        )

    def prices(self, time_price):
        """What an item pays once the machine's time has a price."""
        return {
            "unit_cost": self.unit_time * time_price,
            "setup_cost": self.setup_cost + self.setup_time * time_price,
        }


def random_line(items=5, periods=10, seed=0):
    rng = np.random.default_rng(seed)
    return Line(
        demand=rng.integers(75, 126, (items, periods)) * (rng.random((items, periods)) < 0.9),
        setup_cost=200 * rng.integers(1, 6, (items, 1)),
        holding_cost=rng.integers(1, 6, (items, 1)),
        unit_time=np.ones((items, 1)),
        setup_time=rng.integers(20, 40, (items, 1)),
        capacity=np.full(periods, 140.0 * items),
    )


class Master:
    """A row for each period's time and each item; a column for each period's overtime and each plan."""

    def __init__(self, line):
        self.line, self.highs = line, highspy.Highs()
        self.highs.silent()
        self.highs.setOptionValue("presolve", "off")
        items, periods = line.demand.shape
        self.item, self.production = np.empty(0, int), np.empty((0, periods))
        self.setups = np.empty((0, periods), bool)
        for capacity in line.capacity:
            self.highs.addRow(-np.inf, capacity, 0, [], [])
        for _ in range(items):
            self.highs.addRow(1, 1, 0, [], [])
        for period in range(periods):
            self.highs.addCol(OVERTIME_COST, 0, np.inf, 1, [period], [-1])

    def add(self, item, production, setups):
        """Adds a plan for each entry of `item`."""
        line, items = self.line, len(self.line.demand)
        stock = (production - line.demand[item]).cumsum(axis=1)
        cost = (line.setup_cost[item] * setups + line.holding_cost[item] * stock).sum(axis=1)
        entries = np.hstack(
            [line.unit_time[item] * production + line.setup_time[item] * setups, np.eye(items)[item]]
        )
        columns, rows = entries.nonzero()
        count, starts = len(item), np.searchsorted(columns, range(len(item)))
        self.highs.addCols(
            count,
            cost,
            np.zeros(count),
            np.full(count, np.inf),
            len(rows),
            starts,
            rows,
            entries[columns, rows],
        )
        self.item, self.production = np.append(self.item, item), np.vstack([self.production, production])
        self.setups = np.vstack([self.setups, setups])

    def solve(self):
        """Returns the price of each period's time, and the price of each item."""
        self.highs.run()
        solution, periods = self.highs.getSolution(), len(self.line.capacity)
        self.overtime, self.weights = np.split(np.array(solution.col_value), [periods])
        time_price, item_price = np.split(np.array(solution.row_dual), [periods])
        return np.maximum(-time_price, 0), item_price

    def mixed(self, plans):
        """Each item's weighted mean of the plans' `production` or `setups`."""
        return (np.eye(len(self.line.demand))[self.item].T * self.weights) @ plans


def generate_columns(master, solver, fixed_setups=None, cutoff=np.inf):
    """Returns a lower bound and the time prices that prove it. It stops early at a bound of `cutoff`."""
    line = master.line
    plan = solver.solve(fixed_setups=fixed_setups)
    if not plan.feasible:
        return np.inf, None
    improves = np.ones(len(line.demand), bool)
    while improves.any():
        master.add(np.flatnonzero(improves), plan.production[improves], plan.setups[improves])
        time_price, item_price = master.solve()
        solver.solve(**line.prices(time_price), fixed_setups=fixed_setups, out=plan)
        bound = (
            plan.cost.sum() - time_price @ line.capacity
        )  # true for any prices, however the program was solved
        improves = (plan.cost < item_price - 1e-6) & (bound < cutoff)
    return bound, time_price


if __name__ == "__main__":
    line = random_line()
    master = Master(line)
    bound, _ = generate_columns(master, line.solver())
    print(f"No plan costs less than {bound:,.2f}. That took {len(master.item)} columns.")
