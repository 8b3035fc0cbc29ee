"""Refuses a problem whose features an algorithm cannot serve."""

from collections.abc import Sequence
from functools import cache

from lotwise._core.single.tables import Tables
from lotwise._errors import InputError
from lotwise._features import OF_A_PROBLEM, Feature, features_of, spelled, within
from lotwise.single.problem import Problem, problem_of

METHODS = (
    "auto", "window", "basic", "envelope", "queue", "full_lots", "piecewise", "quadratic", "cubic", "mip",
)  # fmt: skip

# The mixes of features that each method serves. The others serve every mix.
_RESTATED = Feature.FIXED_SETUPS | Feature.NEGATIVE_SETUP_COST | Feature.INITIAL_SETUP
_NETTED = Feature.MIN_STOCK | Feature.LOT_MULTIPLE | _RESTATED
_BACKLOG = Feature.BACKLOG_COST | _RESTATED
_SERVES = {
    "window": [_BACKLOG, Feature.STARTUP_COST | _NETTED, Feature.MAX_STOCK | Feature.SHELF_LIFE | _NETTED],
    "basic": [_NETTED],
    "envelope": [_BACKLOG | Feature.STARTUP_COST, Feature.STARTUP_COST | _NETTED],
    "queue": [Feature.MIN_LOT | Feature.PRICE_BREAKS | _NETTED],
    "full_lots": [Feature.MAX_LOT | _NETTED, Feature.CAPACITY | _NETTED],
    "quadratic": [_BACKLOG, Feature.MAX_STOCK | Feature.SHELF_LIFE | _NETTED],
    "cubic": [_BACKLOG, Feature.STARTUP_COST | _NETTED],
}


def check_method(method: str) -> None:
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"method is {method!r}; choose from {', '.join(METHODS)}")


def check_method_serves(tables: Tables, method: str) -> None:
    if method in _SERVES and not _serves_all(method, tables.given):
        check_served(problem_of(tables), f"method {method!r}", _SERVES[method], "use 'auto' or 'mip'")


def check_served(problem: Problem, algorithm: str, served: Sequence[Feature], remedy: str) -> None:
    """Each item's features must all lie within one of the `served` mixes."""
    features = features_of(problem, OF_A_PROBLEM)
    if (unserved := features[~within(features, *served)]).size:
        raise InputError(f"{algorithm} cannot serve {spelled(unserved.min())}; {remedy}")


@cache
def _serves_all(method: str, terms: frozenset[str]) -> bool:
    """Whether it serves these terms together, so that no item need be looked at."""
    features = Feature(sum(feature for feature, (name, _) in OF_A_PROBLEM.items() if name in terms))
    return any(features in mix for mix in _SERVES[method])
