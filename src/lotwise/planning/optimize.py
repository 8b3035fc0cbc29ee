"""The `optimize` method: all levels together."""

from lotwise.planning.search import Search


def optimize(search: Search) -> None:
    bound_lone_items(search)


def bound_lone_items(search: Search) -> None:
    """Where no item has a component or a rule, the sequential plan is the cheapest, capacity apart."""
    plant = search.plant
    if not len(plant.bom.parent) and not plant.rule.any():
        search.raise_bound(search.best.cost - search.best.breakdown["overtime"])
