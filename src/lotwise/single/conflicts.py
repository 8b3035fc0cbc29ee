"""Says where an item's limits first leave no plan, and by how much."""

from math import inf

import numpy as np

from lotwise._arrays import place
from lotwise._errors import InfeasibleError
from lotwise.single.one_item import OneItem

Ranges = list[tuple[float, float]]  # disjoint and rising; with a lot multiple, only its multiples count

_MOST_RANGES = 100  # beyond this many, the gaps that narrow lot limits leave are taken as filled


def first_conflict(item: OneItem) -> InfeasibleError | None:
    """Follows the amounts that can have been made or dropped by each period, until none is left."""
    droppable, is_open, slack = item.droppable.tolist(), item.is_open, item.slack
    rounded = item.round_up if not any(droppable) else float  # lost sales fill the gaps between multiples
    made: Ranges = [(0.0, 0.0)]
    needs = np.cumsum(item.demand, dtype=np.longdouble).astype(float) - item.initial_stock
    limits = zip(needs.tolist(), item.least_stock.tolist(), item.most_stock.tolist(), strict=True)
    for period, (need, least, most) in enumerate(limits):
        if item.fixed_setups[period] == 1 and not is_open[period]:
            return _conflict(
                item, period, "fixed_setups", "is 1, but setup_cost is inf, which closes the period"
            )
        if is_open[period]:
            made = _with_orders(made, item, -item.round_up(-item.capacity[period]))
        if droppable[period]:
            made = _joined([(low, high + droppable[period]) for low, high in made], slack)
        lowest, highest = rounded(need + least), -rounded(-need - most)
        if made[-1][1] < lowest - slack:
            shortfall, cause = need + least - made[-1][1], _cause_of_shortage(item, period)
            return _conflict(item, period, "stock", f"falls short by {shortfall:.12g}: {cause}")
        made = [(max(low, lowest), max(high, lowest)) for low, high in made if high >= lowest - slack]
        if made[0][0] > highest + slack:
            stock = made[0][0] - need
            breaks, limit = "exceeds max_stock", "max_stock is"
            if most < item.max_stock[period]:
                breaks, limit = "outlasts shelf_life", "in time, demand uses"
            cause = f"{limit} {most:.12g}, but {_cause_of_excess(item, period, stock, made[0][0])}"
            return _conflict(
                item, period, "stock", f"{breaks} by {stock - most:.12g}: {cause} at least {stock:.12g}"
            )
        made = [(min(low, highest), min(high, highest)) for low, high in made if low <= highest + slack]
    return None


def conflict_error(item: OneItem) -> InfeasibleError:
    """For an item in which a kernel found no plan."""
    cause = "by little more than rounding error"
    if item.droppable.any():
        cause = "whichever sales are lost"
    elif 2 * item.min_lot > item.max_lot:
        cause = "with any number of orders from min_lot to max_lot"
    elif item.min_lot and item.capacity.min() < inf:
        cause = "with any orders from min_lot to capacity"
    return first_conflict(item) or _conflict(item, None, "stock", f"misses its limits {cause}")


def _conflict(item: OneItem, period: int | None, subject: str, fault: str) -> InfeasibleError:
    return InfeasibleError(f"{subject}{place(item.index, period)} {fault}", item=item.index, period=period)


def _with_orders(made: Ranges, item: OneItem, capacity: float) -> Ranges:
    lot, count, reached = item.least_lot, 1, list(made)
    while count * lot <= capacity + item.slack:
        has_gap = (count + 1) * lot > count * item.max_lot and count < _MOST_RANGES
        most = min(count * item.max_lot, capacity) if has_gap else capacity
        reached += [(low + count * lot, high + most) for low, high in made]
        if not has_gap:
            break
        count += 1
    return _joined(reached, item.slack)


def _joined(ranges: Ranges, slack: float) -> Ranges:
    joined: Ranges = []
    for low, high in sorted(ranges):
        if joined and (low <= joined[-1][1] + slack or len(joined) == _MOST_RANGES * 10):
            joined[-1] = joined[-1][0], max(joined[-1][1], high)
        else:
            joined.append((low, high))
    return joined


def _cause_of_shortage(item: OneItem, period: int) -> str:
    so_far = slice(period + 1)
    closures = {"setup_cost is inf": np.isinf(item.setup_cost), "fixed_setups is 0": item.fixed_setups == 0}
    if not item.is_open[so_far].any():
        closed = " or ".join(name for name, flags in closures.items() if flags[so_far].any())
        return f"{closed} in every period up to then, so nothing can be made"
    limits = ["capacity"] * bool(item.capacity[so_far].min() < inf)
    if item.most_stock[:period].min(initial=inf) < inf:
        limits.append("max_stock" if np.array_equal(item.most_stock, item.max_stock) else "shelf_life")
    leave = " and ".join(limits) + (" leave" if len(limits) > 1 else " leaves")
    if item.is_open[period]:
        return f"{leave} no room to make enough by then"
    closed = next(name for name, flags in closures.items() if flags[period])
    return f"{closed} in that period, and {leave} no room to make enough before"


def _cause_of_excess(item: OneItem, period: int, stock: float, made: float) -> str:
    if stock <= item.min_stock[period] + item.slack:
        return "min_stock asks for"
    if made == 0:
        return "initial_stock leaves"
    causes = [name for name in ("min_stock", "min_lot", "lot_multiple") if np.any(getattr(item, name))]
    causes += ["max_lot"] * (2 * item.min_lot > item.max_lot) + ["capacity"] * bool(item.capacity.min() < inf)
    return " and ".join(causes) + (" leaves" if len(causes) == 1 else " leave")
