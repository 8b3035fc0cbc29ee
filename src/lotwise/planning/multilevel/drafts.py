"""Valid plans in the making, judged part by part on their items' costs alone."""

from dataclasses import replace

import numpy as np

from lotwise._core.plant import mrp
from lotwise._core.plant.component_prices import prices_and_fees
from lotwise._types import Flags, Floats
from lotwise.planning.model.pricing import price_plan
from lotwise.planning.model.schedule import Schedule
from lotwise.planning.multilevel.splicing import splice
from lotwise.planning.search import Search

_LARGEST_SPLICED = 500_000  # item-periods


class Drafts:
    """Builds plans from prices, and keeps the cheapest seen for each part of the plant.

    Capacity plays no part in that. The search is offered each plan, and takes it if it ranks better.
    """

    def __init__(self, search: Search) -> None:
        self.search = search
        self.cheapest = search.start.schedule
        safe = np.minimum(search.start.safe_ceiling, search.network.ceiling)
        by_rule = search.plant.rule[:, None] > 0
        self._guarded = replace(search.network, ceiling=np.where(by_rule, search.network.ceiling, safe))
        self._kept = np.zeros(len(search.plant.items), bool)

    def costs(self, draft: Schedule) -> Floats:
        return self.search.parts.total(draft.item_costs)

    def record(self, draft: Schedule) -> Schedule:
        search = self.search
        costs, least = self.costs(draft), self.costs(self.cheapest)
        better = costs < least
        if better.any():
            no_worse = (costs <= least).all()
            self.cheapest = draft if no_worse else self._combine(better[search.parts.of_item], draft)
        for plan in (self.cheapest, draft):
            search.consider(plan)
        return draft

    def absorb(self, draft: Schedule) -> None:
        """Records the draft, and with it every patch in which it beats the cheapest plan."""
        search, cheapest = self.search, self.cheapest
        self.record(draft)
        if draft.flow.size <= _LARGEST_SPLICED:
            flow = splice(search.network, cheapest, draft)
            if flow is not None and (spliced := search.conform(flow)) is not None:
                self.record(spliced)

    def from_prices(self, prices: Floats, fees: Floats | None = None) -> Schedule:
        """Each item's best response to those prices of its components, from the top down.

        Where that leaves a component unable to keep a limit, all that it goes into keeps its first plan.
        """
        search, first = self.search, self.search.start.schedule
        flow, gross = np.empty_like(first.flow), np.empty_like(first.gross)
        while True:
            flow[self._kept] = first.flow[self._kept]
            verdicts = mrp.size_levels(
                self._guarded, flow, gross, search.threads, prices=prices, fees=fees, kept=self._kept
            )
            broken = verdicts > mrp.Verdict.UNCHANGED
            if not broken.any():
                return self.record(price_plan(search.network, flow, gross, search.threads))
            self._keep_with_all_above(broken)

    def from_orders(self, orders: Flags, gross: Floats) -> Schedule:
        """Each item's best response to its components ordering in those periods."""
        return self.from_prices(*prices_and_fees(self.search.network, orders, gross))

    def polish(self, draft: Schedule, passes: int) -> Schedule:
        for _ in range(passes):
            if self.search.expired:
                break
            response = self.from_orders(draft.flow > 0, draft.gross)
            if not (self.costs(response) < self.costs(draft) * (1 - 1e-6)).any():
                break
            draft = response
        return draft

    def _combine(self, taken: Flags, draft: Schedule) -> Schedule:
        flow = np.where(taken[:, None], draft.flow, self.cheapest.flow)
        gross = np.where(taken[:, None], draft.gross, self.cheapest.gross)
        return price_plan(self.search.network, flow, gross, self.search.threads)

    def _keep_with_all_above(self, items: Flags) -> None:
        bom = self.search.plant.bom
        self._kept |= items
        while (lines := self._kept[bom.component] & ~self._kept[bom.parent]).any():
            self._kept[bom.parent[lines]] = True
