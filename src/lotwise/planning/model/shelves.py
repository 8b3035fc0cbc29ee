"""What expires under a plan, when the first to expire is used first."""

import numpy as np

from lotwise._core.plant.shelves import Shelves
from lotwise._types import Flags, Floats, Ints
from lotwise.planning.model.batches import Batches
from lotwise.planning.model.network import Network
from lotwise.planning.model.plant import Plant

_NONE = Batches(*np.empty((3, 0), np.int64), np.empty(0))  # type: ignore[call-arg]


def perishable(plant: Plant) -> Flags:
    """The items of which something may expire within the horizon."""
    items, batches = plant.shelf_life <= len(plant.periods), plant.batches or _NONE
    items[batches.item[batches.last < len(plant.periods)]] = True
    return items


def shelves_of(network: Network) -> tuple[Shelves, Ints]:
    """Also the plant's batches, in the order in which the shelves number them."""
    batches = network.plant.batches or _NONE
    rows = np.lexsort((-batches.last, batches.period, batches.item))
    first = np.searchsorted(batches.item[rows], np.arange(len(network.order) + 1))
    return Shelves(network, first, batches.period[rows], batches.last[rows], batches.quantity[rows]), rows


def foreseen_expiry(network: Network) -> Floats | None:
    """(items, periods): what expires if all is ordered just in time; None for nothing.

    A component's own orders are left out, since other lots of its parents may use them up.
    """
    plant = network.plant
    if not perishable(plant).any():
        return None
    minimum = np.broadcast_to(plant.min_stock, plant.demand.shape).copy()
    nothing, unknown = np.zeros_like(minimum), np.full_like(minimum, np.nan)
    _, given, ordered = shelves_of(network)[0].replace_expired(nothing, unknown, minimum)
    expired = given + ordered * (network.level == 0)[:, None]
    return expired if expired.any() else None
