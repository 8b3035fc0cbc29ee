"""Says where an item's limits first leave no plan, and by how much."""

from math import inf

import numpy as np

from lotwise._arrays import place
from lotwise._errors import InfeasibleError
from lotwise.single.one_item import OneItem

Ranges = list[tuple[float, float]]  # disjoint and rising; with a lot multiple, only its multiples count

_MOST_RANGES = 100  # beyond this many, the gaps that narrow lot limits leave are taken as filled


def first_conflict(item: OneItem) -> InfeasibleError | None:
    """Follows the amounts that can have been made by each period, until none is left."""
    lot = max(item.round_up(item.min_lot), item.lot_multiple)
    slack = item.slack
    made: Ranges = [(0.0, 0.0)]
    needs = np.cumsum(item.demand, dtype=np.longdouble).astype(float) - item.initial_stock
    limits = zip(needs.tolist(), item.least_stock.tolist(), item.most_stock.tolist(), strict=True)
    for period, (need, least, most) in enumerate(limits):
        if item.setup_cost[period] < inf:
            made = _with_orders(made, lot, item.max_lot, slack)
        lowest, highest = item.round_up(need + least), -item.round_up(-need - most)
        if made[-1][1] < lowest - slack:
            shortfall = need + least - made[-1][1]
            cause = _cause_of_shortage(item, period)
            return InfeasibleError(
                f"stock{place(item.index, period)} falls short by {shortfall:.12g}: {cause}"
            )
        made = [(max(low, lowest), max(high, lowest)) for low, high in made if high >= lowest - slack]
        if made[0][0] > highest + slack:
            stock = made[0][0] - need
            breaks, limit = "exceeds max_stock", "max_stock is"
            if most < item.max_stock[period]:
                breaks, limit = "outlasts shelf_life", "in time, demand uses"
            return InfeasibleError(
                f"stock{place(item.index, period)} {breaks} by {stock - most:.12g}: {limit} {most:.12g}, "
                f"but {_cause_of_excess(item, period, stock, made[0][0])} at least {stock:.12g}"
            )
        made = [(min(low, highest), min(high, highest)) for low, high in made if low <= highest + slack]
    return None


def conflict_error(item: OneItem) -> InfeasibleError:
    """For an item in which a kernel found no plan."""
    cause = "by little more than rounding error"
    if 2 * item.min_lot > item.max_lot:
        cause = "with any number of orders from min_lot to max_lot"
    return first_conflict(item) or InfeasibleError(
        f"stock{place(item.index, None)} misses its limits {cause}"
    )


def _with_orders(made: Ranges, lot: float, max_lot: float, slack: float) -> Ranges:
    count, reached = 1, list(made)
    while (count + 1) * lot > count * max_lot and count < _MOST_RANGES:
        reached += [(low + count * lot, high + count * max_lot) for low, high in made]
        count += 1
    reached.append((made[0][0] + count * lot, inf))
    joined: Ranges = []
    for low, high in sorted(reached):
        if joined and (low <= joined[-1][1] + slack or len(joined) == _MOST_RANGES * 10):
            joined[-1] = joined[-1][0], max(joined[-1][1], high)
        else:
            joined.append((low, high))
    return joined


def _cause_of_shortage(item: OneItem, period: int) -> str:
    if np.isinf(item.setup_cost[: period + 1]).all():
        return "setup_cost is inf in every period up to then, so nothing can be made"
    limit = "max_stock" if np.array_equal(item.most_stock, item.max_stock) else "shelf_life"
    return f"setup_cost is inf in that period, and {limit} leaves no room to make enough before"


def _cause_of_excess(item: OneItem, period: int, stock: float, made: float) -> str:
    if stock <= item.min_stock[period] + item.slack:
        return "min_stock asks for"
    if made == 0:
        return "initial_stock leaves"
    causes = [name for name in ("min_stock", "min_lot", "lot_multiple") if np.any(getattr(item, name))]
    causes += ["max_lot"] * (2 * item.min_lot > item.max_lot)
    return " and ".join(causes) + (" leaves" if len(causes) == 1 else " leave")
