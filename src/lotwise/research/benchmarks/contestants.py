"""The models, and every algorithm that solves each."""

from collections.abc import Callable, Mapping
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from lotwise import reference
from lotwise._errors import InputError
from lotwise.lines.serial import solve_serial
from lotwise.research.generators.items import serial_line, speculative
from lotwise.single.solve import solve

EXPONENTIAL = "2^T"


class Algorithm(NamedTuple):
    run: Callable[..., Any]
    complexity: str = ""  # in the periods T, where W lots can still win or a curve has P pieces
    is_compiled: bool = False  # and so its result names the method that ran


class Model(NamedTuple):
    problem: Callable[[int, int], dict[str, Any]]  # the arguments, for a number of periods and a seed
    algorithms: dict[str, Algorithm]


def _one_item(terms: dict[str, float], methods: dict[str, str], references: dict[str, str]) -> Model:
    def problem(periods: int, seed: int) -> dict[str, Any]:
        return speculative(periods, seed=seed) | terms

    methods = methods | {"mip": EXPONENTIAL}
    own = {
        name: Algorithm(partial(solve, method=name, threads=1), bound, True)
        for name, bound in methods.items()
    }
    return Model(problem, own | _references(references))


def _references(complexities: dict[str, str]) -> dict[str, Algorithm]:
    return {
        f"reference.{name}": Algorithm(getattr(reference, name), bound)
        for name, bound in complexities.items()
    }


_LINEAR = {"window": "T W", "envelope": "T log T"}
_PIECES = {"piecewise": "T P"}
MODELS = {
    "basic": _one_item(
        {}, _LINEAR | {"quadratic": "T²"} | _PIECES, {"envelope": "T log T", "wagner_whitin": "T²"}
    ),
    "backlog": _one_item(
        {"backlog_cost": 2}, _LINEAR | {"quadratic": "T²", "cubic": "T³"} | _PIECES, {"zangwill": "T³"}
    ),
    "start-up": _one_item(
        {"setup_cost": 60, "startup_cost": 240}, _LINEAR | {"cubic": "T³"} | _PIECES, {"karmarkar": "T³"}
    ),
    "stock-limits": _one_item(
        {"min_stock": 10, "max_stock": 130}, {"window": "T W", "quadratic": "T²"} | _PIECES, {}
    ),
    "capacity": _one_item(
        {"capacity": 120, "unit_cost": 3}, {"full_lots": "T W"} | _PIECES, {"florian_klein": "T⁴"}
    ),
    "serial": Model(
        lambda periods, seed: serial_line(3, periods, seed=seed),
        {
            "nested": Algorithm(partial(solve_serial, method="nested", threads=1), "T³", True),
            "general": Algorithm(partial(solve_serial, method="general", threads=1), "T⁴", True),
            "joint": Algorithm(partial(solve_serial, joint_cost=lambda *_: 0), "T⁴"),
        }
        | _references({"serial": "T⁴"}),
    ),
}


def with_users(
    own: dict[str, Algorithm], users: Mapping[str, Callable[..., Any]] | None
) -> dict[str, Algorithm]:
    if users is not None and not (isinstance(users, Mapping) and all(map(callable, users.values()))):
        raise InputError("algorithms must give a function for each name, such as {'mine': my_function}")
    for name in own.keys() & (users or {}).keys():
        raise InputError(f"algorithms has {name!r}, which is the name of one of lotwise's; choose another")
    return own | {str(name): Algorithm(run) for name, run in (users or {}).items()}


def cost_of(result: object) -> float:
    cost = getattr(result, "cost", result)
    if not isinstance(cost, Real | np.ndarray):
        raise TypeError(f"it returned a {type(result).__name__}, and not a cost or a result that has one")
    return float(np.sum(np.asarray(cost)))
