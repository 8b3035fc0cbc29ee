"""The arguments of `solve` and `solve_serial` behind the published figures."""

from typing import Any

import numpy as np


def catalogue(items: int, periods: int) -> dict[str, Any]:
    """Costs by item, lots of one to eight periods, and a fifth of the demand zero."""
    rng = np.random.default_rng(periods)
    demand = rng.uniform(1, 100, (items, periods)) * (rng.random((items, periods)) > 0.2)
    holding = rng.uniform(0.5, 2, (items, 1))
    setup = holding * demand.mean() * rng.uniform(1, 8, (items, 1)) ** 2 / 2
    return {"demand": demand, "setup_cost": setup, "holding_cost": holding}


def speculative(*shape: int, seed: int = 0) -> dict[str, Any]:
    """Lots of about four periods, 20% zero demand, and prices that give a motive to speculate."""
    rng = np.random.default_rng(seed)
    demand = rng.uniform(1, 100, shape) * (rng.random(shape) < 0.8)
    return {"demand": demand, "setup_cost": 300, "holding_cost": 1, "unit_cost": rng.uniform(0, 6, shape[-1])}


def serial_line(stages: int, periods: int, kind: str = "steady", seed: int = 1) -> dict[str, Any]:
    """Steady costs, with stock that gains value downstream, are nested; "varying" ones are not."""
    rng = np.random.default_rng(seed)
    demand = rng.integers(20, 180, periods).astype(float)
    swing = np.ones((3, stages, periods)) if kind == "steady" else rng.uniform(0.5, 1.5, (3, stages, periods))
    return {
        "demand": demand,
        "setup_cost": rng.uniform(200, 800, (stages, 1)) * swing[0],
        "holding_cost": np.linspace(0.4, 2, stages)[:, None] * swing[1],
        "unit_cost": 2 * swing[2],
        "backlog_cost": np.full(periods, 4.0) if "backlog" in kind else None,
    }
