"""Fits a caller's array-likes to the shape of the demand."""

import numpy as np
from numpy.typing import ArrayLike

from lotwise._arrays import contiguous, numbers
from lotwise._errors import InputError
from lotwise._types import Floats

Shape = tuple[int, ...]

_MOST_PERIODS = 2**31 - 8  # kernels number periods in 32 bits


def read_demand(demand: ArrayLike) -> Floats:
    """A contiguous (T,) or (items, T) array, which may share the caller's memory."""
    array = numbers("demand", demand)
    if array.ndim not in (1, 2):
        raise InputError(f"demand has shape {array.shape}; give (periods,) or (items, periods)")
    if array.shape[-1] > _MOST_PERIODS:
        raise InputError(f"demand has {array.shape[-1]:,} periods; the most is {_MOST_PERIODS:,}")
    return contiguous(array)


def by_period(name: str, value: ArrayLike, shape: Shape) -> Floats:
    """A cost or stock limit for demand of `shape`, as a contiguous (1 or items, 1 or T) array."""
    array = numbers(name, value)
    if array.ndim == 0:
        return contiguous(array.reshape(1, 1))
    items, periods = (1, *shape)[-2:]
    rows, columns = (1, *array.shape)[-2:]
    if array.ndim > 2 or rows not in (1, items) or columns not in (1, periods):
        choices = f"a scalar, ({periods},) by period, ({items}, 1) by item or ({items}, {periods})"
        if len(shape) == 1:
            choices = f"a scalar or ({periods},)"
        elif array.shape == (items,):
            choices = f"{name}[:, None] for a value by item, since one dimension always means by period"
        raise InputError(f"{name} has shape {array.shape}, but demand has shape {shape}; give {choices}")
    return _compact(array.reshape(rows, columns))


def by_item(name: str, value: ArrayLike, shape: Shape) -> Floats:
    """A quantity for each item of demand of `shape`, as a contiguous (1 or items, 1) array."""
    array = numbers(name, value, per_item=True)
    items = shape[0] if len(shape) == 2 else 1
    if array.shape not in ((), (1,), (1, 1), (items,), (items, 1)):
        choices = "a scalar" if len(shape) == 1 else f"a scalar, ({items},) or ({items}, 1)"
        raise InputError(f"{name} has shape {array.shape}, but demand has shape {shape}; give {choices}")
    return _compact(array.reshape(array.size, 1))


def _compact(array: np.ndarray) -> Floats:
    """Keeps one copy of what a broadcast view repeats."""
    if 0 in array.strides:
        array = array[tuple(slice(None if stride else 1) for stride in array.strides)]
    return contiguous(array)
