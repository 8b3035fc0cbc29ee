"""How deep the multi-commodity program looks, and how large its prices are likely to be, judged from a plan.

Both bear on the speed and the strength of the bound, and neither on its truth.
"""

import numpy as np

from lotwise._core.bound.commodity_layout import state_size
from lotwise._types import Floats, Ints
from lotwise.planning.bounds.multicommodity.model import CommodityModel
from lotwise.planning.bounds.multicommodity.shared_rows import SharedRows


def choose_depths(model: CommodityModel, flow: Floats, most_numbers: float) -> Ints | None:
    """Somewhat more than the plan needs for each item and its components, cut down to fit.

    None if that leaves less than a usual lot covers, for then the bound would say little.
    """
    ahead = _periods_ahead(model, flow)
    np.maximum.at(ahead, model.parent, ahead[model.component])
    depth = np.minimum(ahead + ahead // 5 + 2, model.periods)
    usual = np.median(ahead)
    while state_size(model, depth) > most_numbers:
        if (deepest := int(0.95 * depth.max())) <= usual:
            return None
        depth = np.minimum(depth, deepest)
    return depth


def _periods_ahead(model: CommodityModel, flow: Floats) -> Ints:
    """How far ahead of its need each item ever is."""
    count, width = len(model.items), model.periods + 1
    needed = model.need[:count].cumsum(axis=1)
    total, row = needed[:, -1:] + 1e-100, np.arange(count)[:, None]
    made = np.minimum(flow[model.items].cumsum(axis=1) / (model.unit[:count, None] * total), 1) - 1e-7
    reached = np.searchsorted((needed / total + 2 * row).ravel(), made + 2 * row) - row * width
    ahead = np.zeros(len(model.unit), np.int64)
    ahead[:count] = ((reached - np.arange(1, width)) * (reached < width)).max(axis=1, initial=0)
    return ahead


class PriceSizes:
    """As commodity_layout.pyx reads them. A claim is what one period's need pays toward a setup."""

    def __init__(self, model: CommodityModel, shared: SharedRows, flow: Floats) -> None:
        count, component, uses = len(model.unit), model.component, np.diff(model.first_use)
        orders = np.maximum(np.count_nonzero(flow, axis=1), 1)[model.owner]
        interval = np.maximum(np.count_nonzero(model.need, axis=1) / orders, 1)
        setup = model.setup_cost.mean(axis=1, where=model.setup_cost < np.inf) + shared.setup_size
        stock = model.holding + setup / interval**2 + shared.ahead_size / 4
        self.stock = 1.3 * np.maximum(stock, 1e-6 * stock.mean() or 1.0)
        claim = 0.8 * setup / interval + 0.2 * self.stock
        self.own_claim = claim * np.where(uses, 0.5, 1)
        share = model.quantity / np.bincount(component, model.quantity, count)[component]
        self.line_claim = 2 * claim[component] * (0.7 * share + 0.3 / uses[component])
        self.ahead_charge, self.setup_charge = shared.ahead_size, shared.setup_size
        self.interval = interval
        self.line_fee = model.quantity * self.stock[component] * interval[model.parent]
        self.line_fee[model.parent >= len(model.items)] = 0
