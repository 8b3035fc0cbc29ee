"""Each item's costs, limits and rule: from the costs table, else the items table, else the defaults."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lotwise._types import Flags, Floats, Ints
from lotwise.planning.model.plant import RULES, Bom
from lotwise.tables.intake.specs import DEFAULTABLE, VARYING
from lotwise.tables.plants.catalogue import Catalogue
from lotwise.tables.plants.horizon import Horizon
from lotwise.tables.plants.moments import MAX_PERIODS
from lotwise.tables.plants.structure import place_values
from lotwise.tables.reading import Reading, Table
from lotwise.tables.reading.session import MAX_ERRORS_OF_A_KIND, and_more, listed

_LOT_FOR_LOT, _PERIODIC = RULES.index("lot_for_lot"), RULES.index("periodic")
_VARYING = [column.name for column in VARYING]
_UNLIMITED_IF_BLANK = ("backlog_cost", "max_stock", "priority")  # any other blank is 0
_MEASURES = {
    **dict.fromkeys(("lead_time", "cover"), "periods"),
    **dict.fromkeys(("holding_cost", "backlog_cost"), "money per unit per period"),
    **dict.fromkeys(("initial_stock", "min_stock", "max_stock", "min_lot"), "units of the item"),
}
_OF_A_PHANTOM = {
    "rule": _LOT_FOR_LOT,
    "cover": 0,
    "lead_time": 0,
    "setup_cost": 0,
    "startup_cost": 0,
    "backlog_cost": np.inf,
    "min_stock": 0,
    "min_lot": 0,
    "lot_multiple": 0,
}


class Settings:
    """Every column of the items table as (items, 1) or (items, periods), with NaN for a blank."""

    def __init__(self, catalogue: Catalogue, horizon: Horizon, reading: Reading) -> None:
        self._catalogue, self._horizon, self._reading = catalogue, horizon, reading
        names = (*(column.name for column in DEFAULTABLE), "phantom", "priority")
        self._values = {name: np.full((len(catalogue), 1), np.nan) for name in names}
        if catalogue.table is not None:
            _check_units(catalogue.table, horizon)
            for name, column in catalogue.table.values.items():
                self._values[name][: catalogue.listed, 0] = column

    def vary(self, costs: Table) -> None:
        """Lays the costs table over the items table."""
        _check_units(costs, self._horizon)
        mentions = self._horizon.read(costs)
        periods = self._horizon.locate(mentions)
        self._horizon.warn_of_outsiders(mentions, periods, "is left out")
        count = len(self._horizon.periods)
        cells = self._catalogue.positions(costs) * count + periods
        for name, values in costs.values.items():
            grid = self._values[name] = np.repeat(self._values[name], count, axis=1)
            place_values(costs, name, values, (periods >= 0) & ~np.isnan(values), grid, cells)

    def finish(self, bom: Bom, defaults: dict[str, float]) -> dict[str, Any]:
        """The `Plant`'s fields. Overrides come before defaults, so as to warn only of the tables' cells."""
        values = self._values
        self._normalise_phantoms(bom)
        self._restrict_backlog(bom, has_default="backlog_cost" in defaults)
        for name, default in defaults.items():
            values[name][np.isnan(values[name])] = default
        self._require_costs()
        for name, grid in values.items():
            grid[np.isnan(grid)] = np.inf if name in _UNLIMITED_IF_BLANK else 0
            np.abs(grid, out=grid)  # for -0.0
        self._check_limits()
        return {
            **{name: _narrowed(grid) if name in _VARYING else grid[:, 0] for name, grid in values.items()},
            "lead_time": self._whole_periods("lead_time"),
            "cover": self._whole_periods("cover"),
            "rule": values["rule"][:, 0].astype(np.int64),
            "phantom": values["phantom"][:, 0] == 1,
        }

    def _normalise_phantoms(self, bom: Bom) -> None:
        is_phantom = self._values["phantom"][:, 0] == 1
        for name, value in _OF_A_PHANTOM.items():
            self._override(name, is_phantom, value, "a phantom has none of its own")
        is_parent = np.bincount(bom.parent, minlength=len(is_phantom)) > 0
        self._warn(is_phantom & ~is_parent, "nothing supplies a phantom that has no components")

    def _restrict_backlog(self, bom: Bom, has_default: bool) -> None:
        is_component = np.bincount(bom.component, minlength=len(self._catalogue)) > 0
        self._override("backlog_cost", is_component, np.inf, "a parent is never built from missing parts")
        if has_default:
            backlog_cost = self._values["backlog_cost"]
            keeps_stock = (self._values["min_stock"] > 0).any(axis=1) & np.isnan(backlog_cost).all(axis=1)
            backlog_cost[keeps_stock] = np.inf
            self._warn(keeps_stock, "the default backlog_cost does not apply to an item with a min_stock")

    def _require_costs(self) -> None:
        rule, cover = np.nan_to_num(self._values["rule"][:, 0]), self._values["cover"][:, 0]
        needs_costs = (rule != _LOT_FOR_LOT) & ~((rule == _PERIODIC) & (cover > 0))
        blanks = {name: np.isnan(self._values[name]) for name in ("setup_cost", "holding_cost")}
        lacks_setup, lacks_holding = (needs_costs & is_blank.any(axis=1) for is_blank in blanks.values())

        def reason(item: int) -> str:
            names = [name for name, is_blank in blanks.items() if is_blank[item].any()]
            lacking = " and no ".join(name + self._in_period(blanks[name][item]) for name in names)
            purpose = f"for the rule {RULES[int(rule[item])]}" if rule[item] else "to be optimised"
            flags = " and ".join(f"--{name.replace('_', '-')}" for name in names)
            return f"has no {lacking}, which it needs {purpose}; fill in the items table, or give {flags}"

        self._reject(lacks_setup, "setup_cost", reason)
        self._reject(lacks_holding & ~lacks_setup, "holding_cost", reason)

    def _check_limits(self) -> None:
        least, most = np.broadcast_arrays(self._values["min_stock"], self._values["max_stock"])
        is_crossed = least > most
        is_priced = np.isfinite(self._values["backlog_cost"])
        may_backlog = is_priced.any(axis=1)

        def crossing(item: int) -> str:
            t, when = np.argmax(is_crossed[item]), self._in_period(is_crossed[item])
            return f"has a min_stock of {least[item, t]:g}, above its max_stock of {most[item, t]:g}{when}"

        def gap(item: int) -> str:
            return f"has no backlog_cost{self._in_period(~is_priced[item])}; give one for all periods or none"

        self._reject(is_crossed.any(axis=1), "min_stock", crossing)
        self._reject(may_backlog & ~is_priced.all(axis=1), "backlog_cost", gap)
        self._reject(
            may_backlog & (least > 0).any(axis=1),
            "backlog_cost",
            lambda item: "has both a backlog_cost and a min_stock, which rules out a backlog; keep one",
        )

    def _whole_periods(self, name: str) -> Ints:
        values = self._values[name][:, 0].round(9)
        whole = np.ceil(values)

        def has(item: int) -> str:
            return f"has a {name} of {values[item]:g} periods"

        self._reject(values > MAX_PERIODS, name, lambda item: f"{has(item)}; the limit is {MAX_PERIODS:,}")
        rounded = np.flatnonzero(whole > values).tolist()
        if rounded:
            item = rounded[0]
            place = self._catalogue.place(item, name)
            self._reading.warn(f"{place} {has(item)}, rounded up to {whole[item]:g}{and_more(len(rounded))}")
        return whole.clip(0, MAX_PERIODS).astype(np.int64)

    def _override(self, name: str, items: Flags, value: float, why: str) -> None:
        grid = self._values[name]
        differs = (~np.isnan(grid) & (grid != value)).any(axis=1)
        self._warn(items & differs, f"{name} is ignored, since {why}")
        grid[items] = value

    def _warn(self, items: ArrayLike, message: str) -> None:
        found = np.flatnonzero(items)
        if len(found):
            self._reading.warn(f"{message}: {listed(self._catalogue.codes.gather(found), len(found))}")

    def _reject(self, items: ArrayLike, column: str, reason: Callable[[int], str]) -> None:
        bad = np.flatnonzero(items).tolist()
        shown = bad[:3] if len(bad) > MAX_ERRORS_OF_A_KIND else bad  # so many have one cause
        messages = (f"{self._catalogue.place(item, column)} {reason(item)}" for item in shown)
        self._reading.errors(messages, len(bad))

    def _in_period(self, is_at_fault: Flags) -> str:
        return "" if is_at_fault.all() else f" in period {self._horizon.periods[np.argmax(is_at_fault)]}"


def _narrowed(grid: Floats) -> Floats:
    return np.ascontiguousarray(grid[:, :1]) if (grid == grid[:, :1]).all() else grid


def _check_units(table: Table, horizon: Horizon) -> None:
    """Refuses a heading like "Lead time (days)" in a plan by weeks, or "Safety stock (days)" in any."""
    for name, measure in _MEASURES.items():
        heading = table.heading(name)
        unit = re.search("(?<!to)day|week|month|year|annual|%", heading.lower())
        goes_by_period = "period" in measure
        if unit is None or (goes_by_period and unit[0] == horizon.bucket):
            continue
        message = f"{table.where}, column {heading}: {name} is counted in {measure}"
        if goes_by_period and horizon.bucket == "number" and unit[0] != "%":
            table.reading.warn(f"{message}, and is taken as it stands")
        else:
            table.reading.error(f"{message}; convert the values and call the column {name}")
