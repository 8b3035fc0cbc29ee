"""A bound for a plan that is already made."""

import math

import numpy as np

from lotwise.planning.bound.relaxation import Relaxation
from lotwise.planning.bound.sourcing import raise_by_sourcing
from lotwise.planning.optimize import bound_lone_items
from lotwise.planning.search import Search

_EFFORT = 2e7  # item-periods passed through a kernel


def bound_alone(search: Search) -> None:
    bound_lone_items(search)
    if search.proved or search.expired:
        return
    relaxation = Relaxation(search)
    rounds = int(
        np.clip(_EFFORT / (relaxation.round_effort + 1), 22, 1000 if search.plant.resources else 300)
    )
    relaxation.climb(rounds, until=search.time_limit or math.inf)
    raise_by_sourcing(relaxation, 0.05, until=search.time_limit or math.inf)
