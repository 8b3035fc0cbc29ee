"""Replays of one plant, side by side."""

from dataclasses import dataclass, field

import numpy as np
import polars as pl

from lotwise.planning.replanning.replay import Replay

OPTIMIZE, HINDSIGHT = "optimize", "hindsight"
_COSTS = ("setup", "family_setup", "startup", "unit", "holding", "backlog", "overtime")
COLUMNS = {
    "plan": pl.String,
    **dict.fromkeys(("cost", "closing_stock", "change", "fill_rate", "stock", "overload"), pl.Float64),
    **dict.fromkeys(("changes", "resized", "orders", "past_due"), pl.Int64),
    **dict.fromkeys((*_COSTS, "net_cost", "expired"), pl.Float64),
    "held_up": pl.Int64,
}


@dataclass(frozen=True, repr=False)
class Simulation:
    """What `simulate` returns: the optimiser's replay, then the others from the cheapest, then hindsight."""

    replays: dict[str, Replay]
    view: int
    warnings: tuple[str, ...] = ()
    errors: dict[str, Exception] = field(default_factory=dict)  # what stopped each replay that is missing

    @property
    def first(self) -> Replay:
        """The optimiser's replay, unless that failed."""
        return next(iter(self.replays.values()))

    @property
    def best_rule(self) -> str | None:
        """The cheapest of the lot-sizing rules that were replayed."""
        return next((name for name in self.replays if name not in (OPTIMIZE, "sequential", HINDSIGHT)), None)

    @property
    def saving(self) -> float | None:
        """How far the optimiser's net cost lies below the best rule's, as a share of that."""
        other = self.replays[self.best_rule].net_cost if self.best_rule else 0
        return 1 - self.replays[OPTIMIZE].net_cost / other if other > 0 and OPTIMIZE in self.replays else None

    def to_table(self) -> pl.DataFrame:
        """A row for each replay. `change` is its net cost's excess over the first, as a share."""
        first = self.first.net_cost
        rows = [
            {
                "plan": name,
                "cost": replay.cost,
                "closing_stock": replay.closing_stock,
                "net_cost": replay.net_cost,
                "expired": float(replay.expired.sum()),
                "change": replay.net_cost / first - 1 if first > 0 else None,
                "fill_rate": replay.fill_rate,
                "stock": float(np.maximum(replay.stock, 0).sum(axis=0).mean()),
                **{figure: getattr(replay, figure) for figure in ("overload", "changes", "resized")},
                **{figure: getattr(replay, figure) for figure in ("orders", "past_due", "held_up")},
                **{part: replay.breakdown.get(part, 0.0) for part in _COSTS},
            }
            for name, replay in self.replays.items()
        ]
        return pl.DataFrame(rows, schema=COLUMNS)

    def net_table(self) -> pl.DataFrame:
        """The same, with what was used up as its `cost`."""
        return self.to_table().with_columns(cost="net_cost")

    def __repr__(self) -> str:
        own = self.first
        saving = "" if self.saving is None else f", saving {self.saving:z.1%} over {self.best_rule}"
        return (
            f"Simulation({len(own.periods):,} periods, {self.view:,} in view, cost {own.cost:,.2f}{saving})"
        )
