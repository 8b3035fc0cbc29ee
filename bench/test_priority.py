"""Vázsonyi's stepwise plan against the linear program, both through `plan`."""

import numpy as np

import lotwise as lw
from bench.timing import best_seconds
from tests.continuous import continuous_plant
from tests.planning.checker import check


def machine_shop(products=200, machines=20, periods=52, seed=0):
    """No setups. A product visits half the machines, which are 80% loaded, and overfull at the peak."""
    rng = np.random.default_rng(seed)
    season = 1 - 0.4 * np.cos(2 * np.pi * np.arange(periods) / periods)
    demand = rng.poisson(rng.uniform(10, 100, (products, 1)) * season)
    times = rng.uniform(0.1, 2, (products, machines)).round(2) * (rng.random((products, machines)) < 0.5)
    item, machine = np.nonzero(times)
    names, resources = (
        np.array([f"{kind}{i}" for i in range(count)]) for kind, count in (("P", products), ("M", machines))
    )
    return continuous_plant(
        demand={"item": names} | {str(t + 1): demand[:, t] for t in range(periods)},
        items={
            "item": names,
            "setup_cost": np.zeros(products),
            "holding_cost": rng.uniform(0.5, 2, products).round(2),
        },
        routing={"item": names[item], "resource": resources[machine], "unit_time": times[item, machine]},
        capacity={"resource": resources, "capacity": (demand.mean(axis=1) @ times / 0.8).round()},
    )


def test_priority_against_the_linear_program(benchmark, figure):
    plant, exact = machine_shop(), []
    stepwise = benchmark(lw.plan, plant, "priority")
    fast, slow = best_seconds(
        lambda: lw.plan(plant, "priority"), lambda: exact.append(lw.plan(plant)), rounds=3
    )
    check(stepwise)
    check(exact[0])
    assert (stepwise.status, exact[0].status) == ("feasible", "optimal")
    figure(
        "priority against the LP, 200 products x 20 machines x 52",
        f"{fast * 1e3:.1f} ms against {slow:.2f} s, {slow / fast:.0f}x; "
        f"its cost is {stepwise.cost / exact[0].cost - 1:.1%} higher",
        target="100x",
        met=slow >= 100 * fast,
    )
