"""Opening stock and receipts that expire."""

from dataclasses import dataclass

import numpy as np

from lotwise._types import Floats, Ints

KEEPS = 1 << 40  # the last good period of what never expires


@dataclass(frozen=True, eq=False)
class Batches:
    """Parts of a plant's opening stock and receipts. The rest of those has its shelf life from its arrival.

    Where an item's batches add up to more than a period brings, the first to expire have been used.
    """

    item: Ints
    period: Ints  # of its arrival; -1 for opening stock
    last: Ints  # the last period in which it may be used
    quantity: Floats

    def __add__(self, other: "Batches") -> "Batches":
        return Batches(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))

    def seen_from(self, start: int) -> "Batches":
        """For a plan that begins so many periods later."""
        return Batches(self.item, np.maximum(self.period - start, -1), self.last - start, self.quantity)
