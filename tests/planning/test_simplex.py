"""The simplex of the search over setups, against HiGHS on the same linear program written out plainly."""

from dataclasses import replace

import highspy
import numpy as np
import pytest

from lotwise._core.setups.setup_search import SetupSearch
from lotwise.planning.operators.setups.subplant import cut_subplant, linear_items
from lotwise.planning.search import Search
from tests.planning.checker import by_period, release_periods
from tests.planning.random_plants import MODELLED, random_plant


def least_cost(network, setups):
    """Of the plans that order in just those periods."""
    plant, highs = network.plant, highspy.Highs()
    highs.silent()
    bom, routing, release = plant.bom, plant.routing, release_periods(plant)
    flow = np.empty(setups.shape, object)
    for (item, t), is_set_up in np.ndenumerate(setups):
        limits = (plant.min_lot[item], np.inf) if is_set_up else (0, 0)
        flow[item, t] = highs.addVariable(*limits, obj=by_period(plant, plant.unit_cost)[item, t])

    def released(values, item, t):
        return sum(values[item, release[item] == t])

    for item in range(len(flow)):
        stock = plant.initial_stock[item]
        for t in range(flow.shape[1]):
            least, most, holding, backlog = (
                by_period(plant, values)[item, t]
                for values in (plant.min_stock, plant.max_stock, plant.holding_cost, plant.backlog_cost)
            )
            closing = 1.0 * highs.addVariable(least, most, obj=holding)
            if backlog < np.inf:
                closing = closing - highs.addVariable(obj=backlog)
            lines = np.flatnonzero(bom.component == item)
            taken = sum(bom.quantity[line] * released(flow, bom.parent[line], t) for line in lines)
            highs.addConstr(
                closing == flow[item, t] + stock + (plant.receipts - plant.demand)[item, t] - taken
            )
            stock = closing
            if t < network.ceiling.shape[1]:
                highs.addConstr(highs.qsum(flow[item, : t + 1]) <= network.ceiling[item, t])
    for (resource, t), capacity in np.ndenumerate(plant.capacity):
        load = sum(
            routing.unit_time[line] * released(flow, routing.item[line], t)
            + routing.setup_time[line] * released(setups, routing.item[line], t)
            for line in np.flatnonzero(routing.resource == resource)
        )
        highs.addConstr(load - highs.addVariable(obj=plant.overtime_cost[resource, t]) <= capacity)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() + by_period(plant, plant.setup_cost)[setups].sum()


def subplants(seeds):
    for seed in seeds:
        plant = random_plant(seed, MODELLED - {"startup", "lot_multiple"}, items=6, periods=7)
        search = Search(replace(plant, overtime_cost=np.minimum(plant.overtime_cost, 6.0)))
        free = np.flatnonzero(linear_items(search.network) & search.best.flow.any(axis=1))
        if len(free):
            yield seed, cut_subplant(search.network, search.best, free, np.zeros_like(plant.capacity))


@pytest.mark.parametrize("first_seed", range(0, 120, 30))
def test_quantities_are_optimal_when_solved_afresh_and_after_many_trials(first_seed):
    compared = 0
    for seed, subplant in subplants(range(first_seed, first_seed + 30)):
        walk = SetupSearch(subplant, np.inf, seed)
        assert walk.resume(10**8)
        for _ in range(2):
            expected = least_cost(subplant.network, walk.best)
            assert walk.least_cost == pytest.approx(expected, rel=1e-6, abs=1e-6), f"seed {seed}"
            walk.anneal(200_000, 0.3, 0.02)
        compared += 1
    assert compared >= 20


def test_a_walk_that_undercharges_for_an_excess_reports_true_costs():
    """It tries its setups without the excess too, and has to come back from each such trial."""
    undercharged = 0
    for seed, subplant in subplants(range(60)):
        walk = SetupSearch(subplant, 0.01, seed)
        assert walk.resume(10**8)
        walk.anneal(300_000, 0.3, 0.5)
        orders = walk.best_flow(0)
        assert orders[~walk.best].max(initial=0) < 1e-9
        assert walk.least_cost > least_cost(subplant.network, walk.best) - 1e-6, f"seed {seed}"
        standing = walk.standing
        assert walk.resume(10**8) and walk.standing == pytest.approx(standing, rel=1e-6), f"seed {seed}"
        undercharged += standing < least_cost(subplant.network, walk.setups) - 1e-6
    assert undercharged >= 5
