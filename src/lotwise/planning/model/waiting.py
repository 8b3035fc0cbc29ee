"""What `past_due="delay"` needs to know of a plant, and what it adds to a plan."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from lotwise._types import Floats, Ints

NO_CAUSE = -1


@dataclass(frozen=True, eq=False)
class Waiting:
    """Demand may wait, for any item."""

    safety_time: Ints  # the part of each lead time that an order can do without
    backlog_cost: Floats  # (items,), also of those whose own is inf since they are used or keep a minimum
    lengthened: Callable[[Any, int], Any]  # the plant over that many periods, with what is known of them


@dataclass(frozen=True, eq=False)
class Lateness:
    """Both are (items, periods)."""

    owed: Floats  # demand and committed need that is still to be met at each period's close
    cause: Ints  # what it waits for: an item; a resource r, as -2 - r; or NO_CAUSE
