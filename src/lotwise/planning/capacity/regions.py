"""Divides a large plant among searches that run side by side, so that few items concern more than one."""

import numpy as np

from lotwise._core.plant.graph import connected_parts
from lotwise._types import Flags, Ints
from lotwise.planning.model.network import Network

_LEAST = 10_000  # item-periods in a region
_MOST_SHARED = 0.25  # of the items


def find_regions(network: Network, most: int) -> list[Ints]:
    """The items without a rule in each of up to `most` regions."""
    count, plant = min(most, network.plant.demand.size // _LEAST), network.plant
    while count > 1:
        region, is_shared = _divide(network, count)
        regions = [np.flatnonzero((region == number) & (plant.rule == 0)) for number in range(count)]
        if is_shared.mean() <= _MOST_SHARED and 2 * count * min(map(len, regions)) > sum(map(len, regions)):
            return regions
        count //= 2
    return [np.flatnonzero(plant.rule == 0)]


def _divide(network: Network, count: int) -> tuple[Ints, Flags]:
    """End items are dealt out in runs that keep linked ones together, and components go with a parent."""
    bom, families, items = network.plant.bom, network.families, len(network.order)
    linked = connected_parts(
        items + len(families),
        np.concatenate([bom.parent, families.member]),
        np.concatenate([bom.component, items + families.family]),
    )
    ends = np.flatnonzero(network.level == 0)
    lowest, highest = np.full(items, count), np.full(items, -1)
    ends = ends[np.argsort(linked[ends], kind="stable")]
    lowest[ends] = highest[ends] = np.arange(len(ends)) * count // len(ends)
    for level in range(1, network.level.max() + 1):
        lines = network.level[bom.component] == level
        np.minimum.at(lowest, bom.component[lines], lowest[bom.parent[lines]])
        np.maximum.at(highest, bom.component[lines], highest[bom.parent[lines]])
    first, last = np.full(len(families), count), np.full(len(families), -1)
    np.minimum.at(first, families.family, lowest[families.member])
    np.maximum.at(last, families.family, highest[families.member])
    is_shared = lowest < highest
    is_shared[families.member] |= (first < last)[families.family]
    return lowest, is_shared
