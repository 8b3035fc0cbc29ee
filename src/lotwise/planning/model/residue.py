"""Takes the rounding of many small steps out of a plan."""

import numpy as np

from lotwise._types import Floats


def tidied(flow: Floats) -> Floats:
    """Orders of 7.999999999999996 as 8. Those that are not that near a short decimal stay as they are."""
    short = flow.round(6)
    return np.where(abs(flow - short) <= 1e-12 * flow.max(axis=1, keepdims=True), short, flow)
