"""Checks on the arrays that describe a line. Messages count stages, periods and machines from 1."""

from collections.abc import Sequence
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from lotwise._errors import InputError
from lotwise._types import Floats

GRID = ("stage", "period")


def numbers(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.asarray(values)
        if values is not None and array.dtype.kind in "biufO":
            return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be numbers, in rows of equal length; got {values!r:.60}")


def checked(
    name: str, values: ArrayLike, axes: Sequence[str], *, negative: bool = False, infinite: bool = False
) -> Floats:
    """`values` as floats with no more than the given axes, which count from the right as in broadcasting."""
    array = numbers(name, values)
    if array.ndim > len(axes):
        expected = f"it goes by {' and '.join(axes)}" if axes else "give one number"
        raise InputError(f"{name} has shape {array.shape}; {expected}")
    if array.size == 0:
        raise InputError(f"{name} is empty")
    lowest = -np.finfo(np.float64).max if negative else 0.0
    highest = np.inf if infinite else np.finfo(np.float64).max
    if not (array.min() >= lowest and array.max() <= highest):
        index = np.argwhere(~((array >= lowest) & (array <= highest)))[0]
        value = array[tuple(index)]
        cause = "a number" if np.isnan(value) else "0 or more" if value < 0 and not negative else "finite"
        raise InputError(f"{name} is {value:g}{place(array.shape, index, axes)}; it must be {cause}")
    return array


def place(shape: Sequence[int], index: Sequence[int], axes: Sequence[str]) -> str:
    """Such as " at stage 2, period 3", leaving out an axis along which a value is only repeated."""
    named = zip(axes[len(axes) - len(shape) :], shape, index, strict=True)
    parts = [f"{axis} {position + 1}" for axis, size, position in named if size > 1 or len(shape) == 1]
    return " at " + ", ".join(parts) if parts else ""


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
