"""Random single items with any mix of features, and two ways to their optimum that use no lotwise code."""

from itertools import product

import highspy
import numpy as np

FEATURES = ("backlog_cost", "startup_cost", "min_stock", "max_stock", "min_lot", "lot_multiple")
LOT_TERMS = ("max_lot", "price_breaks", "shelf_life")
BRANCHING = ("capacity", "fixed_setups", "lost_sale_cost", "final_backlog", "initial_setup", "signs")
QUANTITIES = (
    "capacity",
    "demand",
    "initial_stock",
    "min_stock",
    "max_stock",
    "min_lot",
    "lot_multiple",
    "max_lot",
)
RATES = ("unit_cost", "holding_cost", "backlog_cost", "lost_sale_cost")
DEFAULTS = dict.fromkeys(["backlog_cost", "max_stock", "capacity", "lost_sale_cost"], np.inf) | {
    "fixed_setups": -1
}


def random_case(seed, features=None, periods=None):
    """Arguments for `solve` in small whole numbers, so that ties abound. Some have no plan."""
    rng = np.random.default_rng(seed)
    periods = periods or int(rng.integers(1, 11))
    if features is None:
        features = [name for name in FEATURES if rng.random() < 0.4]

    def series(low, high):
        return np.broadcast_to(rng.integers(low, high + 1, rng.choice([1, periods])), periods).astype(float)

    def sometimes_infinite(values, chance):
        return np.where((rng.random() < chance) & (rng.random(periods) < 0.3), np.inf, values)

    signed = not {"min_lot", "lot_multiple", "price_breaks"} & {*features} and rng.random() < 0.4
    case = {
        "demand": rng.integers(1, 9, periods) * (rng.random(periods) < 0.75).astype(float),
        "setup_cost": sometimes_infinite(series(0, 25) * (rng.random() < 0.9), 0.25),
        "holding_cost": series(-2 * signed, 3),
        "unit_cost": series(-5 * signed, 6),
        "initial_stock": int(rng.integers(0, 12) * (rng.random() < 0.4)),
    }
    extras = {
        "backlog_cost": sometimes_infinite(np.maximum(series(0, 5), -case["holding_cost"]), 0.2),
        "startup_cost": series(0, 20),
        "min_stock": series(0, 4),
        "max_stock": sometimes_infinite(series(2, 16), 0.3),
        "min_lot": int(rng.integers(1, 13)),
        "lot_multiple": int(rng.integers(1, 6)),
    }
    if "backlog_cost" in features:
        extras["min_stock"] *= np.isinf(extras["backlog_cost"])
    step = extras["lot_multiple"] if "lot_multiple" in features else 1
    least = -(-extras["min_lot"] // step) * step if "min_lot" in features else step
    count = rng.integers(1, 4)
    prices = np.sort(rng.integers(0, 5, count))[::-1]
    extras |= {
        "max_lot": least + int(rng.integers(0, rng.choice([3, 12]))),
        "price_breaks": np.column_stack([np.sort(rng.choice(24, count, replace=False)), prices]),
        "shelf_life": int(rng.integers(1, 7)),
    }
    if "price_breaks" in features:
        case["unit_cost"] = case["unit_cost"] + prices[0]
    extras |= {
        "capacity": sometimes_infinite(series(3, rng.choice([10, 30])), 0.2),
        "fixed_setups": rng.choice([-1, 0, 1], periods, p=[0.7, 0.12, 0.18]),
        "lost_sale_cost": sometimes_infinite(series(0, 14), 0.3),
        "final_backlog": True,
        "initial_setup": True,
    }
    if "signs" in features:
        case["setup_cost"] = case["setup_cost"] - rng.integers(0, 15, periods) * (rng.random(periods) < 0.5)
        case["initial_stock"] -= int(rng.integers(0, 6))
        lower = rng.integers(0, 5)
        case["unit_cost"], extras["price_breaks"] = (
            case["unit_cost"] - lower,
            extras["price_breaks"] - [0, lower],
        )
        case["holding_cost"] = case["holding_cost"] - (rng.random(periods) < 0.2)
        extras["backlog_cost"] = np.maximum(extras["backlog_cost"], -case["holding_cost"])
    return case | {name: extras[name] for name in features if name != "signs"}


def any_mix(seed, periods=None, also=()):
    """A case with a few of all the features, and those in `also`."""
    rng = np.random.default_rng([seed, 1])
    chance = rng.choice([0.12, 0.25, 0.4])
    features = [name for name in (*FEATURES, *LOT_TERMS, *BRANCHING) if rng.random() < chance]
    return random_case(seed, [*features, *also], periods)


def in_units(case, unit):
    """The same problem at the same cost, with every quantity multiplied by `unit`."""
    factors = (
        dict.fromkeys(QUANTITIES, unit) | dict.fromkeys(RATES, 1 / unit) | {"price_breaks": [unit, 1 / unit]}
    )
    return {name: np.multiply(value, factors.get(name, 1)) for name, value in case.items()}


def by_period(case, *names):
    return (np.broadcast_to(case.get(name, DEFAULTS.get(name, 0)), len(case["demand"])) for name in names)


def _needs(case):
    """The cumulative production at which stock is zero, and the least that is allowed."""
    backlog, min_stock = by_period(case, "backlog_cost", "min_stock")
    need = np.cumsum(case["demand"]) - case.get("initial_stock", 0)
    least = np.where(np.isinf(backlog), need + min_stock, 0)
    least[-1] = max(least[-1], 0 if case.get("final_backlog") else need[-1])
    return need, np.maximum(least, 0)


def _most_stock(case, lost=0):
    """Whatever is in stock has arrived by then, so the rest of a shelf life from then must use it up."""
    (most,), life, demand = (
        by_period(case, "max_stock"),
        int(case.get("shelf_life", 10**9)),
        case["demand"] - lost,
    )
    coming = [
        sum(demand[t + 1 : t + life]) if t + life <= len(demand) else np.inf for t in range(len(demand))
    ]
    return np.minimum(most, coming)


def _prices(case, unit_cost, quantities):
    for least, price in case.get("price_breaks", ()):
        unit_cost = np.where(quantities >= least * (1 - 1e-13), price, unit_cost)
    return unit_cost


def _fewest_orders(case, most):
    """For each whole quantity up to `most`; inf where no orders add up to it."""
    sizes = np.arange(1, min(case.get("max_lot", most), most) + 1)
    sizes = sizes[(sizes >= case.get("min_lot", 0)) & (sizes % case.get("lot_multiple", 1) == 0)].astype(int)
    fewest = np.zeros(most + 1)
    for quantity in range(1, most + 1):
        fewest[quantity] = 1 + fewest[quantity - sizes[sizes <= quantity]].min(initial=np.inf)
    return fewest


def _greatest_total(case, surplus):
    need, least = _needs(case)
    lots = case.get("min_lot", 0) + case.get("lot_multiple", 0)
    lots += max((least + 1 for least, _ in case.get("price_breaks", ())), default=0)
    if surplus is None and lots:
        return int(max(least.max(), need.max()) + 2 * lots + 3)
    return int(max(least.max(), need[-1]) + (surplus or 0))


def _paying_surplus(case):
    """More than negative prices could make it pay to leave over, if there is an end to that."""
    unit, holding, capacity, max_stock = by_period(case, "unit_cost", "holding_cost", "capacity", "max_stock")
    cheapest = min([*unit, *(price for _, price in case.get("price_breaks", ()))])
    if min(cheapest, holding.min()) >= 0 or not {"min_lot", "lot_multiple", "price_breaks"} & {*case}:
        return 0
    lot = case.get("max_lot", 0) + 24 * ("price_breaks" in case and "max_lot" in case)
    each = np.minimum(np.where(capacity < np.inf, capacity, lot), max_stock[-1] + case["demand"].sum())
    return int(each.sum() + max_stock[max_stock < np.inf].max(initial=0) + case["demand"].sum() + 1)


def cost_by_enumeration(case, surplus=None):
    """Every whole level in every period, set up or not. inf if there is no plan, and -inf if no best one.

    It cannot tell which stock spoils where sales may be lost.
    """
    total = _greatest_total(case, surplus)
    if surplus is not None or not (more := _paying_surplus(case)):
        return _least_cost(case, total)
    cost = _least_cost(case, total + more)
    return cost if _least_cost(case, total + more + 40) >= cost - 1e-9 else -np.inf


def _least_cost(case, total):
    need, least = _needs(case)
    setup, startup, unit = by_period(case, "setup_cost", "startup_cost", "unit_cost")
    (holding, backlog), max_stock = by_period(case, "holding_cost", "backlog_cost"), _most_stock(case)
    capacity, fixed, lost_sale = by_period(case, "capacity", "fixed_setups", "lost_sale_cost")
    levels = np.arange(total + 1)
    order = levels[:, None] - levels
    count = _fewest_orders(case, levels[-1])[np.abs(order)]
    allowed = (order >= 0) & (count < np.inf)
    further = np.where(allowed, np.maximum(count - 1, 0), 0)
    cold, warm = np.where(levels == 0, 0, np.inf), np.full(len(levels), np.inf)
    if case.get("initial_setup"):
        cold, warm = warm, cold
    for t, stock in enumerate(levels - need[:, None]):
        if lost_sale[t] < np.inf:
            dropped = np.where((order >= 0) & (order <= case["demand"][t]), order * lost_sale[t], np.inf)
            cold, warm = (cold + dropped).min(axis=1), (warm + dropped).min(axis=1)
        ready = np.minimum(warm, cold + startup[t]) + (np.inf if fixed[t] == 0 else setup[t])
        charge = stock * np.where(stock < 0, -min(backlog[t], 1e9), holding[t])
        charge[(levels < least[t]) | (stock > max_stock[t])] = np.inf
        cold = np.minimum(cold, warm) + charge + (np.inf if fixed[t] == 1 else 0)
        bill = _prices(case, unit[t], order) * order + further * np.clip(setup[t], 0, 1e9)
        warm = np.where(allowed & (order <= capacity[t]), ready + bill, np.inf).min(axis=1) + charge
    return min(cold.min(), warm.min())


def cost_by_trying_lost_sales(case):
    """Every whole number of lost sales in every period, each as a problem without any. Needs lot limits."""
    (price,) = by_period(case, "lost_sale_cost")
    choices = [
        range(int(sales) + 1 if cost < np.inf else 1)
        for sales, cost in zip(case["demand"], price, strict=True)
    ]
    kept = {name: value for name, value in case.items() if name != "lost_sale_cost"}
    return min(
        cost_by_enumeration(kept | {"demand": case["demand"] - lost}) + np.minimum(price, 1e9) @ lost
        for lost in product(*choices)
    )


def cost_by_mip(case):
    """The textbook program, term by term. inf if there is no plan."""
    setup, startup, unit = by_period(case, "setup_cost", "startup_cost", "unit_cost")
    holding, backlog, low = by_period(case, "holding_cost", "backlog_cost", "min_stock")
    high = _most_stock(case)
    if (low > high).any():
        return np.inf
    most = _greatest_total(case, None)
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", 0.0)
    model.setOptionValue("mip_feasibility_tolerance", 1e-9)
    stock, total, was_set_up = float(case["initial_stock"]), 0, 0
    for t, demand in enumerate(case["demand"]):
        is_open, may_owe = setup[t] < np.inf, backlog[t] < np.inf and t < len(setup) - 1
        made = model.addVariable()
        tiers = [(0, unit[t]), *case.get("price_breaks", ()), (most, None)]
        chosen, parts = [model.addIntegral(ub=1) for _ in tiers[1:]], []
        for (least, price), (limit, _), choice in zip(tiers, tiers[1:], chosen, strict=False):
            parts.append(model.addVariable(obj=price))
            model.addConstr(parts[-1] >= least * choice)
            model.addConstr(parts[-1] <= (limit - 0.5 * (limit < most)) * choice)
        model.addConstr(model.qsum(chosen) <= 1)
        model.addConstr(model.qsum(parts) == made)
        further = model.addIntegral(ub=most * ("max_lot" in case), obj=setup[t] if is_open else 0)
        orders = model.addIntegral(ub=1)
        set_up = model.addIntegral(ub=int(is_open), obj=setup[t] if is_open else 0)
        held = model.addVariable(low[t], high[t], obj=holding[t])
        owed = model.addVariable(ub=1000 * may_owe, obj=backlog[t] if may_owe else 0)
        model.addConstr(held - owed - made == stock - demand)
        model.addConstr(made <= most * orders)
        step = case.get("lot_multiple", 1)
        model.addConstr(made <= case.get("max_lot", most) // step * step * (orders + further))
        model.addConstr(made >= -(-case.get("min_lot", 0) // step) * step * (orders + further))
        model.addConstr(orders <= set_up)
        model.addConstr(model.addVariable(obj=startup[t]) >= set_up - was_set_up)
        if "lot_multiple" in case:
            model.addConstr(made == case["lot_multiple"] * model.addIntegral())
        stock, total, was_set_up = held - owed, made + total, set_up
    model.addConstr(total <= most)
    model.run()
    if model.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return np.inf
    assert model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return model.getObjectiveValue()


def assert_sound(case, solution):
    """The plan keeps every limit, and its stock and cost are its own."""
    setup, startup, unit = by_period(case, "setup_cost", "startup_cost", "unit_cost")
    made, set_up, lost = solution.production, solution.setups, solution.lost_sales
    (holding, backlog), max_stock = by_period(case, "holding_cost", "backlog_cost"), _most_stock(case, lost)
    capacity, fixed, lost_sale = by_period(case, "capacity", "fixed_setups", "lost_sale_cost")
    need, least = _needs(case)
    level = (made + lost).cumsum()
    slack = 1e-11 * (np.abs(need).max() + level[-1])
    assert (made <= capacity * (1 + 1e-13)).all() and (set_up == fixed)[fixed >= 0].all()
    assert (lost >= 0).all() and (lost <= case["demand"]).all()
    orders = made[made != 0]
    assert (level >= least - slack).all()
    assert (np.abs(solution.stock - (level - need)) <= slack).all()
    assert (solution.stock <= max_stock + slack).all()
    assert (orders > slack).all() and (orders >= case.get("min_lot", 0) * (1 - 1e-13)).all()
    if case.get("lot_multiple"):
        counts = orders / case["lot_multiple"]
        assert (np.abs(counts - counts.round()) < 1e-9).all()
    assert set_up[made > 0].all()
    count, step = solution.orders, case.get("lot_multiple", 0)
    largest, smallest = case.get("max_lot", 1e200), case.get("min_lot", 0)
    if step:
        largest, smallest = np.floor(largest / step + 1e-9) * step, np.ceil(smallest / step - 1e-9) * step
    assert (made <= count * largest + slack).all() and (made >= count * smallest - slack).all()
    assert (made > (count - 1) * largest + slack).all()
    owes = solution.stock < -slack
    parts = {
        "setup": setup[set_up].sum() + np.maximum(setup[count > 1], 0) @ (count[count > 1] - 1),
        "unit": (_prices(case, unit, made) * made).sum(),
        "holding": holding @ np.maximum(solution.stock, 0),
        "startup": startup[set_up & ~np.append(bool(case.get("initial_setup")), set_up[:-1])].sum(),
        "backlog": -backlog[owes] @ solution.stock[owes],
        "lost_sale": lost_sale[lost > 0] @ lost[lost > 0],
    }
    assert np.allclose(
        [solution.breakdown.get(kind, 0) for kind in parts], [*parts.values()], rtol=1e-9, atol=1e-7
    )
    assert np.isclose(solution.cost, sum(parts.values()), rtol=1e-9, atol=1e-7) and solution.cost < np.inf
