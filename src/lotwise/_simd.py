"""The one place that decides which instruction set the kernels use."""

import os

from lotwise._core.lanes.blocks import LANES
from lotwise._errors import InputError


def vector_lanes() -> int:
    """How many numbers go in a vector: the most this processor takes, unless LOTWISE_SIMD names a set."""
    name = os.environ.get("LOTWISE_SIMD") or next(iter(LANES))
    if name not in LANES:
        raise InputError(f"LOTWISE_SIMD is {name!r}; this processor runs {', '.join(LANES)}")
    return LANES[name]
