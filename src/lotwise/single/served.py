"""Refuses a problem whose features an algorithm cannot serve."""

from collections.abc import Sequence

from lotwise._errors import InputError
from lotwise._features import OF_A_PROBLEM, Feature, features_of, spelled, within
from lotwise.single.problem import Problem


def check_served(problem: Problem, algorithm: str, served: Sequence[Feature], remedy: str) -> None:
    """Each item's features must all lie within one of the `served` mixes."""
    features = features_of(problem, OF_A_PROBLEM)
    if (unserved := features[~within(features, *served)]).size:
        raise InputError(f"{algorithm} cannot serve {spelled(unserved.min())}; {remedy}")
