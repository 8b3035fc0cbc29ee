"""Says where an item's limits first leave no plan, and by how much."""

from math import inf

import numpy as np

from lotwise._arrays import place
from lotwise._errors import InfeasibleError
from lotwise.single.one_item import OneItem

Ranges = list[tuple[float, float]]  # disjoint and rising; with a lot multiple, only its multiples count


def first_conflict(item: OneItem) -> InfeasibleError | None:
    """Follows the amounts that can have been made by each period, until none is left."""
    lot = max(item.round_up(item.min_lot), item.lot_multiple)
    slack = item.slack
    made: Ranges = [(0.0, 0.0)]
    needs = np.cumsum(item.demand, dtype=np.longdouble).astype(float) - item.initial_stock
    limits = zip(needs.tolist(), item.least_stock.tolist(), item.max_stock.tolist(), strict=True)
    for period, (need, least, most) in enumerate(limits):
        if item.setup_cost[period] < inf:
            made = _with_order(made, lot)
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
            return InfeasibleError(
                f"stock{place(item.index, period)} exceeds max_stock by {stock - most:.12g}: max_stock is "
                f"{most:.12g}, but {_cause_of_excess(item, period, stock, made[0][0])} at least {stock:.12g}"
            )
        made = [(min(low, highest), min(high, highest)) for low, high in made if low <= highest + slack]
    return None


def conflict_error(item: OneItem) -> InfeasibleError:
    """For an item in which a kernel found no plan."""
    narrowly = f"stock{place(item.index, None)} misses its limits by little more than rounding error"
    return first_conflict(item) or InfeasibleError(narrowly)


def _with_order(made: Ranges, lot: float) -> Ranges:
    start = made[0][0] + lot
    joined = min((low for low, high in made if high >= start), default=start)
    return [*((low, high) for low, high in made if high < start), (min(start, joined), inf)]


def _cause_of_shortage(item: OneItem, period: int) -> str:
    if np.isinf(item.setup_cost[: period + 1]).all():
        return "setup_cost is inf in every period up to then, so nothing can be made"
    return "setup_cost is inf in that period, and max_stock leaves no room to make enough before"


def _cause_of_excess(item: OneItem, period: int, stock: float, made: float) -> str:
    if stock <= item.min_stock[period] + item.slack:
        return "min_stock asks for"
    if made == 0:
        return "initial_stock leaves"
    causes = [name for name in ("min_stock", "min_lot", "lot_multiple") if np.any(getattr(item, name))]
    return " and ".join(causes) + (" leaves" if len(causes) == 1 else " leave")
