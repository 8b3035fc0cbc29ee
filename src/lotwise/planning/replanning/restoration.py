"""Previous orders put back into a plan, so that a small change of need does not ripple downwards."""

import numpy as np

from lotwise._core.plant.restoring import Restoration
from lotwise._types import Floats
from lotwise.planning.model.pricing import price_plan
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.replanning.stability import Stability
from lotwise.planning.search import Search

_WORK = 5e7  # item-periods passed, after the one pass that every plant gets
_AT_ONCE = 64  # items, between looks at the clock


def with_orders_put_back(plan: Schedule, stability: Stability, safe: Floats, search: Search) -> Schedule:
    """It ranks no worse, counting the price of what differs. See restoring.pyx."""
    flow, gross = plan.flow.copy(), plan.gross.copy()
    restoration = Restoration(search.network, flow, gross, stability.orders, stability.price, safe)
    restoration.refit_all()
    most = restoration.work + _WORK
    items = np.ascontiguousarray(search.network.order[::-1])  # components first, whose moves are quickest
    done = last_gain = 0
    while done < last_gain + len(items) and restoration.work < most and not search.expired:
        batch = items[done % len(items) :][:_AT_ONCE]
        done += len(batch)
        last_gain = done if restoration.sweep(batch, most) else last_gain
    return price_plan(search.network, flow, gross, search.threads)
