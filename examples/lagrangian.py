"""A lower bound for items that share a machine, by Lagrangian relaxation.

Put a price on each period's machine time and the items separate, so one batch solve gives a bound.
Subgradient steps then raise the price where the machine is overloaded and lower it where time is spare.
"""

import numpy as np

import lotwise as lw

rng = np.random.default_rng(0)
demand = rng.integers(20, 100, size=(8, 10))
setup_cost = rng.integers(200, 600, size=(8, 1))
holding_cost = 1.0
unit_time = rng.uniform(0.5, 1.5, size=(8, 1))
setup_time = rng.integers(10, 40, size=(8, 1))
capacity = 900.0

solver = lw.Solver(demand, setup_cost=setup_cost, holding_cost=holding_cost)
plan = solver.solve()
bound = unlimited = plan.cost.sum()
price = np.zeros(demand.shape[1])
for step in 0.99 ** np.arange(1000):
    solver.solve(unit_cost=unit_time * price, setup_cost=setup_cost + setup_time * price, out=plan)
    bound = max(bound, plan.cost.sum() - capacity * price.sum())
    overload = (unit_time * plan.production + setup_time * plan.setups).sum(axis=0) - capacity
    price = np.maximum(price + step * overload / capacity, 0)

print(f"Without the machine's limit the best plan costs {unlimited:,.0f}.")
print(f"With it, no plan costs less than {bound:,.0f}.")
