"""The `optimize` method: all levels together."""

from lotwise.planning.relaxation import Relaxation
from lotwise.planning.search import Search

_ROUNDS = 400


def optimize(search: Search) -> None:
    bound_lone_items(search)
    if search.proved:
        return
    relaxation = Relaxation(search)
    while relaxation.rounds < _ROUNDS and not (search.proved or search.expired):
        relaxation.step(10)
    relaxation.sharpen()
    if len(search.plant.resources):
        search.prices = relaxation.resources.best


def bound_lone_items(search: Search) -> None:
    """Where no item has a component or a rule, the sequential plan is the cheapest, capacity apart."""
    plant = search.plant
    if not len(plant.bom.parent) and not plant.rule.any():
        search.raise_bound(search.best.cost - search.best.breakdown["overtime"])
