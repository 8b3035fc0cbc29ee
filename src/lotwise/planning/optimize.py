"""The `optimize` method: all levels and capacity together."""

import math

import numpy as np

from lotwise.planning.bound.relaxation import Relaxation
from lotwise.planning.capacity import fit_capacity
from lotwise.planning.mrp.sequential import sized_exactly
from lotwise.planning.multilevel.coordination import coordinate
from lotwise.planning.multilevel.leftovers import uneven_places, use_up_leftovers
from lotwise.planning.search import Search

_ON_LEFTOVERS = 0.03  # of a time limit


def optimize(search: Search) -> None:
    bound_lone_items(search)
    if search.proved and search.plant.resources and search.prices is None:
        search.prices = np.zeros_like(search.plant.capacity)  # the cheapest plan fits as it is
    if search.proved or search.expired:
        return
    relaxation = Relaxation(search)
    if search.plant.resources:
        search.prices = relaxation.resources.best
    if len(search.plant.routing.item) or len(search.network.families.member):
        fit_capacity(search, relaxation)
    elif len(search.plant.bom.parent):
        _across_levels(search, relaxation)
    else:  # nothing has a price, so one round bounds the items that follow a rule
        relaxation.climb(1, until=math.inf)


def _across_levels(search: Search, relaxation: Relaxation) -> None:
    with search.share_of_time(1 - _ON_LEFTOVERS * uneven_places(search).any()):
        coordinate(search, relaxation)
        is_cut_short = search.expired
    use_up_leftovers(search, relaxation.active, to_the_limit=is_cut_short)


def bound_lone_items(search: Search) -> None:
    """Where no item has a component or a rule, the sequential plan is the cheapest, capacity apart."""
    if not len(search.plant.bom.parent) and sized_exactly(search.network).all():
        sequential = search.start.schedule
        search.raise_bound(sequential.cost - sequential.breakdown["overtime"])
