"""An instance drawn by the factors that the lot-sizing literature varies."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from lotwise._errors import InputError
from lotwise._types import Floats, Ints
from lotwise.research.generators.tables import Tables, by_period, item_codes

STRUCTURES = ("independent", "serial", "assembly", "distribution", "general")
PATTERNS = ("stationary", "seasonal", "trend", "lumpy")

_SEASON = 12  # periods
_SWING = 0.5  # of a season or a trend, to either side of the mean


@dataclass(frozen=True)
class Factors:
    """See `generate`. Items are numbered level by level, from the end items down."""

    items: int
    periods: int
    seed: int
    tbo: tuple[float, float]
    demand: str
    mean_demand: float
    cv: float
    structure: str
    levels: int
    utilisation: float | None
    setup_time: float
    overtime_cost: float | None

    def tables(self) -> Tables:
        # Each part has its own stream, so that a change to one factor leaves the rest as it is.
        for_demand, for_bom, for_costs, for_times = np.random.default_rng(self.seed).spawn(4)
        level = self._levels()
        parent, component = self._bill_of_materials(level, for_bom)
        demand = self._demand(int(np.count_nonzero(level == 0)), for_demand)

        def exploded(own: Floats) -> Floats:
            need = np.concatenate([own, np.zeros((self.items - len(own), *own.shape[1:]))])
            for lines in (level[parent] == depth for depth in range(self.levels)):
                np.add.at(need, component[lines], need[parent[lines]])
            return need

        usage = exploded(np.full(len(demand), self.mean_demand))
        added = for_costs.uniform(0.5, 1.5, self.items).round(2)  # the echelon holding cost
        holding = added.copy()
        for lines in (level[parent] == depth for depth in reversed(range(self.levels))):
            np.add.at(holding, parent[lines], holding[component[lines]])
        setup = added * usage * for_costs.uniform(*self.tbo, self.items) ** 2 / 2

        codes = np.array(item_codes(self.items))
        tables: Tables = {
            "items": {"item": codes, "setup_cost": setup.round(2), "holding_cost": holding.round(2)}
        }
        if len(parent):
            tables["bom"] = {
                "parent": codes[parent],
                "component": codes[component],
                "quantity": np.ones(len(parent)),
            }
        if self.utilisation is not None:
            unit_time = for_times.uniform(0.5, 1.5, self.items).round(2)
            setup_time = (
                self.setup_time * unit_time * usage * for_times.uniform(0.5, 1.5, self.items)
            ).round(2)

            def load(own: Floats) -> Floats:
                """Of each level's resource, under lot-for-lot."""
                need = exploded(own)
                return np.bincount(level, unit_time * need + setup_time * (need > 0)).astype(float)

            capacity = np.ceil(np.mean([load(column) for column in demand.T], axis=0) / self.utilisation)
            spare = np.zeros(self.levels)
            for column in demand.T:
                spare += capacity
                while (load(column) > spare).any():
                    column[:] = np.floor(0.95 * column)
                spare -= load(column)
            names = np.array([f"R{depth + 1}" for depth in range(self.levels)])
            times = {"unit_time": unit_time, "setup_time": setup_time}
            tables["routing"] = {"item": codes, "resource": names[level]} | times
            tables["capacity"] = {"resource": names, "capacity": capacity}
            if self.overtime_cost is not None:
                tables["capacity"]["overtime_cost"] = np.full(self.levels, float(self.overtime_cost))
        return {"demand": by_period(codes[: len(demand)], demand)} | tables

    def arguments(self) -> dict[str, Any]:
        """For `solve`, or for `solve_serial` if the structure is serial."""
        tables = self.tables()
        demand = np.column_stack(list(tables["demand"].values())[1:])
        costs = {name: tables["items"][name][:, None] for name in ("setup_cost", "holding_cost")}
        if self.structure == "serial" and self.utilisation is None:
            return {"demand": demand[0]} | {name: cost[::-1] for name, cost in costs.items()}
        shares_capacity = self.items > 1 or self.setup_time or self.overtime_cost is not None
        if self.structure != "independent" or (self.utilisation is not None and shares_capacity):
            raise InputError(
                "form 'arguments' is for independent items or a serial line, and with a utilisation only for "
                "one item with no setup time or overtime; ask for form 'plant' or 'tables'"
            )
        if self.items > 1:
            return {"demand": demand} | costs
        one = {"demand": demand[0]} | {name: cost.item() for name, cost in costs.items()}
        if self.utilisation is not None:
            one["capacity"] = float(
                np.ceil(tables["capacity"]["capacity"] / tables["routing"]["unit_time"]).item()
            )
        return one

    def _levels(self) -> Ints:
        """An assembly widens from one end item, a distribution narrows to one material; others are even."""
        if self.structure not in ("assembly", "distribution"):
            return np.arange(self.items) * self.levels // self.items
        growth = self.items ** (np.arange(1, self.levels) / self.levels)
        ends = np.floor((self.items - self.levels) * growth.cumsum() / growth.sum() + 1e-9).astype(int)
        widths = 1 + np.append(0, np.sort(np.diff(ends, prepend=0)))
        return np.repeat(np.arange(self.levels), widths if self.structure == "assembly" else widths[::-1])

    def _bill_of_materials(self, level: Ints, rng: np.random.Generator) -> tuple[Ints, Ints]:
        """The wider of two levels is dealt out to the other. A general structure adds a second parent."""
        lines = [np.empty((0, 2), np.int64)]
        for above, below in pairwise(np.flatnonzero(level == depth) for depth in range(self.levels)):
            width = max(len(above), len(below))
            lines.append(
                np.column_stack([np.resize(rng.permutation(side), width) for side in (above, below)])
            )
            if self.structure == "general":
                lines.append(np.column_stack([rng.integers(below[0], size=len(below)), below]))
        parent, component = np.unique(np.concatenate(lines), axis=0).T
        return parent, component

    def _demand(self, items: int, rng: np.random.Generator) -> Floats:
        shape, periods = (items, self.periods), np.arange(self.periods)
        demand = self.mean_demand * (rng.gamma(self.cv**-2, self.cv**2, shape) if self.cv else np.ones(shape))
        if self.demand == "seasonal":
            demand *= 1 - _SWING * np.cos(2 * np.pi * periods / _SEASON)
        elif self.demand == "trend":
            demand *= 1 + _SWING * (2 * periods + 1 - self.periods) / max(self.periods - 1, 1)
        elif self.demand == "lumpy":
            demand *= 2 * (rng.random(shape) < 0.5)
        return demand.round()
