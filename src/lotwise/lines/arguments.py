"""Checks on the arrays that describe a line."""

from collections.abc import Sequence
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from lotwise._arrays import Axes, check_range, numbers
from lotwise._errors import InputError
from lotwise._types import Floats

STAGE_AXES = ("of stage", "in period")
MACHINE_AXES = ("in row", "of machine")

_SHAPES = ("one number", "no more than one dimension", "no more than (stages, periods)")


def floats(name: str, values: ArrayLike, axes: Axes = STAGE_AXES) -> Floats:
    array = numbers(name, values, axes).astype(np.float64, copy=False)
    return array if array.flags.aligned else array.copy()


def checked(
    name: str, values: ArrayLike, dimensions: int, axes: Axes = STAGE_AXES, **allowed: bool
) -> Floats:
    """`values` as floats in at most so many dimensions. `allowed` are the keywords of `check_range`."""
    array = floats(name, values, axes)
    if array.ndim > dimensions:
        raise InputError(f"{name} has shape {array.shape}; give {_SHAPES[dimensions]}")
    if array.size == 0:
        raise InputError(f"{name} is empty")
    check_range(name, array if array.ndim == 2 else array.reshape(1, -1), axes, **allowed)
    return array


def stage_count(stages: int | None, shapes: Sequence[tuple[int, ...]]) -> int | None:
    """`stages` if given, else the rows of the two-dimensional costs, else None."""
    if stages is None:
        return max((shape[0] for shape in shapes if len(shape) == 2), default=None)
    if isinstance(stages, bool) or not isinstance(stages, Integral) or stages < 1:
        raise InputError(f"stages is {stages!r}; give a whole number from 1")
    return int(stages)


def require_fit(name: str, shape: tuple[int, ...], stages: int, periods: int) -> None:
    if any(size not in (1, full) for size, full in zip(shape[::-1], (periods, stages), strict=False)):
        hint = f"; for one value a stage give shape ({stages}, 1)" if shape == (stages,) else ""
        raise InputError(
            f"{name} has shape {shape}, which does not broadcast to {stages} stages x {periods} periods{hint}"
        )
