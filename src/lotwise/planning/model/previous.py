"""An earlier plan, laid on the items and periods of the plant that is planned now."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from lotwise._types import Floats, Ints


@dataclass(frozen=True, eq=False)
class Vanished:
    """Orders for items that the plant no longer has."""

    items: tuple[str, ...] = ()
    period: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    quantity: Floats = field(default_factory=lambda: np.empty(0))


@dataclass(frozen=True, eq=False)
class Previous:
    """Arrays are (items, the first periods, which both plans have in view).

    An order released before the new start has been placed: it is supply now, and no longer one of `orders`.
    """

    orders: Floats
    gross: Floats | None = None  # these two explain changes; a workbook may have had no room for them
    supply: Floats | None = None  # opening stock, plus the receipts up to each period
    vanished: Vanished = field(default_factory=Vanished)
    look_ahead: int = 0  # the periods after its horizon that its last lots were sized for
    overtime: float = 0.0  # in all

    @property
    def periods(self) -> int:
        return self.orders.shape[1]

    @cached_property
    def backlog(self) -> Floats:
        """The demand that it left waiting at the close of each period, as far as that is known."""
        if self.gross is None or self.supply is None:
            return np.zeros_like(self.orders)
        return np.maximum((self.gross - self.orders).cumsum(axis=1) - self.supply, 0)

    def within(self, periods: int) -> "Previous":
        """For a plant that has no more than so many periods."""
        gross, supply = (each if each is None else each[:, :periods] for each in (self.gross, self.supply))
        return replace(self, orders=self.orders[:, :periods], gross=gross, supply=supply)

    def padded(self, periods: int) -> Floats:
        """The orders over a whole horizon."""
        return np.pad(self.orders, ((0, 0), (0, periods - self.periods)))
