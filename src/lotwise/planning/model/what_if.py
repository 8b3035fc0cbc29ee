"""A plant with some of its figures scaled, or with all its items on one rule."""

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from lotwise._errors import InputError
from lotwise._types import Floats
from lotwise.planning.model.plant import RULES, Plant

BY_ITEM = ("demand", "setup_cost", "holding_cost", "unit_cost")
BY_RESOURCE = ("capacity", "overtime_cost")

# A factor for each figure: one number, or a number for each of some items or resources. None is all of them.
WhatIf = Mapping[str, float | Mapping[str | None, float]]


def scaled(plant: Plant, what_if: WhatIf) -> Plant:
    """`plant` with its figures multiplied. A closed period stays closed, and a hard limit stays hard."""
    if not isinstance(what_if, Mapping):
        raise InputError(f"the what-if is {what_if!r}; give factors by name, such as {{'demand': 1.2}}")
    changes: dict[str, Any] = {}
    for figure, factor in what_if.items():
        if figure not in BY_ITEM + BY_RESOURCE:
            raise InputError(f"{figure!r} cannot be scaled; choose from {', '.join(BY_ITEM + BY_RESOURCE)}")
        if figure in BY_RESOURCE and not plant.resources:
            raise InputError(f"{figure} cannot be scaled, since the plant has no resources")
        values = getattr(plant, figure)
        factors = _factors(plant, figure, factor if isinstance(factor, Mapping) else {None: factor})
        changes[figure] = np.multiply(values, factors[:, None], out=values.copy(), where=np.isfinite(values))
        if figure == "setup_cost":  # a factor for all items is one for their families too
            for_all = factor.get(None, 1) if isinstance(factor, Mapping) else factor
            changes["families"] = replace(plant.families, setup_cost=plant.families.setup_cost * for_all)
        if figure == "unit_cost":
            changes["price_breaks"] = plant.price_breaks.copy()
            changes["price_breaks"][..., 1] *= factors[:, None]
    return replace(plant, **changes)


def under_rule(plant: Plant, rule: str) -> Plant:
    return replace(plant, rule=np.where(plant.phantom, plant.rule, RULES.index(rule)))


def _factors(plant: Plant, figure: str, given: Mapping[str | None, float]) -> Floats:
    kind, names = ("item", plant.items) if figure in BY_ITEM else ("resource", plant.resources)
    position = {name: i for i, name in enumerate(names)}
    factors = np.ones(len(names))
    for name, factor in given.items():
        if not isinstance(factor, Real) or not 0 <= float(factor) < math.inf:
            raise InputError(
                f"the factor for {figure} is {factor!r}; give a number from 0, such as 1.2 for 20% more"
            )
        if name is not None and name not in position:
            raise InputError(f"{figure} is scaled for {name!r}, but the plant has no such {kind}")
        factors[slice(None) if name is None else position[name]] *= float(factor)
    return factors
