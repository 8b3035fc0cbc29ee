"""A plant lived through: plan, place the first period's orders, let the demand happen, and move on."""

from dataclasses import dataclass, replace

import numpy as np

from lotwise._types import Floats
from lotwise.planning.model.batches import Batches
from lotwise.planning.model.given_orders import payable
from lotwise.planning.model.network import arrange
from lotwise.planning.model.periods import sliced
from lotwise.planning.model.plant import Period, Plant
from lotwise.planning.model.previous import Previous
from lotwise.planning.model.pricing import price_plan
from lotwise.planning.model.schedule import Schedule, excess_load
from lotwise.planning.plan import planned
from lotwise.planning.replanning.changes import RESIZED, find_changes
from lotwise.planning.replanning.closing_stock import outlays
from lotwise.planning.run import Run
from lotwise.planning.transforms.look_ahead import periods_ahead


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Replay:
    """What came of one way of planning. Item arrays are (items, periods), and orders go by due period."""

    periods: tuple[Period, ...]
    breakdown: dict[str, float]
    demand: Floats  # as it happened
    production: Floats
    stock: Floats  # negative where demand waits
    load: Floats  # (resources, periods)
    # The unit costs in the stock and the orders under way at the end, less those of demand that still waits.
    closing_stock: float
    opening_stock: float  # those in the stock and the open orders at the start, which no replay pays for
    overload: float
    orders: int
    past_due: int  # orders that were placed with less than their lead time
    changes: int  # orders that one plan had, and the next added, dropped or moved
    resized: int

    @property
    def cost(self) -> float:
        return sum(self.breakdown.values())

    @property
    def net_cost(self) -> float:
        """What was used up. Replays end with different stock, so this is the cost to compare."""
        return self.opening_stock + self.cost - self.closing_stock

    @property
    def fill_rate(self) -> float:
        """The share of the demand that was met in its own period."""
        late = np.minimum(np.maximum(-self.stock, 0), self.demand).sum()
        return float(1 - late / (self.demand.sum() or 1.0))

    def __repr__(self) -> str:
        return f"Replay(cost {self.cost:,.2f}, fill rate {self.fill_rate:.1%}, {self.changes:,} changes)"


def replay(plant: Plant, actual: Floats, view: int, run: Run, *, remembers: bool) -> Replay:
    """Over the periods of `actual`. Each plan sees the plant's demand, and the last if it `remembers`."""
    books, end = _Books(plant, actual), len(plant.periods)
    previous = plant.previous
    for now in range(actual.shape[1]):
        window = books.window(now, min(now + view, end))
        if previous is not None:
            previous = previous.within(len(window.periods))
        # No rule buys for the time after the table's end, so for a fair comparison no plan looks past it.
        ahead = min(periods_ahead(window), max(end - now - view, 0))
        schedule = planned(replace(window, look_ahead=ahead, previous=previous if remembers else None), run)
        if schedule.stopped_by == "interrupt":
            raise KeyboardInterrupt
        if now and previous is not None:
            books.changes += np.bincount(find_changes(schedule.production, previous).kind == RESIZED, None, 2)
        is_released = np.arange(len(window.periods)) <= plant.lead_time[:, None]
        books.enter(now, schedule, schedule.flow * is_released)
        previous = _for_the_next_period(schedule, schedule.production * ~is_released)
    return books.close()


def _for_the_next_period(schedule: Schedule, unplaced: Floats) -> Previous:
    orders, gross = unplaced[:, 1:], schedule.gross[:, 1:]
    supply = schedule.stock[:, 1:] + (gross - orders).cumsum(axis=1)
    return Previous(orders, gross, supply, overtime=float(schedule.overtime[:, 1:].sum()))


def in_hindsight(plant: Plant, actual: Floats, run: Run) -> Replay:
    """One plan for all the periods, by someone who knew the demand."""
    known = replace(sliced(plant, 0, actual.shape[1]), demand=actual, look_ahead=0, previous=None, fence=None)
    schedule = planned(known, run)
    is_ordered = schedule.production > 0
    return Replay(
        periods=known.periods,
        breakdown=schedule.breakdown,
        demand=actual,
        production=schedule.production,
        stock=schedule.stock,
        load=schedule.load,
        closing_stock=float(schedule.stock[:, -1] @ outlays(known)),
        opening_stock=_opening_stock(known),
        overload=float(schedule.overload.sum()),
        orders=int(is_ordered.sum()),
        past_due=int((is_ordered & (np.arange(actual.shape[1]) < plant.lead_time[:, None])).sum()),
        changes=0,
        resized=0,
    )


def _opening_stock(plant: Plant) -> float:
    taken = 0 if plant.committed_need is None else plant.committed_need.sum(axis=1)
    return float((plant.initial_stock + plant.receipts.sum(axis=1) - taken) @ outlays(plant))


class _Books:
    """What has happened so far. As in a plan, an order that is placed late still arrives when it is due."""

    def __init__(self, plant: Plant, actual: Floats) -> None:
        self.plant, self.actual = plant, actual
        self.flow = np.zeros_like(plant.demand)
        self.gross, self.stock = np.zeros((2, *actual.shape))
        self.load = np.zeros((len(plant.resources), actual.shape[1]))
        self.changes = np.zeros(2, np.int64)  # of timing, and of quantity alone
        self.on_hand, self.batches = plant.initial_stock, plant.batches
        self.orders = self.past_due = 0
        self.setups = self.family_setups = 0.0  # the costs of second orders for a period, and of families

    def window(self, now: int, stop: int) -> Plant:
        window = sliced(self.plant, now, stop)
        owed = np.zeros_like(window.demand) if window.committed_need is None else window.committed_need.copy()
        owed[:, 0] += np.maximum(-self.on_hand, 0)
        startup_cost = window.startup_cost
        if now and startup_cost.any():  # a machine that has just run is warm
            startup_cost = np.broadcast_to(startup_cost, owed.shape).copy()
            startup_cost[self.flow[:, now - 1] > 0, 0] = 0
        return replace(
            window,
            batches=self.batches and self.batches.seen_from(now),
            startup_cost=startup_cost,
            initial_stock=np.maximum(self.on_hand, 0),
            receipts=window.receipts + self.flow[:, now:stop],
            committed_need=owed,
        )

    def enter(self, now: int, schedule: Schedule, placed: Floats) -> None:
        plant, window = self.plant, schedule.plant
        flow = self.flow[:, now : now + placed.shape[1]]
        is_order = (placed > 0) & ~plant.phantom[:, None]
        self.orders += int(is_order.sum())
        self.past_due += int((is_order & (np.arange(placed.shape[1]) < plant.lead_time[:, None])).sum())
        self.setups += float(np.where(is_order & (flow > 0), payable(window.setup_cost, placed), 0).sum())
        self.family_setups += float(plant.families.setup_cost @ schedule.family_setups[:, :1].sum(axis=1))
        flow += placed
        if self.batches:
            item, due = np.nonzero(placed * np.isfinite(plant.shelf_life)[:, None])
            last = now + due + plant.shelf_life[item].astype(np.int64) - 1
            self.batches += Batches(item, now + due, last, placed[item, due])

        surprise = self.actual[:, now] - window.demand[:, 0]
        self.gross[:, now] = schedule.gross[:, 0] - np.maximum(-self.on_hand, 0) + surprise
        stock = schedule.stock[:, 0] - surprise
        self.on_hand = self.stock[:, now] = np.where(np.abs(stock) > 1e-9 * schedule.gross[:, 0], stock, 0.0)
        self.load[:, now] = schedule.load[:, 0]

    def close(self) -> Replay:
        """Demand that waits costs the item's backlog cost, or nothing if it has none."""
        plant = sliced(self.plant, 0, self.actual.shape[1])
        flow = np.ascontiguousarray(self.flow[:, : len(plant.periods)])
        backlog_cost = np.where(np.isfinite(plant.backlog_cost), plant.backlog_cost, 0.0)
        lenient = replace(plant, backlog_cost=backlog_cost, setup_cost=payable(plant.setup_cost, flow))
        schedule = price_plan(arrange(lenient), flow, self.gross, 1)
        excess, is_priced = excess_load(plant, self.load), np.isfinite(plant.overtime_cost)
        breakdown = schedule.breakdown | {
            "overtime": float(excess[is_priced] @ plant.overtime_cost[is_priced])
        }
        breakdown["setup"] += self.setups
        if plant.early_holding is not None:
            breakdown["holding"] += float((plant.early_holding * flow).sum())
        if "family_setup" in breakdown:
            breakdown["family_setup"] = self.family_setups
        each, under_way = outlays(plant), self.flow[:, len(plant.periods) :].sum(axis=1)
        in_parts = under_way @ (each - plant.unit_cost.min(axis=1))  # their own unit cost is not yet paid
        return Replay(
            periods=plant.periods,
            breakdown=breakdown,
            demand=self.actual,
            production=schedule.production,
            stock=self.stock,
            load=self.load,
            closing_stock=float(self.stock[:, -1] @ each + in_parts),
            opening_stock=_opening_stock(plant),
            overload=float(excess[~is_priced].sum()),
            orders=self.orders,
            past_due=self.past_due,
            changes=int(self.changes[0]),
            resized=int(self.changes[1]),
        )
