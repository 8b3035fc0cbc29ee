"""Planning again: realised cost against hindsight and the rules, and how little a plan changes."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from time import process_time

import numpy as np
import pytest

import lotwise as lw
from bench.timing import FULL
from lotwise.advice.changes import changes
from lotwise.planning.model.periods import extended
from lotwise.planning.model.plant import RULES
from lotwise.planning.search import Search
from tests.continuous import read_continuous
from tests.public_data import public_path
from tests.replans import a_period_later, settled_changes, single_items

CYCLES, VIEWS, ITEMS, PERIODS = np.array([2, 3, 4, 5, 6, 8, 10]), (4, 6, 8, 10, 13), 20, 104
DEMANDS = {
    "flat": lambda rng, shape: np.full(shape, 100.0),
    "noisy": lambda rng, shape: np.maximum(rng.normal(100, 30, shape), 0).round(),
    "lumpy": lambda rng, shape: (rng.uniform(0, 400, shape) * (rng.random(shape) < 0.5)).round(),
}


def rolled(demand, setup, view, first_lots):
    """Each item's cost when only the first period's order is ever placed."""
    stock, cost = np.zeros((2, len(demand)))
    for now in range(PERIODS):
        lots = first_lots(demand[:, now : now + view], setup, stock, now + view < PERIODS)
        stock = np.maximum(stock + lots - demand[:, now], 0)
        cost += setup * (lots > 0) + stock
    return cost


def by_rule(rule):
    def first_lots(demand, setup, stock, goes_on):
        costs = {"setup_cost": setup[:, None], "holding_cost": 1, "initial_stock": stock}
        solution = lw.solve(demand, **costs) if rule == "optimize" else lw.apply_rule(demand, rule, **costs)
        return solution.production[:, 0]

    return first_lots


def looking_ahead(demand, setup, stock, goes_on):
    plant = single_items(demand, setup, stock)
    return lw.plan(plant, look_ahead="auto" if goes_on else 0, threads=1).production[:, 0]


def test_single_items(benchmark, figure):
    rng = np.random.default_rng(1)
    demand = np.vstack([draw(rng, (len(CYCLES) * ITEMS, PERIODS)) for draw in DEMANDS.values()])
    kind, cycle = np.repeat(list(DEMANDS), len(CYCLES) * ITEMS), np.tile(CYCLES.repeat(ITEMS), len(DEMANDS))
    setup = 50.0 * cycle**2
    best = lw.solve(demand, setup_cost=setup[:, None], holding_cost=1).cost
    ways = {"look-ahead": looking_ahead} | {rule: by_rule(rule) for rule in RULES}

    def losses():
        return {
            name: np.array([rolled(demand, setup, view, way) / best - 1 for view in VIEWS])
            for name, way in ways.items()
        }

    found = benchmark.pedantic(losses, rounds=1)
    is_long = np.array(VIEWS)[:, None] >= cycle + 2
    for length, chosen in ("long", is_long), ("short", ~is_long):
        for name in (*DEMANDS, "all"):
            loss = {
                way: each[chosen & ((kind == name) | (name == "all"))].mean() for way, each in found.items()
            }
            own, plain, rule = loss.pop("look-ahead"), loss.pop("optimize"), min(loss, key=loss.get)
            if length == "long":
                target, met = "1%, and below every rule", own <= 0.01 and own < loss[rule]
            else:
                target, met = "no worse than without, or Silver-Meal", own <= min(plain, loss["silver_meal"])
            figure(
                f"one item, {length} horizons, {name} demand, above hindsight",
                f"{own:.2%}; without look-ahead {plain:.2%}, best rule {loss[rule]:.2%} ({rule})",
                **({"target": target, "met": met} if name == "all" else {}),
            )


@pytest.mark.parametrize(("error", "seed"), [(0, 0), *((0.2, seed) for seed in range(3 if FULL else 1))])
@pytest.mark.parametrize("name", ["willems-05", "willems-09"])
def test_a_year_of_replans(benchmark, figure, name, error, seed):
    """The chain's 26 weeks of demand, and then the same weeks shuffled."""
    plant = read_continuous(public_path(f"plants/{name}"))
    demand = np.hstack([plant.demand, np.random.default_rng(0).permuted(plant.demand, axis=1)])
    plant = replace(extended(plant, range(27, 53)), demand=demand)
    with ThreadPoolExecutor(2) as executor:
        options = {"view": 13, "error": error, "seed": seed, "executor": executor}
        found = benchmark.pedantic(lw.simulate, (plant,), options, rounds=1)
    own, rule = found.replays["optimize"], found.replays[found.best_rule]
    figure(
        f"{name}, 52 re-plans with 13 in view, forecast error {error:.0%} (draw {seed})",
        f"{found.saving:.1%} below {found.best_rule}, {own.cost / found.replays['hindsight'].cost - 1:.1%} "
        f"above hindsight; fill rate {own.fill_rate:.1%} and {own.changes} changes, against "
        f"{rule.fill_rate:.1%} and {rule.changes}; resized {own.resized}, against {rule.resized}",
        **({} if error else {"target": "10% below", "met": found.saving >= 0.1}),
    )


@pytest.mark.parametrize("look_ahead", ["auto", 0])
def test_the_example(benchmark, quality, look_ahead):
    plant = replace(lw.example_plant(), look_ahead=look_ahead)
    before = lw.plan(plant)
    later = benchmark.pedantic(lw.plan, (a_period_later(before),), {"previous": before}, rounds=1)
    count = len(settled_changes(later))
    quality(
        f"example, look-ahead {look_ahead}, a week to plan",
        f"{count} changes but for last lots",
        target="0",
        met=not count,
    )

    count = len(changes(lw.plan(plant, previous=before)))
    quality(f"example, look-ahead {look_ahead}, as it was", f"{count} changes", target="0", met=not count)

    counts = []
    for week in (week for week, day in enumerate(plant.periods) if day.month == 3):
        demand = plant.demand.copy()
        demand[plant.items.index("DESK-120"), week] += 5
        change = changes(lw.plan(replace(plant, demand=demand), previous=before))["change"]
        counts.append(int(change.is_in(["added", "dropped"]).sum() + 2 * (change == "moved").sum()))
    quality(
        f"example, look-ahead {look_ahead}, five more desks in each week of March",
        f"{counts} orders added or dropped",
        target="2",
        met=max(counts) <= 2,
    )


def forced_changes(plant, previous):
    """A count that no valid plan is below: each item's fewest, between the limits on its running total."""
    limits = Search(plant).limits
    made = previous.cumsum(axis=1)
    lower, upper = limits.least.cumsum(axis=1) - made, np.full(made.shape, np.inf)
    early = slice(limits.ceiling.shape[1])
    upper[:, early] = limits.ceiling - made[:, early]
    low, high, count = np.zeros(len(made)), np.zeros(len(made)), 0
    for least, most in zip((lower - 1e-6 * (1 + made)).T, (upper + 1e-6 * (1 + made)).T, strict=True):
        low, high = np.maximum(low, least), np.minimum(high, most)
        is_forced = low > high
        low, high = np.where(is_forced, least, low), np.where(is_forced, most, high)
        count += int(is_forced.sum())
    return count


@cache
def adventureworks(look_ahead):
    return lw.plan(read_continuous(public_path("plants/adventureworks"), look_ahead=look_ahead), threads=1)


@pytest.mark.parametrize("seed", range(5 if FULL else 2))
@pytest.mark.parametrize("look_ahead", [0, "auto"] if FULL else [0])
def test_adventureworks(benchmark, figure, quality, look_ahead, seed):
    before, rng = adventureworks(look_ahead), np.random.default_rng(seed)
    plant = before.plant
    factors = np.where(rng.random(plant.demand.shape) < 0.02, rng.uniform(0.5, 1.5, plant.demand.shape), 1)
    plant = replace(plant, demand=np.rint(plant.demand * factors))

    began = process_time()
    fresh = lw.plan(plant, threads=1)
    halfway = process_time()
    again = benchmark.pedantic(lw.plan, (plant,), {"previous": before, "threads": 1}, rounds=1)
    time = (process_time() - halfway) / (halfway - began)

    theirs, ours = (changes(replace(each, plant=again.plant)) for each in (fresh, again))
    timing = [(table["change"] != "resized").sum() for table in (ours, theirs)]
    extra = again.cost / fresh.cost - 1
    what = f"adventureworks, look-ahead {look_ahead}, 2% of the demand changed (draw {seed})"
    quality(
        f"{what}, orders added, dropped or moved",
        "{} against {}".format(*timing),
        target="a quarter",
        met=timing[0] <= timing[1] / 4,
    )
    quality(
        f"{what}, with those resized",
        f"{len(ours)} against {len(theirs)}; {forced_changes(plant, before.production)} orders must differ",
        target="a quarter",
        met=len(ours) <= len(theirs) / 4,
    )
    quality(f"{what}, extra cost", f"{extra:.3%}", target="0.5%", met=extra <= 0.005)
    figure(f"{what}, share of the time", f"{time:.2f}", target="0.33", met=time <= 1 / 3)
