"""Refuses a problem whose features an algorithm cannot serve."""

from collections.abc import Sequence

import numpy as np

from lotwise._errors import InputError
from lotwise._types import Flags
from lotwise.single.problem import Problem


def check_served(problem: Problem, algorithm: str, served: Sequence[set[str]], remedy: str) -> None:
    """Each item's features must all lie within one of the `served` sets.

    An argument that changes nothing, such as a start-up cost of 0, is not a feature.
    """
    uses: dict[str, Flags] = {}
    if problem.backlog_cost is not None:
        uses["backlog_cost"] = problem.backlog_cost < np.inf
    if problem.startup_cost is not None:
        uses["startup_cost"] = problem.startup_cost > 0
    if problem.max_stock is not None:
        uses["max_stock"] = problem.max_stock < np.inf
    uses["min_stock"] = problem.min_stock > 0
    uses["min_lot"] = problem.min_lot > problem.lot_multiple
    uses["lot_multiple"] = problem.lot_multiple > 0
    mixes = sum(cells.any(axis=1) << bit for bit, cells in enumerate(uses.values()))
    for bits in np.unique(mixes):
        features = [name for bit, name in enumerate(uses) if bits >> bit & 1]
        if not any(mix.issuperset(features) for mix in served):
            raise InputError(f"{algorithm} cannot serve {' with '.join(features)}; {remedy}")
