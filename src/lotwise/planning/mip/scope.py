"""Which plants the programs can take."""

import numpy as np

from lotwise._errors import InputError
from lotwise._types import Flags
from lotwise.planning.model.plant import RULES, Plant

MOST_TERMS = 5_000_000  # HiGHS takes some gigabytes for a program of this size


def settled_items(plant: Plant) -> Flags:
    """Items with only one plan: they follow a rule, and so does everything above them."""
    settled, bom = plant.rule != RULES.index("optimize"), plant.bom
    while (loose := settled[bom.component] & ~settled[bom.parent]).any():
        settled[bom.component[loose]] = False
    return settled


def is_linear(plant: Plant) -> bool:
    """Whether the plant has no setups or lot limits, and the program can take it."""
    lumps = (plant.startup_cost, plant.routing.setup_time, plant.min_lot, plant.lot_multiple)
    if any(values.any() for values in lumps) or plant.setup_cost[np.isfinite(plant.setup_cost)].any():
        return False
    return _terms(plant) <= MOST_TERMS and not _unmodelled(plant).any()


def refuse_unless_modelled(plant: Plant) -> None:
    if (unmodelled := _unmodelled(plant)).any():
        item = int(unmodelled.argmax())
        raise InputError(
            f"method 'mip' cannot model the rule {RULES[plant.rule[item]]!r} of item {plant.items[item]!r}, "
            "whose requirement depends on an optimised parent; clear the rule, or use method 'optimize'"
        )
    if (terms := _terms(plant)) > MOST_TERMS:
        raise InputError(
            f"{len(plant.items):,} items x {len(plant.periods):,} periods is too large for method 'mip': "
            f"its program has about {terms:,} terms and the limit is {MOST_TERMS:,}; use method 'optimize'"
        )


def _unmodelled(plant: Plant) -> Flags:
    return (plant.rule > RULES.index("lot_for_lot")) & ~settled_items(plant)


def _terms(plant: Plant) -> int:
    periods, minimums = len(plant.periods), int(np.count_nonzero(plant.min_lot))
    lines = len(plant.bom.parent) + 2 * len(plant.routing.item)
    return periods * (6 * len(plant.items) + lines + minimums * periods // 2)
