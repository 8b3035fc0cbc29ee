"""How due and release periods correspond; network.pxd has the same for the kernels."""

import numpy as np

from lotwise._types import Ints


def release_periods(lead_time: Ints, periods: int) -> Ints:
    """For each lead time and due period, when the order is released: never before the first period."""
    return np.maximum(np.arange(periods) - lead_time[:, None], 0)


def last_due_periods(lead_time: Ints, periods: int) -> Ints:
    """For each lead time and period, the last due period whose orders are released by the end of it."""
    return np.minimum(np.arange(periods) + lead_time[:, None], periods - 1)
